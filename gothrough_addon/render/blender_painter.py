"""What the painters that have Blender draw each view share."""

from collections.abc import Callable
from dataclasses import dataclass

from ..space.view import View
from .blender_view import BlenderView
from .forward import ForwardRenderer
from .pool import RenderTexturePool
from .stage import Stage


@dataclass(frozen=True)
class BlenderPainter:
    """`forward` lays down depth where Blender leaves none.

    `prepare` is called before each view is drawn, to show the right travellers.
    """

    stage: Stage
    pool: RenderTexturePool
    forward: ForwardRenderer
    blender: BlenderView
    prepare: Callable[[View], None]
