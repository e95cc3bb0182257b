"""The current scene's map, as a file or as one of Blender's images."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.types import Image
from numpy.typing import NDArray

from ...errors import UserError
from ...png import write_png
from ...render.still import checked_size
from . import chart
from .reading import read_plan

SIZE = (1600, 1200)
_MARK = "gothrough_map"


def save_map(path: str | os.PathLike[str], size: Sequence[int] = SIZE) -> None:
    """Write a PNG of the current scene from above, with its portals and links."""
    if not isinstance(path, str | os.PathLike):
        raise UserError(f"path must be a file's path, not {path!r}")
    file = Path(bpy.path.abspath(os.fspath(path)))
    if file.suffix.lower() != ".png":
        raise UserError(f'The map "{file}" must be a .png file')
    if not file.parent.is_dir():
        raise UserError(f'The folder "{file.parent}" does not exist')
    if file.is_dir():
        raise UserError(f'The map "{file}" is a folder')
    write_png(file, draw_map(size))


def draw_map(size: Sequence[int] = SIZE) -> NDArray[np.uint8]:
    width, height = checked_size(size)
    plan = read_plan()
    if plan.bounds() is None:
        raise UserError(f'Scene "{bpy.context.scene.name}" has nothing to put on a map')
    return chart.draw(plan, bpy.context.scene.name, width, height)


def map_image() -> Image:
    """The map as an image, which takes the place of the last one."""
    pixels = draw_map()
    images: Any = bpy.data.images
    ours = (i for i in images if i.get(_MARK) and not i.library and i.size[:] == SIZE)
    image: Any = next(ours, None) or images.new("GoThrough Map", *SIZE)
    image[_MARK] = True
    image.pixels.foreach_set(pixels[::-1].ravel() / np.float32(255.0))
    # Or Blender would ask about an unsaved image when the file is closed.
    image.pack()
    image.update()
    return image
