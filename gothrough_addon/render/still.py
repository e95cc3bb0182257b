"""Rendering with no window."""

from collections.abc import Sequence
from contextlib import nullcontext

import bpy
from bpy.types import Object

from .. import compat
from ..scene import arguments, folds, level, viewer
from ..space.tree import MAX_DEPTH, Limits
from . import blender_view, frame, resources
from .frame import Frame

ENGINES = ("fast", "solid", "eevee")
MAX_SIZE = 8192


def render(
    camera: Object | None = None,
    size: Sequence[int] | None = None,
    engine: str = "fast",
    depth: int | None = None,
) -> Frame:
    """Draw the current scene. Defaults come from the scene and the camera's PortalRenderer."""
    if engine not in ENGINES:
        raise ValueError(f"engine must be one of {', '.join(ENGINES)}, not {engine!r}")
    scene = bpy.context.scene
    width, height = checked_size(_scene_size() if size is None else size)
    if depth is not None:
        depth = arguments.whole_number("depth", depth, 0, MAX_DEPTH)
    camera = viewer.choose_camera(scene) if camera is None else arguments.camera("camera", camera)

    compat.start_gpu()
    with (
        folds.folded(scene),
        nullcontext() if engine == "fast" else blender_view.lent(engine) as blender,
    ):
        here = level.current()
        eye = viewer.through_camera(here, camera)
        limits = Limits(eye.depth if depth is None else depth)
        stage = frame.set_stage(here, eye, viewer.lens_of(camera, width, height), limits, blender)
        pixels = frame.draw(stage, blender, resources.pool).read()
    pixels[:, :, 3] = 255
    return Frame(pixels, stage.tree.views, stage.triangles, resources.pool.frame_bytes)


def checked_size(size: Sequence[int]) -> tuple[int, int]:
    try:
        width, height = size
    except (TypeError, ValueError):
        raise ValueError(f"size must be a width and a height, not {size!r}") from None
    return (
        arguments.whole_number("The width", width, 1, MAX_SIZE),
        arguments.whole_number("The height", height, 1, MAX_SIZE),
    )


def _scene_size() -> tuple[int, int]:
    settings = bpy.context.scene.render
    percent = settings.resolution_percentage
    return (
        max(settings.resolution_x * percent // 100, 1),
        max(settings.resolution_y * percent // 100, 1),
    )
