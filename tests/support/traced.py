"""Small Cycles pictures."""

import tempfile
from pathlib import Path

import bpy
import numpy as np
from gothrough.gothrough_addon.output import cycles

SIZE = (96, 64)


def set_up(size=SIZE, samples=1, blur=False):
    """Quick and exact: one ray through the middle of each pixel, and no bounce."""
    scene = bpy.context.scene
    render, settings = scene.render, scene.cycles
    render.resolution_x, render.resolution_y = size
    render.use_motion_blur, render.dither_intensity = blur, 0.0
    render.threads_mode, render.threads = "FIXED", 1
    settings.samples, settings.filter_width, settings.max_bounces = samples, 0.01, 0
    settings.use_denoising = settings.use_adaptive_sampling = False
    scene.view_settings.view_transform = "Standard"
    for material in bpy.data.materials:
        material.cycles.emission_sampling = "NONE"
    return scene


def read(path):
    """Top row first: from 0 to 255 for a PNG, and scene-linear for an EXR."""
    image = bpy.data.images.load(str(path))
    pixels = np.array(image.pixels).reshape(*image.size[:][::-1], 4)[::-1, :, :3]
    bpy.data.images.remove(image)
    return pixels if path.suffix == ".exr" else np.round(255 * pixels).astype(np.uint8)


def f12(name="picture.png"):
    scene = bpy.context.scene
    scene.render.image_settings.file_format = "OPEN_EXR" if name.endswith(".exr") else "PNG"
    with tempfile.TemporaryDirectory() as folder:
        scene.render.filepath = str(Path(folder) / name)
        bpy.ops.render.render(write_still=True)
        return read(Path(folder) / name)


def traced(frames=None, depth=None, name="picture.png"):
    """The current frame, or a list of those given."""
    scene = bpy.context.scene
    with cycles.prepared(scene, None, depth):
        if frames is None:
            return f12(name)
        return [scene.frame_set(frame) or f12(name) for frame in frames]
