"""Cleaning a lightmap with OpenImageDenoise, through Blender's compositor."""

import itertools
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...blender import compat
from ...core.geometry.maps import Array
from ...core.lightmaps import filters
from ...core.lightmaps.filters import Layout

#: Passes of the blur that gives the light's broad shape, and of the one used with no denoiser.
_BROAD, _NARROW = 50, 12
#: The denoiser takes about a kilobyte for each pixel that it is given at once.
_TILE, _OVERLAP = 448, 48


def denoised(layout: Layout, light: Array, folder: Path) -> Array:
    """Each region keeps its mean."""
    # The denoiser knows nothing of walls. It gets only the detail, which is alike on both sides of
    # one, or a sunlit place would spill into a dim one. Roots keep fireflies out of the rest.
    broad = filters.blurred(layout, np.cbrt(light), _BROAD) ** 3
    detail = np.where(broad > 0.0, light / np.maximum(broad, 1e-30), 1.0)
    every = np.ones(len(light), bool)
    usual = np.maximum(layout.means(detail.clip(0.0, 1e3), every, layout.regions)[0], 1e-30)
    detail = (detail / usual).clip(0.0, 1e3)
    if compat.has_denoiser():
        padded = filters.Padded(layout)
        detail = padded.values(_in_tiles(padded.pad(layout.image(detail, 1.0), 1.0), folder))
    else:
        detail = filters.blurred(layout, detail, _NARROW)
    clean = broad * detail.clip(1e-6)
    before, after = (layout.means(each, every, layout.regions)[0] for each in (light, clean))
    return clean * before / np.maximum(after, 1e-30)


def _in_tiles(pixels: Any, folder: Path) -> Any:
    clean = np.empty_like(pixels)
    for y, x in itertools.product(*(range(0, side, _TILE) for side in pixels.shape[:2])):
        low, left = max(y - _OVERLAP, 0), max(x - _OVERLAP, 0)
        part = _denoise(pixels[low : y + _TILE + _OVERLAP, left : x + _TILE + _OVERLAP], folder)
        clean[y : y + _TILE, x : x + _TILE] = part[y - low :, x - left :][:_TILE, :_TILE]
    return clean


def _denoise(pixels: Any, folder: Path) -> Any:
    height, width = pixels.shape[:2]
    # The compositor's picture is at least four pixels each way.
    pixels = np.pad(pixels, ((0, 4), (0, 4), (0, 1)), constant_values=1.0)
    image: Any = bpy.data.images.new("Noisy", *pixels.shape[1::-1], float_buffer=True, is_data=True)
    image.pixels.foreach_set(pixels.ravel())

    scene: Any = bpy.data.scenes.new("Denoising")
    tree, result = compat.new_compositor(scene)
    source, denoise = map(tree.nodes.new, ("CompositorNodeImage", "CompositorNodeDenoise"))
    source.image = image
    tree.links.new(source.outputs[0], denoise.inputs["Image"])
    tree.links.new(denoise.outputs[0], result)
    # With no guides it takes some of the noise for a texture.
    plain: Any = tree.nodes.new("CompositorNodeImage")
    grey: Any = bpy.data.images.new("Plain", *image.size, float_buffer=True, is_data=True)
    plain.image, grey.generated_color = grey, (0.577, 0.577, 0.577, 1.0)
    for name in ("Albedo", "Normal"):
        tree.links.new(plain.outputs[0], denoise.inputs[name])
    render = scene.render
    render.engine, render.compositor_device = "CYCLES", "CPU"
    render.resolution_x, render.resolution_y = image.size
    render.image_settings.file_format, render.image_settings.color_depth = "OPEN_EXR", "32"
    render.filepath = str(folder / "denoised.exr")
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    bpy.ops.render.render(scene=scene.name, write_still=True)

    clean: Any = bpy.data.images.load(render.filepath)
    clean.colorspace_settings.is_data = True
    clean.pixels.foreach_get(pixels.ravel())
    bpy.data.batch_remove((image, grey, clean, scene))
    return pixels[:height, :width, :3]
