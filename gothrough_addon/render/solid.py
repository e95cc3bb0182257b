"""The painter for Solid and Wireframe shading.

It clips with the view's Clipping Region. An oblique near plane would be simpler, but Blender
then culls walls that are in sight, and moves the highlights.
"""

import math
from collections.abc import Callable

import bpy

from ..space.lens import Rect
from ..space.view import View
from . import shaders
from .blender_view import BlenderView
from .canvas import Canvas
from .forward import ForwardRenderer
from .pool import RenderTexturePool
from .stage import Stage


class SolidPainter:
    """`prepare` is called before each view is drawn, to show the right travellers."""

    def __init__(
        self,
        stage: Stage,
        pool: RenderTexturePool,
        forward: ForwardRenderer,
        blender: BlenderView,
        prepare: Callable[[View], None],
    ) -> None:
        self._stage, self._pool, self._forward = stage, pool, forward
        self._blender, self._prepare = blender, prepare
        smooths = bpy.context.preferences.system.viewport_aa != "OFF"
        self.stains_edges = smooths or blender.draws_outlines

    def begin(self, view: View) -> Canvas:
        c, lens = view.coarseness, view.lens
        wanted = view.rect.grown(2 * c * self.stains_edges, lens.screen)
        width = _size_for(wanted.width / c, lens.width)
        height = _size_for(wanted.height / c, lens.height)
        rect = Rect(wanted.x, wanted.y, width * c, height * c)
        eye_to_clip = lens.projection(rect, view.near, view.far)
        canvas = Canvas(self._pool.acquire(width, height, "SOLID"), rect, c, eye_to_clip)

        self._prepare(view)
        self._blender.draw(canvas.texture, view.world_to_eye, eye_to_clip, view.clip_plane)
        if self._blender.sees_through_walls and view.children:
            with canvas.bound() as framebuffer:
                framebuffer.clear(depth=1.0)
                cuts = () if view.clip_plane is None else (view.clip_plane,)
                self._forward.draw(self._stage, view, eye_to_clip, cuts, depth_only=True)
        return canvas

    def finish(self, view: View, canvas: Canvas) -> Canvas:
        if self.stains_edges and view.children:
            return canvas.filtered(shaders.mend(self._blender.draws_outlines), self._pool)
        return canvas


def _size_for(wanted: float, full: int) -> int:
    """Blender fills the whole of a buffer, so sizes come in steps of about 1.5."""
    size = full
    while size > 48 and math.ceil(size / 1.5) >= wanted:
        size = math.ceil(size / 1.5)
    return size
