"""Speakers, and how loud they are."""

import wave

import bpy
import numpy as np
import scenes
from gothrough import api

RATE = 8000


def sine_file(path, hertz=200.0, seconds=1.0, rate=RATE):
    samples = 0.5 * np.sin(2 * np.pi * hertz * np.arange(round(seconds * rate)) / rate)
    with wave.open(str(path), "wb") as out:
        out.setparams((1, 2, rate, 0, "NONE", ""))
        out.writeframes((samples * 32767).astype(np.int16).tobytes())
    return path


def decibels(samples):
    """Of each ear."""
    return 10 * np.log10(np.mean(np.square(samples, dtype=float), axis=-2) + 1e-20)


def heard(matrix=None):
    """By the scene's camera, which is first put at `matrix`."""
    if matrix is not None:
        scenes.camera(matrix)
    return decibels(api.render_sound(0.1, rate=RATE))


def in_tenths(seconds):
    """Each ear's decibels in each tenth of a second."""
    return decibels(api.render_sound(seconds, rate=RATE).reshape(-1, RATE // 10, 2))


def in_the_open(speaker, camera):
    """What a hum sounds like with nothing around, in a scene of its own."""
    home = bpy.context.scene
    scenes.new_scene()
    api.add_speaker(speaker, "HUM")
    found = heard(camera)
    bpy.context.window.scene = home
    return found


def room(matrix, half=3.0):
    """Sealed and 3 m high, with walls of no thickness."""
    return scenes.box((-half, -half, 0), (half, half, 3), matrix=matrix, name="Room")
