"""Drawing one picture through a camera, with no window."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext

import bpy
import numpy as np
from bpy.types import Object
from numpy.typing import NDArray

from .. import compat
from ..scene import arguments, folds, grading, level, viewer
from ..scene.borrow import borrowed
from ..space.tree import Limits
from . import blender_view, frame, resources
from .blender_view import BlenderView
from .frame import Frame
from .stage import Stage

MAX_SIZE = 8192


@contextmanager
def _staged(
    camera: Object, size: tuple[int, int], engine: str, depth: int | None
) -> Iterator[tuple[Stage, BlenderView | None]]:
    compat.start_gpu()
    with (
        folds.folded(bpy.context.scene),
        nullcontext() if engine == "fast" else blender_view.lent(engine) as blender,
    ):
        here = level.current()
        eye = viewer.through_camera(here, camera)
        limits = Limits(eye.depth if depth is None else depth)
        yield frame.set_stage(here, eye, viewer.lens_of(camera, *size), limits, blender), blender


def draw(camera: Object, size: tuple[int, int], engine: str, depth: int | None) -> Frame:
    with _staged(camera, size, engine, depth) as (stage, blender):
        pixels = frame.draw(stage, blender, resources.pool).read()
    pixels[:, :, 3] = 255
    return Frame(pixels, stage.tree.views, stage.triangles, resources.pool.frame_bytes)


def draw_linear(
    camera: Object, size: tuple[int, int], engine: str, depth: int | None
) -> NDArray[np.float32]:
    """Scene-linear colours. Blender's viewport engines give only 8 bits of them, up to 1."""
    if engine == "fast":
        with _staged(camera, size, engine, depth) as (stage, _):
            colours = frame.draw_linear(stage, resources.pool).read_floats()
    else:
        with borrowed() as loan:
            grading.make_plain(loan, bpy.context.scene)
            shown = draw(camera, size, engine, depth).pixels.astype(np.float32) / 255.0
        colours = np.where(shown <= 0.04045, shown / 12.92, ((shown + 0.055) / 1.055) ** 2.4)
    colours[:, :, 3] = 1.0
    return colours


def checked_size(size: Sequence[int]) -> tuple[int, int]:
    try:
        width, height = size
    except (TypeError, ValueError):
        raise ValueError(f"size must be a width and a height, not {size!r}") from None
    return (
        arguments.whole_number("The width", width, 1, MAX_SIZE),
        arguments.whole_number("The height", height, 1, MAX_SIZE),
    )


def scene_size() -> tuple[int, int]:
    settings = bpy.context.scene.render
    percent = settings.resolution_percentage
    return (
        max(settings.resolution_x * percent // 100, 1),
        max(settings.resolution_y * percent // 100, 1),
    )
