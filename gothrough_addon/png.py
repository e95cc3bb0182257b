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
    height, width, _ = pixels.shape
    rows = np.zeros((height, 1 + 3 * width), dtype=np.uint8)
    rows[:, 1:] = pixels[:, :, :3].reshape(height, -1)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0),
        b"IDAT" + zlib.compress(rows.tobytes()),
        b"IEND",
    )
    data = b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
    with files.replacing(path) as partial:
        partial.write_bytes(data)
