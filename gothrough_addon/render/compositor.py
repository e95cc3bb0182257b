"""Putting each view's picture into its portal in the view above, for Blender's own painters."""

from typing import Protocol

from ..core.visibility.view import View
from . import pasting
from .frame_input import FrameInput
from .gpu import canvas as flat
from .gpu.canvas import Canvas
from .gpu.pool import RenderTexturePool


class Painter(Protocol):
    """Fills one view. The portals are put in between `begin` and `finish`, with a depth test."""

    def begin(self, view: View) -> Canvas: ...

    def finish(self, view: View, canvas: Canvas) -> Canvas: ...


class Compositor:
    """Walks a visibility tree from its leaves, pasting each view into the one above."""

    def __init__(self, inputs: FrameInput, painter: Painter, pool: RenderTexturePool) -> None:
        self._inputs, self._painter, self._pool = inputs, painter, pool
        self._weights: dict[View, int] = {}
        for view in reversed(list(inputs.tree)):
            self._weights[view] = view.open + sum(self._weights[c] for c in view.children)

    def picture(self, view: View) -> Canvas:
        """Draw a view with all that shows through it.

        The largest branch is finished before this view takes a buffer of its own, and each
        child's buffer is given back at once. A chain of any depth then needs two buffers, and
        a tree of n views about log₂ n.
        """
        children = sorted(view.children, key=self._weights.__getitem__, reverse=True)
        first = self.picture(children[0]) if children and children[0].open else None
        canvas = self._painter.begin(view)
        for child in children:
            source = first or (self.picture(child) if child.open else None)
            first = None
            with canvas.bound():
                self.paste(view, canvas, child, source)
        return self._painter.finish(view, canvas)

    def paste(self, view: View, canvas: Canvas, child: View, source: Canvas | None) -> None:
        """Draw a child's portal into the bound framebuffer, and give its picture's buffer back."""
        assert child.doorway is not None
        surface = child.doorway.surface
        to_clip, limits = (
            canvas.eye_to_clip @ view.world_to_eye @ surface,
            view.depth_planes @ surface,
        )
        triangles = pasting.outline(child.doorway.passage, to_clip, limits.tolist())
        if triangles:
            self._inputs.triangles += len(triangles) // 3
            flat.use_depth()
            if source is None:
                pasting.fill(self._inputs, triangles, view, canvas, child.doorway)
            else:
                flat.paste(
                    triangles,
                    source.texture.offscreen.texture_color,
                    source.extent,
                    source.screen_to_pixel @ canvas.pixel_to_screen,
                    *(("SMOOTH",) if source.coarseness > 1 else ()),
                    tint=(1.0, 1.0, 1.0, pasting.PORTAL_ALPHA),
                )
        if source is not None:
            self._pool.release(source.texture)
