"""The painter for Solid and Wireframe shading.

It clips with the view's Clipping Region. An oblique near plane would be simpler, but Blender
then culls walls that are in sight, and moves the highlights. The view matrix may reflect and
stretch: Workbench turns its faces round to suit.
"""

import math

import bpy

from ...core.visibility.lens import Rect
from ...core.visibility.view import View
from .. import view_space
from ..gpu import shaders
from ..gpu.canvas import Canvas
from .painter import BlenderPainter, can_mend


class SolidPainter(BlenderPainter):
    """Has Workbench draw each view."""

    @property
    def stains_edges(self) -> bool:
        return self.blender.draws_outlines or bpy.context.preferences.system.viewport_aa != "OFF"

    def begin(self, view: View) -> Canvas:
        c, lens = view.coarseness, view.lens
        wanted = view.rect.grown(2 * c * self.stains_edges, lens.screen)
        width = _size_for(wanted.width / c, lens.width)
        height = _size_for(wanted.height / c, lens.height)
        rect = Rect(wanted.x, wanted.y, width * c, height * c)
        eye_to_clip = lens.projection(rect, view.near, view.far)
        canvas = Canvas(self.pool.acquire(width, height, "SOLID"), rect, c, eye_to_clip)

        self.draw(view, canvas.texture, view.world_to_eye, eye_to_clip, view.clip_plane)
        if self.blender.sees_through_walls and view.children:
            with canvas.bound() as framebuffer:
                framebuffer.clear(depth=1.0)
                cuts = () if view.clip_plane is None else (view.clip_plane,)
                for part in view_space.by_sector(view, self.inputs.level.roles):
                    self.forward.draw_depth(self.inputs, part, eye_to_clip, cuts)
        return canvas

    def finish(self, view: View, canvas: Canvas) -> Canvas:
        if self.stains_edges and can_mend(view):
            return canvas.filtered(shaders.mend(self.blender.draws_outlines), self.pool)
        return canvas


def _size_for(wanted: float, full: int) -> int:
    """Blender fills the whole of a buffer, so sizes come in steps of about 1.5."""
    size = full
    while size > 48 and math.ceil(size / 1.5) >= wanted:
        size = math.ceil(size / 1.5)
    return size
