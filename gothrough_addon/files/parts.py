"""Temporary files and folders, which the next run clears away if this one is killed.

Each has a lock file beside it that its process keeps open and locked. The system lets go when the
process dies, which tells a dead one from a live one across containers and on shared disks too.
"""

import glob
import os
import re
import secrets
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .. import interrupts
from ..errors import UserError, reason

# Blender saves a file under its name and an "@" first.
_OURS = re.compile(r"(\..*\.gothrough-[0-9a-f]{8})\.(?:lock|part@?)", re.DOTALL)
_LONGEST_NAME = 50
#: A folder of many frames is slow to list, so listing it gets only this share of the time.
_SWEEPING_SHARE = 0.01

_next_sweep: dict[Path, float] = {}


class Part:
    """A free, hidden name beside `target`. Whatever is made at `path` is removed by `close`."""

    def __init__(self, target: Path) -> None:
        if time.monotonic() >= _next_sweep.get(target.parent, 0.0):
            sweep(target)
        while True:
            name = f".{target.name[:_LONGEST_NAME]}.gothrough-{secrets.token_hex(4)}"
            self._stem = target.parent / name
            self._lock = _with(self._stem, ".lock").open("xb", buffering=0)
            # A disk that has no locks is written to all the same, and is never swept.
            with suppress(OSError):
                _take(self._lock, wait=True)
            # Another run's sweep may have come between the two.
            if _with(self._stem, ".lock").exists():
                break
            self._lock.close()
        self.path = _with(self._stem, ".part")
        self._is_kept = False

    def keep(self) -> None:
        """Leave the file for good. No sweep touches one whose lock file is not empty."""
        self._is_kept = True
        with suppress(OSError):
            self._lock.write(b"kept")

    def close(self) -> None:
        self._lock.close()
        if not self._is_kept:
            _remove(self._stem)


@contextmanager
def beside(target: Path) -> Iterator[Part]:
    part = Part(target)
    try:
        with interrupts.on_forced_exit(part.close):
            yield part
    finally:
        part.close()


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """An empty temporary folder. An `OSError` in the block becomes a `UserError`."""
    try:
        root = Path(tempfile.gettempdir())
    except FileNotFoundError:
        raise UserError("No folder for temporary files can be written to") from None
    try:
        with beside(root / "scratch") as part:
            part.path.mkdir(0o700)
            yield part.path
    except OSError as error:
        raise UserError(f'Cannot write a temporary file in "{root}": {reason(error)}') from None


def with_leftovers(path: Path) -> list[Path]:
    """A file if it exists, and all that a crash has left of it."""
    hidden = path.parent.glob(f".{glob.escape(path.name[:_LONGEST_NAME])}.*")
    return [one for one in (path, *hidden) if one.is_file()]


def _with(stem: Path, ending: str) -> Path:
    return stem.with_name(stem.name + ending)


def _take(lock: BinaryIO, wait: bool) -> None:
    """Windows needs no lock, since it deletes no file that is open."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))


def _remove(stem: Path) -> None:
    shutil.rmtree(_with(stem, ".part"), ignore_errors=True)
    for ending in (".part", ".part@", ".lock"):
        with suppress(OSError):
            _with(stem, ending).unlink()


def sweep(target: Path) -> None:
    """Remove what dead processes have left in the target's folder."""
    began, folder, names = time.monotonic(), target.parent, []
    with suppress(OSError):
        names = [name for name in os.listdir(folder) if name.startswith(".")]  # noqa: PTH208
    for stem in {found[1] for found in map(_OURS.fullmatch, names) if found}:
        with suppress(OSError):
            _remove_if_dead(folder / stem)
    # Earlier versions had no lock files, and put the id of the process into the name.
    own = f"(?:{re.escape(target.name)}|{re.escape(target.stem)})"
    for name in names:
        found = re.fullmatch(rf"\.{own}\.(\d{{1,9}})\.part(?:\.blend@?)?", name)
        if found and _has_ended(int(found[1])):
            with suppress(OSError):
                (folder / name).unlink()
    _next_sweep.clear()
    _next_sweep[folder] = began + (time.monotonic() - began) / _SWEEPING_SHARE


def _remove_if_dead(stem: Path) -> None:
    """Raises `OSError` for a live one."""
    path = _with(stem, ".lock")
    try:
        if path.stat().st_size:
            return
        if sys.platform == "win32":
            path.unlink()
        with path.open("rb+") as lock:
            _take(lock, wait=False)
            _remove(stem)
    except FileNotFoundError:
        _remove(stem)


def _has_ended(process: int) -> bool:
    """On Windows the same call would end the process, so there the answer is no."""
    try:
        if sys.platform != "win32":
            os.kill(process, 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False
