"""Writing pictures."""

import struct
import zlib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from . import files


def write_png(path: Path, pixels: NDArray[np.uint8]) -> None:
    """Save RGBA pixels, top row first. The file appears whole or not at all.

    Blender's own writer takes floats, which for an 8K frame is half a gigabyte more.
    """
    data = encode(pixels)
    with files.replacing(path) as partial:
        partial.write_bytes(data)


def encode(pixels: NDArray[np.uint8], has_alpha: bool = False) -> bytes:
    height, width, _ = pixels.shape
    channels, kind = (4, 6) if has_alpha else (3, 2)
    rows = np.zeros((height, 1 + channels * width), dtype=np.uint8)
    rows[:, 1:] = pixels[:, :, :channels].reshape(height, -1)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, kind, 0, 0, 0),
        b"IDAT" + zlib.compress(rows.tobytes()),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
