"""Small Cycles pictures, and scenes for them."""

import tempfile
from pathlib import Path

import bpy
import numpy as np
import scenes
from gothrough import api
from gothrough.gothrough_addon.output import cycles
from scenes import BLUE, GREEN, MAGENTA, RED, WHITE, at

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


def mean_error(a, b):
    """Of 255. In a blur, single samples fall on the other side of an edge."""
    return np.abs(a.astype(int) - b).mean()


def corridor():
    """Its far end leads to its start, and shows a white fill."""
    scenes.sky(MAGENTA)
    for x, colour in ((-1.2, RED), (1, GREEN)):
        scenes.box((x, 0, 0), (x + 0.2, 1, 2), colour)
    scenes.box((-1, 0, -0.2), (1, 0.5, 0), BLUE)
    end, start = api.add_portal(at(0, 1), 2, 2), api.add_portal(at(turn=180), 2, 2)
    api.link(end, start)
    end.gothrough.portal.fill_color = WHITE
    scenes.camera(at(0, 0.1, 1), lens=18)
    return end


def rooms(sun=False):
    """Two sectors on one spot, open to the sky, on a floor that is in neither."""
    scenes.sky((0, 0, 0) if sun else MAGENTA)
    scenes.box((-6, -6, -0.2), (6, 6, 0), lit=sun)
    ends = []
    for colour, turn, x in ((BLUE, 180, -1), (RED, 0, 1)):
        scenes.sector("Room")
        scenes.box((x - 0.7, 2, 0), (x + 0.7, 3, 1.5), colour, lit=sun)
        ends.append(api.add_portal(at(turn=turn), 1.4, 2.2))
    api.link(*ends)
