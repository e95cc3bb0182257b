"""The scene's colour management, as a table that Blender itself fills in."""

from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from bpy.types import Scene
from numpy.typing import NDArray

from .. import files
from ..blender import compat, saving
from ..blender.overrides import Overrides

#: Entry `i` is for the value `(2 ** (i / STEPS) - 1) / 255`, so that 0 and 1 each have their own.
#: `colour.glsl` has the same numbers.
SIDE, STEPS = 43, 3

_TARGA_HEADER = 18


@dataclass(frozen=True)
class ColourSettings:
    """All that decides how a scene-linear colour is displayed, but for the exposure."""

    device: str
    settings: tuple[tuple[str, Any], ...]
    #: The black and white levels, and each curve's points with their handle types.
    curves: Any

    @property
    def is_standard(self) -> bool:
        plain = ("view_transform", "Standard"), ("look", "None"), ("gamma", 1.0)
        return self == ColourSettings("sRGB", plain, None)


def read_colour_settings(scene: Scene) -> ColourSettings:
    view: Any = scene.view_settings
    settings = tuple((name, getattr(view, name)) for name in ("view_transform", "look", "gamma"))
    curves = None
    if view.use_curve_mapping:
        mapping = view.curve_mapping
        points = (tuple((p.location[:], p.handle_type) for p in c.points) for c in mapping.curves)
        curves = mapping.black_level[:], mapping.white_level[:], tuple(points)
    device = scene.display_settings.display_device
    return ColourSettings(device, settings + compat.white_balance(view), curves)


def make_plain(overrides: Overrides, scene: Scene) -> None:
    """Have a scene display colours as plain sRGB."""
    view = scene.view_settings
    # A new view transform resets the look, so that must be given back after it.
    overrides.keep(view, "look")
    overrides.set(scene.display_settings, display_device="sRGB")
    overrides.set(view, view_transform="Standard", look="None", exposure=0.0, gamma=1.0)
    overrides.set(view, use_curve_mapping=False)
    if compat.white_balance(view):
        overrides.set(view, use_white_balance=False)


def bake(colour_settings: ColourSettings) -> NDArray[np.float32]:
    """Display colours by blue, green and red. This makes data, so not while Blender draws.

    Saving a render is the only way to run the view transform that every Blender has.
    """
    values = (2.0 ** (np.arange(SIDE) / STEPS) - 1.0) / 255.0
    blue, green, red = np.meshgrid(values, values, values, indexing="ij")
    lattice = np.stack((red, green, blue, np.ones_like(red)), axis=-1).astype(np.float32)
    # `bpy.data.temp_data` would be tidier, but frees its result twice.
    scene: Any = bpy.data.scenes.new("GoThrough Colours")
    image: Any = bpy.data.images.new("GoThrough Colours", SIDE * SIDE, SIDE, float_buffer=True)
    try:
        _apply(colour_settings, scene)
        scene.render.dither_intensity = 0.0
        scene.render.image_settings.file_format = "TARGA_RAW"
        scene.render.image_settings.color_mode = "RGB"
        image.pixels.foreach_set(lattice.ravel())
        with files.scratch_folder() as folder:
            path = folder / "colours.tga"
            saving.save_render(image, scene, path, ".tga")
            found = np.frombuffer(path.read_bytes(), np.uint8, 3 * SIDE**3, _TARGA_HEADER)
    finally:
        bpy.data.images.remove(image)
        bpy.data.scenes.remove(scene)
    return (found.reshape(SIDE, SIDE, SIDE, 3)[..., ::-1] / 255.0).astype(np.float32)


def _apply(colour_settings: ColourSettings, scene: Any) -> None:
    scene.display_settings.display_device = colour_settings.device
    view = scene.view_settings
    for name, value in colour_settings.settings:
        setattr(view, name, value)
    if colour_settings.curves is not None:
        view.use_curve_mapping = True
        mapping = view.curve_mapping
        mapping.black_level, mapping.white_level, curves = colour_settings.curves
        for curve, points in zip(mapping.curves, curves, strict=True):
            for _ in points[2:]:
                curve.points.new(0.5, 0.5)
            for point, (location, handle) in zip(curve.points, points, strict=True):
                point.location, point.handle_type = location, handle
        mapping.update()
