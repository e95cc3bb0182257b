"""The GPU resources that frames share. None exists until something is drawn."""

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
    """There is nothing to do until the first frame."""


def unregister() -> None:
    release()
