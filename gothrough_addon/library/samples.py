"""Finding and building the worlds in `sample_scenes/`."""

import importlib
import math
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType

import bpy
from bpy.types import Scene
from mathutils import Vector

from ..blender import units
from ..errors import UserError
from ..play.tour import Guide
from ..poses.viewer import choose_camera
from ..settings import bake_settings, properties

_FOLDER = Path(__file__).parents[2] / "sample_scenes"


@dataclass(frozen=True)
class Sample:
    name: str
    title: str
    description: str


@cache
def _names() -> list[str]:
    found = pkgutil.iter_modules([str(_FOLDER)])
    return [module.name.replace("_", "-") for module in found if not module.name.startswith("_")]


def _module(name: str) -> ModuleType:
    # The builders are written against the API, so they are imported only when they are needed.
    return importlib.import_module(f"...sample_scenes.{name.replace('-', '_')}", __package__)


def samples() -> list[Sample]:
    """The sample worlds, simplest first."""
    modules = sorted(((_module(name), name) for name in _names()), key=lambda pair: pair[0].ORDER)
    return [Sample(name, module.TITLE, module.DESCRIPTION) for module, name in modules]


def load_sample(name: str) -> Scene:
    """Build a sample world in a new scene, and make that the current one."""
    if name not in _names():
        raise UserError(f'There is no sample "{name}"; choose from {", ".join(_names())}')
    context, module = bpy.context, _module(name)
    if context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    scene = bpy.data.scenes.new(module.TITLE)
    (context.window or context.window_manager.windows[0]).scene = scene
    module.build()
    if cycles := getattr(scene, "cycles", None):
        # Blender's 4096 would take hours on a CPU, for rooms that the denoiser handles well.
        cycles.samples = 64
    bake_settings.of(scene).sample = name
    properties.scene_settings(scene).light.in_viewport = True
    context.view_layer.update()
    return scene


def tour_of(scene: Scene) -> Callable[[Guide], None] | None:
    """The tour of the sample that a scene was loaded as."""
    name = bake_settings.of(scene).sample
    return getattr(_module(name), "tour", None) if name in _names() else None


def look_from_camera(space: bpy.types.SpaceView3D) -> None:
    """Put a 3D view where the scene's camera is, free to orbit from there."""
    camera, view = choose_camera(bpy.context.scene), space.region_3d
    location, rotation, _ = camera.matrix_world.decompose()
    distance = 2.0 * units.metre()
    # Just ahead of the camera, or the view would be inside the player's head.
    ahead = rotation @ Vector((0.0, 0.0, -(distance + 0.45 * units.metre())))
    view.view_perspective = "PERSP"
    view.view_rotation, view.view_location, view.view_distance = (
        rotation,
        location + ahead,
        distance,
    )
    assert isinstance(camera.data, bpy.types.Camera)
    space.lens = 36.0 / math.tan(camera.data.angle / 2.0)
