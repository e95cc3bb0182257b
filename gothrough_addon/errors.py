"""Telling the user's mistakes from our own."""


class UserError(ValueError):
    """Bad input. The message is for the user, and names the cause and the object or file.

    Any other exception is a bug, and is reported with its traceback.
    """
