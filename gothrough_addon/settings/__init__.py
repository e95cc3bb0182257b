"""Every registered property: all that a user sets, and all that a file stores."""
