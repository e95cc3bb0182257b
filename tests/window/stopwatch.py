"""Runs inside the windowed Blender of either version, and times what reaches the screen."""

import sys
import time

import bpy
import gpu
from mathutils import Vector

addon = sys.modules["bl_ext.user_default.gothrough"]
#: For each picture since `start`: the seconds by the clock, and those of this thread.
pictures = []
_started = [0.0, 0.0]


def start():
    pictures.clear()
    _started[:] = time.perf_counter(), time.thread_time()


def _drawn():
    """Added after the add-on's handlers, so it runs once they have drawn."""
    playing = addon.operators.play.session()
    if playing is not None:
        if playing.picture.statistics is None:
            return
        # What a mouse would leave for the next frame, but by frames, so both versions see alike.
        playing._turn = (0.004 if len(pictures) % 2 else -0.004, 0.0)
    # Reading a pixel waits until the GPU has finished.
    gpu.state.active_framebuffer_get().read_color(0, 0, 1, 1, 4, 0, "FLOAT")
    pictures.append((time.perf_counter() - _started[0], time.thread_time() - _started[1]))


def nearest_object():
    """The name of the mesh nearest to a point ahead of the camera, apart from the add-on's own."""
    scene = bpy.context.scene
    ahead = scene.camera.matrix_world @ Vector((0.0, 0.0, -2.0))

    def distance(obj):
        middle = sum(map(Vector, obj.bound_box), Vector()) / 8.0
        return (obj.matrix_world @ middle - ahead).length

    return min(
        (
            obj
            for obj in scene.objects
            if obj.type == "MESH" and obj.visible_get() and not obj.parent
            if not (obj.gothrough.portal.enabled or obj.gothrough.traveller.enabled)
        ),
        key=distance,
    ).name


bpy.types.SpaceView3D.draw_handler_add(_drawn, (), "WINDOW", "POST_PIXEL")
