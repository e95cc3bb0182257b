"""The GPU resources that frames share. None exists until something is drawn."""

import atexit

from . import shaders
from .forward import ForwardRenderer
from .pool import RenderTexturePool

pool = RenderTexturePool()
forward = ForwardRenderer()


def release() -> None:
    pool.clear()
    forward.clear()
    shaders.release()


def register() -> None:
    # The `bpy` module shuts the GPU down without unregistering anything.
    atexit.register(release)


def unregister() -> None:
    atexit.unregister(release)
    release()
