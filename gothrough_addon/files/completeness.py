"""Whether a file that Blender wrote is all there. Blender seldom says when a write fell short."""

import errno
import os
import struct
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from .writing import patiently

_BLOCK = 16384


def require_whole(path: Path, suffix: str) -> None:
    """Raises `OSError` unless the file is a whole one of the kind that `suffix` names."""
    with patiently(lambda: path.open("rb+", buffering=0)) as stream:
        _require_room(stream)
    if not is_whole(path, suffix):
        raise OSError(errno.EIO, "only a part of it was written")


def is_whole(path: Path, suffix: str) -> bool:
    """By the file's own structure. Of a kind that has no check, any that is not empty passes."""
    with suppress(FileNotFoundError), patiently(lambda: path.open("rb")) as stream:
        size, check = stream.seek(0, os.SEEK_END), _CHECKS.get(suffix.lower())
        return size > 0 and (check is None or check(stream, size))
    return False


def _require_room(stream: BinaryIO) -> None:
    """Whatever has cut a file short refuses more bytes too, and says why."""
    size = stream.seek(0, os.SEEK_END)
    try:
        stream.write(b"\0")
        # A full disk may have room in the file's last block. Under a limit this only falls short.
        if stream.write(bytes(_BLOCK)) < _BLOCK:
            stream.write(b"\0")
    except OSError as error:
        if error.errno != errno.EFBIG or stream.tell() == size:
            raise
    stream.truncate(size)


def _read(stream: BinaryIO, start: int, count: int) -> bytes:
    stream.seek(max(start, 0))
    return stream.read(count).ljust(count, b"\0")


def _ends_with(mark: bytes) -> Callable[[BinaryIO, int], bool]:
    return lambda stream, size: _read(stream, size - len(mark), len(mark)) == mark


def _states_its_size(at: int, less: int) -> Callable[[BinaryIO, int], bool]:
    return lambda stream, size: int.from_bytes(_read(stream, at, 4), "little") == size - less


def _blend(stream: BinaryIO, size: int) -> bool:
    """A plain file ends with its last block, and a compressed one with a table of its frames."""
    if _read(stream, 0, 7) == b"BLENDER":
        return b"ENDB" in _read(stream, size - 32, 32)
    count, _, magic = struct.unpack("<IBI", _read(stream, size - 9, 9))
    table = size - 9 - 8 * count
    if magic != 0x8F92EAB1 or table < 8:
        return False
    frames = struct.iter_unpack("<II", _read(stream, table, 8 * count))
    return sum(packed for packed, _ in frames) == table - 8


def _mp4(stream: BinaryIO, size: int) -> bool:
    """Its boxes fill the file exactly, and the index, which is written last, is one of them."""
    at, kinds = 0, set()
    while at < size:
        length, kind, long = struct.unpack(">I4sQ", _read(stream, at, 16))
        length = long if length == 1 else length
        if length < 8:
            return False
        kinds.add(kind)
        at += length
    return at == size and b"moov" in kinds


_CHECKS = {
    ".blend": _blend,
    ".mp4": _mp4,
    ".png": _ends_with(b"IEND\xaeB`\x82"),
    ".jpg": _ends_with(b"\xff\xd9"),
    ".jpeg": _ends_with(b"\xff\xd9"),
    ".webp": _states_its_size(4, less=8),
    ".glb": _states_its_size(8, less=0),
    ".html": _ends_with(b"</html>\n"),
    ".bmp": _states_its_size(2, less=0),
}
