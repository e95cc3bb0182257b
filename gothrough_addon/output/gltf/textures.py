"""The images that a published level draws with."""

from collections.abc import Hashable
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ... import png
from ...render.gpu import rendered_images
from ...sync import images
from ...sync.records import ImageKey, SkyImage, TileSheet
from .glb import Glb

#: The most texels across an image of bytes, and across one of floats. Phones take no more.
_LARGEST, _LARGEST_FLOAT = 4096, 2048
_JPEG = b"\xff\xd8\xff"


class TextureWriter:
    """A JPEG's picture is kept as it is, other bytes become PNG, and floats become halves."""

    def __init__(self, glb: Glb) -> None:
        self.described: list[dict[str, Any]] = []
        #: The names of the images that were made smaller.
        self.shrunk: list[str] = []
        self._glb = glb
        self._numbers: dict[Hashable, int] = {}

    def number_of(self, image: Hashable) -> int:
        if image not in self._numbers:
            self._numbers[image] = len(self.described)
            self.described.append(self._describe(image))
        return self._numbers[image]

    def _describe(self, key: Hashable) -> dict[str, Any]:
        if isinstance(key, SkyImage | TileSheet):
            return self._halves(rendered_images.bake(key))
        assert isinstance(key, ImageKey)
        image: Any = images.find(key)
        if image is None:
            return self._halves(np.ones((1, 1, 4)))
        is_srgb = image.colorspace_settings.name == "sRGB"
        if max(image.size) <= _LARGEST and (data := _jpeg_of(image)):
            return {"file": self._glb.add_bytes(data), "isSrgb": is_srgb}
        texels = np.empty((image.size[1], image.size[0], image.channels), np.float32)
        image.pixels.foreach_get(texels.ravel())
        if image.channels < 4:
            texels = np.insert(np.broadcast_to(texels, (*texels.shape[:2], 3)), 3, 1.0, axis=2)
        step = -(-max(image.size) // (_LARGEST_FLOAT if image.is_float else _LARGEST))
        if step > 1:
            self.shrunk.append(image.name)
            texels = _shrunk(texels, step)
        if image.is_float:
            return self._halves(texels)
        data = png.encode((texels[::-1] * 255.0 + 0.5).astype(np.uint8), has_alpha=True)
        return {"file": self._glb.add_bytes(data), "isSrgb": is_srgb}

    def _halves(self, texels: Any) -> dict[str, Any]:
        return {"texels": self._glb.add_array(np.nan_to_num(texels).clip(-6e4, 6e4).astype("f2"))}


def _shrunk(texels: Any, step: int) -> Any:
    for axis in (0, 1):
        starts = np.arange(0, texels.shape[axis], step)
        counts = np.diff(starts, append=texels.shape[axis]).reshape(-1, *(1,) * (2 - axis))
        texels = np.add.reduceat(texels, starts, axis) / counts
    return texels


def _jpeg_of(image: Any) -> bytes | None:
    """Its file without the notes in it, which may name the author's folders, camera or place."""
    if image.is_dirty or image.source != "FILE" or image.file_format != "JPEG":
        return None
    try:
        path = Path(bpy.path.abspath(image.filepath, library=image.library))
        data = bytes(image.packed_file.data) if image.packed_file else path.read_bytes()
    except OSError:
        return None
    kept, at = [data[:2]], 2
    while data.startswith(_JPEG) and data[at : at + 1] == b"\xff" and at + 4 < len(data):
        marker, end = data[at + 1], at + 2 + int.from_bytes(data[at + 2 : at + 4])
        if marker == 0xDA:
            return b"".join((*kept, data[at:]))
        # Of the application segments, only JFIF's and Adobe's bear on the picture.
        if marker != 0xFE and (marker >> 4 != 0xE or marker in {0xE0, 0xEE}):
            kept.append(data[at:end])
        at = end
    return None
