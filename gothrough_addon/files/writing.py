"""Replacing a file only by a finished one."""

import errno
import itertools
import os
import shutil
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from .. import interrupts
from ..errors import UserError, reason
from . import parts

T = TypeVar("T")

#: The seconds between tries while a virus scanner or a viewer holds a file, as on Windows.
PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6)
_HELD = {errno.EACCES, errno.EPERM, errno.EBUSY, errno.ETXTBSY}


@contextmanager
def replacing(path: Path, is_autosave: bool = False) -> Iterator[Path]:
    """Gives a file to fill, which then takes the place of `path`. A failure is a `UserError`.

    If `path` cannot be replaced, the finished file is kept under another name. An autosave is
    not, and waits only briefly, since the next one has the same content; nor does Ctrl+C stop it.
    """
    pauses = PAUSES[:4] if is_autosave else PAUSES
    if not is_autosave:
        interrupts.check()
    try:
        with parts.beside(path) as part:
            yield part.path
            is_flushed = False
            try:
                patiently(lambda: _flush(part.path), pauses)
                is_flushed = True
                if not is_autosave:
                    interrupts.commit()
                patiently(lambda: part.path.replace(path), pauses)
            except OSError as error:
                if is_autosave or not (is_flushed or error.errno in _HELD):
                    raise
                raise _set_aside(part, path, error) from None
    except OSError as error:
        raise _cannot_write(path, error) from None


def write(path: Path, text: str, is_autosave: bool = False) -> None:
    with replacing(path, is_autosave=is_autosave) as part:
        part.write_bytes(text.encode())


def write_all(texts: Mapping[Path, str]) -> None:
    """No file is replaced until all have been written."""
    with ExitStack() as stack:
        for path, text in texts.items():
            stack.enter_context(replacing(path)).write_bytes(text.encode())


def make_folder(folder: Path, output: Path | None = None) -> None:
    """A failure names the `output` that was to go there, if one is given."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError:
        raise UserError(f'"{folder}" is a file, not a folder') from None
    except OSError as error:
        raise _cannot_write(output or folder, error) from None


def _cannot_write(path: Path, error: OSError) -> UserError:
    return UserError(f'Cannot write "{path}": {reason(error)}')


def _flush(path: Path) -> None:
    with path.open("rb+") as stream:
        os.fsync(stream.fileno())


def patiently(call: Callable[[], T], pauses: tuple[float, ...] = PAUSES) -> T:
    """Try again while a file is held by another program."""
    for pause in pauses:
        try:
            return call()
        except OSError as error:
            if error.errno not in _HELD:
                raise
        time.sleep(pause)
    return call()


def _set_aside(part: parts.Part, path: Path, error: OSError) -> UserError:
    """Keep a finished file that cannot take its place, in sight if that is possible."""
    names = (path.with_stem(f"{path.stem} (new{f' {n}' * (n > 1)})") for n in itertools.count(1))
    kept = next(name for name in names if not os.path.lexists(name))
    try:
        part.path.rename(kept)
    except OSError:
        # Whoever holds the part may still let it be read.
        try:
            shutil.copyfile(part.path, kept)
        except OSError:
            with suppress(OSError):
                kept.unlink()
            part.keep()
            kept = part.path
    return UserError(f'Cannot replace "{path}": {reason(error)}. The new file is kept as "{kept}"')
