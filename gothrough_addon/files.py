"""Writing a file so that it appears whole or not at all."""

import errno
import glob
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import UserError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a file to fill, which then takes the place of `path`. A failure is a `UserError`."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        yield partial
        with partial.open("rb+") as stream:
            os.fsync(stream.fileno())
        partial.replace(path)
    except OSError as error:
        raise cannot_write(path, error) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def write(path: Path, text: str) -> None:
    with replacing(path) as partial:
        partial.write_bytes(text.encode())


def with_leftovers(path: Path) -> list[Path]:
    """A file if it exists, and the parts of it that a crash has left."""
    found = path, *path.parent.glob(f".{glob.escape(path.name)}.*.part")
    return [one for one in found if one.is_file()]


def cannot_write(path: Path, error: OSError) -> UserError:
    is_full = error.errno in {errno.ENOSPC, errno.EDQUOT}
    reason = "the disk is full" if is_full else error.strerror or error
    return UserError(f'Cannot write "{path}": {reason}')
