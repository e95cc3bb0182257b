"""The GPU resources that frames share. None exists until something is drawn."""

from .fast.forward import ForwardRenderer
from .gpu import shaders
from .gpu.display_transform import ColourLuts
from .gpu.pool import RenderTexturePool

pool = RenderTexturePool()
forward = ForwardRenderer()
tables = ColourLuts()


def release() -> None:
    pool.clear()
    forward.clear()
    tables.clear()
    shaders.release()


def register() -> None:
    """There is nothing to do until the first frame."""


def unregister() -> None:
    release()
