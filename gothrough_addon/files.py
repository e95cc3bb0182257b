"""Writing a file so that it appears whole or not at all."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a file to fill, which then takes the place of `path`. A failure is a `ValueError`."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        yield partial
        partial.replace(path)
    except OSError as error:
        raise cannot_write(path, error) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def cannot_write(path: Path, error: OSError) -> ValueError:
    is_full = error.errno in {errno.ENOSPC, errno.EDQUOT}
    return ValueError(f'Cannot write "{path}": {"the disk is full" if is_full else error.strerror}')
