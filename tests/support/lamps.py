"""Lamps for the tests, and Cycles to compare them with."""

import bpy
import numpy as np
import scenes
from mathutils import Matrix, Vector


def aimed(place, target):
    """The matrix of a lamp or a camera that points at something."""
    turn = (Vector(target) - Vector(place)).to_track_quat("-Z", "Y")
    return Matrix.LocRotScale(place, turn, None)


def lamp(kind, energy, matrix, **settings):
    light = bpy.data.lights.new("Lamp", kind)
    light.energy = energy
    for name, value in settings.items():
        setattr(light, name, value)
    return scenes.add("Lamp", light, matrix)


def set_light_depth(depth):
    bpy.context.scene.gothrough.light.depth = depth


def cycles(folder, size, samples=8, filter_width=0.5):
    """The scene's direct light, in display colours, top row first."""
    scene = bpy.context.scene
    scene.render.engine, scene.render.dither_intensity = "CYCLES", 0
    scene.cycles.samples, scene.cycles.use_denoising = samples, False
    scene.cycles.max_bounces, scene.cycles.filter_width = 0, filter_width
    scene.render.resolution_x, scene.render.resolution_y = size
    scene.render.filepath = str(folder / "cycles.png")
    bpy.ops.render.render(write_still=True)
    pixels = np.array(bpy.data.images.load(scene.render.filepath).pixels)
    return np.round(255 * pixels.reshape(size[1], size[0], 4)[::-1, :, :3])


def linear(picture):
    c = picture / 255
    return np.where(c <= 0.04045, c / 12.92, ((c + 0.055) / 1.055) ** 2.4)
