"""Telling the user's mistakes from our own."""

import errno
import os
from pathlib import Path

_ADD_ON = Path(__file__).parents[1]
_NO_ROOM = {
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "the disk is full",
    errno.EFBIG: "it is larger than a file may be here",
}


class UserError(ValueError):
    """Bad input. The message is for the user, and names the cause and the object or file.

    Any other exception is a bug, and is reported with its traceback.
    """


def advice(error: BaseException) -> str | None:
    """What to tell the user, if their input or their files caused an error. None means a bug."""
    if isinstance(error, UserError):
        return str(error)
    if not isinstance(error, OSError):
        return None
    if isinstance(error.filename, str | bytes | os.PathLike):
        path = Path(os.fsdecode(error.filename))
        return None if _is_ours(path) else f'Cannot use "{path}": {reason(error)}'
    return f"Cannot write: {reason(error)}" if error.errno in _NO_ROOM else None


def reason(error: OSError) -> str:
    return _NO_ROOM.get(error.errno or 0) or error.strerror or str(error)


def _is_ours(path: Path) -> bool:
    """The user may keep files in a clone, but none in the folders of its code."""
    return any(path.is_relative_to(_ADD_ON / name) for name in ("gothrough_addon", "shaders"))
