"""Putting each view's picture into its portal in the view above."""

from typing import Protocol

import gpu

from ..core.geometry import maps, polygons
from ..core.geometry.maps import Array
from ..core.visibility.view import View, ViewEntry
from ..sync import images
from .frame_input import FrameInput
from .gpu import canvas as flat
from .gpu import shaders
from .gpu.canvas import Canvas, Corners
from .gpu.pool import RenderTexturePool

#: A few steps of a 24-bit depth buffer, by which a portal beats the wall that it lies on.
#: A warp's face gives way by as much, or from afar it would open the walls that line it.
_DEPTH_BIAS = 1.5e-6
_NEAREST = -1.0 + 1e-7
#: Marks a portal's pixels for `portal_edge.glsl`.
_PORTAL_ALPHA = 0.5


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
        triangles = _outline(view, canvas, child.doorway)
        if triangles:
            self._inputs.triangles += len(triangles) // 3
            flat.use_depth()
            if source is None:
                self._fill(triangles, view, canvas, child.doorway)
            else:
                flat.paste(
                    triangles,
                    source.texture.offscreen.texture_color,
                    source.extent,
                    source.screen_to_pixel @ canvas.pixel_to_screen,
                    *(("SMOOTH",) if source.coarseness > 1 else ()),
                    tint=(1.0, 1.0, 1.0, _PORTAL_ALPHA),
                )
        if source is not None:
            self._pool.release(source.texture)

    def _fill(self, triangles: Corners, view: View, canvas: Canvas, doorway: ViewEntry) -> None:
        fill = self._inputs.fills[doorway.passage.entry_key]
        display = self._inputs.display
        if (image := images.find(fill.image)) is None:
            flat.fill(triangles, (*display.shown(fill.colour), _PORTAL_ALPHA))
            return
        entry = doorway.passage.entry
        uv_to_outline = ((entry.width, 0, -entry.width / 2), (0, entry.height, 0), (0, 0, 1))
        uv_to_screen = view.world_to_pixel @ doorway.surface @ maps.array(uv_to_outline)
        display.bind(shaders.paste("IMAGE", *display.flags))
        flat.paste(
            triangles,
            gpu.texture.from_image(image),
            (1, 1),
            maps.inverse(uv_to_screen) @ canvas.pixel_to_screen,
            "IMAGE",
            *display.flags,
            tint=(*(display.exposure,) * 3, _PORTAL_ALPHA),
        )


def _outline(view: View, canvas: Canvas, doorway: ViewEntry) -> Corners:
    """A portal's triangles on a canvas, clipped here in float64.

    What is nearer than the near plane is flattened onto it, where the GPU would cut it away.
    That does the work of the box that the paper puts behind each portal.
    """
    to_clip = canvas.eye_to_clip @ view.world_to_eye @ doorway.surface
    x, y, z, w = to_clip
    limits = [(w * 1.01 + side).tolist() for side in (x, -x, y, -y)]
    limits += (view.depth_planes @ doorway.surface).tolist()
    near = (z + w).tolist()

    bias = _DEPTH_BIAS if doorway.passage.opens_wall else -_DEPTH_BIAS
    triangles: list[tuple[float, float, float]] = []
    for part in doorway.passage.entry.parts:
        visible = polygons.clip(part, limits)
        for piece in polygons.split(visible, near) if visible else ():
            triangles += flat.fan(_project(piece, to_clip, bias))
    return triangles


def _project(polygon: polygons.Polygon, to_clip: Array, bias: float) -> Corners:
    rows = to_clip.tolist()
    corners = []
    for u, v in polygon:
        x, y, z, w = (a * u + b * v + c for a, b, c in rows)
        w = max(w, 1e-12)
        corners.append((x / w, y / w, min(max(z / w - bias, _NEAREST), 1.0)))
    return corners
