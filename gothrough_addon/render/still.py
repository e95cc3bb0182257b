"""Drawing one picture through a camera, with no window."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext

import bpy
import numpy as np
from bpy.types import Object
from numpy.typing import NDArray

from .. import arguments
from ..blender import compat
from ..blender.overrides import overridden
from ..core.visibility.tree import TreeLimits
from ..errors import UserError
from ..play.snapshots import animated_snapshot
from ..poses import viewer
from . import colour_settings, frame, resources
from .frame import Frame
from .frame_input import FrameInput
from .native import blender_view
from .native.blender_view import BlenderView

MAX_SIZE = 8192


@contextmanager
def _staged(
    camera: Object, size: tuple[int, int], engine: str, depth: int | None
) -> Iterator[tuple[FrameInput, BlenderView | None]]:
    compat.start_gpu()
    with (
        animated_snapshot(bpy.context.scene) as (snapshot, _),
        nullcontext() if engine == "fast" else blender_view.borrowed(engine) as blender,
    ):
        snapshot.level.refresh()
        eye = viewer.through_camera(snapshot, camera)
        limits = TreeLimits(eye.depth if depth is None else depth)
        yield frame.prepare(snapshot, eye, viewer.lens_of(camera, *size), limits, blender), blender


def draw(camera: Object, size: tuple[int, int], engine: str, depth: int | None) -> Frame:
    with _staged(camera, size, engine, depth) as (inputs, blender):
        pixels = frame.draw(inputs, blender, resources.pool).read()
    pixels[:, :, 3] = 255
    return Frame(pixels, inputs.tree.views, inputs.triangles, resources.pool.frame_bytes)


def draw_linear(
    camera: Object, size: tuple[int, int], engine: str, depth: int | None
) -> NDArray[np.float32]:
    """Scene-linear colours. Blender's viewport engines give only 8 bits of them, up to 1."""
    if engine == "fast":
        with _staged(camera, size, engine, depth) as (inputs, _):
            colours = frame.draw_linear(inputs, resources.pool).read_floats()
    else:
        with overridden() as overrides:
            colour_settings.make_plain(overrides, bpy.context.scene)
            shown = draw(camera, size, engine, depth).pixels.astype(np.float32) / 255.0
        colours = np.where(shown <= 0.04045, shown / 12.92, ((shown + 0.055) / 1.055) ** 2.4)
    colours[:, :, 3] = 1.0
    return colours


def checked_size(size: Sequence[int]) -> tuple[int, int]:
    try:
        width, height = size
    except (TypeError, ValueError):
        raise UserError(f"size must be a width and a height, not {size!r}") from None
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
