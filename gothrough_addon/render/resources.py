"""The GPU resources that frames share. None exists until something is drawn."""

from . import shaders
from .film import Tables
from .forward import ForwardRenderer
from .pool import RenderTexturePool

pool = RenderTexturePool()
forward = ForwardRenderer()
tables = Tables()


def release() -> None:
    pool.clear()
    forward.clear()
    tables.clear()
    shaders.release()


def register() -> None:
    """There is nothing to do until the first frame."""


def unregister() -> None:
    release()
