"""The painter of the `fast` engine."""

import math

from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.visibility.lens import Lens, Rect
from ...core.visibility.view import View
from ..frame_input import FrameInput
from ..gpu.canvas import Canvas
from ..gpu.pool import LINEAR, RenderTexturePool
from .forward import ForwardRenderer


class FastPainter:
    """Draws the scene after its portals, so that the depth test spares what they hide."""

    def __init__(
        self, inputs: FrameInput, pool: RenderTexturePool, forward: ForwardRenderer
    ) -> None:
        self._inputs, self._pool, self._forward = inputs, pool, forward
        self._sky = (*inputs.display.shown(inputs.geometry.sky.colour), 1.0)
        forward.start_frame(inputs)

    def begin(self, view: View) -> Canvas:
        canvas = own_canvas(view, self._pool, LINEAR if self._inputs.display.linear else "PLAIN")
        with canvas.bound() as framebuffer:
            framebuffer.clear(color=self._sky, depth=1.0)
        return canvas

    def finish(self, view: View, canvas: Canvas) -> Canvas:
        self._forward.draw(self._inputs, view, canvas, _cuts(view))
        return canvas


def draw_depth(forward: ForwardRenderer, inputs: FrameInput, view: View, canvas: Canvas) -> None:
    """Draw on a canvas that came from `own_canvas`."""
    with canvas.bound():
        forward.draw_depth(inputs, view, canvas.eye_to_clip, _cuts(view))


def _cuts(view: View) -> tuple[Array, ...]:
    return () if view.clip_plane is None or _is_oblique(view) else (view.clip_plane,)


def _is_oblique(view: View) -> bool:
    """An oblique near plane loses all depth precision as the eye nears it; shaders then cut."""
    if view.clip_plane is None:
        return False
    behind = -float(maps.unit_plane(view.clip_plane @ view.eye_to_world)[3])
    return not view.lens.perspective or min(behind, view.span[0]) > view.near


def buffer_size(lens: Lens, width: int, height: int) -> tuple[int, int]:
    """The smallest of the screen's halvings that holds some pixels: the pool has few sizes."""
    size = lens.width, lens.height
    while min(size) > 128 and (size[0] + 1) // 2 >= width and (size[1] + 1) // 2 >= height:
        size = (size[0] + 1) // 2, (size[1] + 1) // 2
    return size


def own_canvas(view: View, pool: RenderTexturePool, use: str = "PLAIN") -> Canvas:
    """A canvas that fits a view."""
    c, lens = view.coarseness, view.lens
    width, height = math.ceil(view.rect.width / c), math.ceil(view.rect.height / c)
    size = buffer_size(lens, width, height)
    rect = Rect(view.rect.x, view.rect.y, width * c, height * c)
    if view.clip_plane is not None and _is_oblique(view):
        eye_to_clip = lens.oblique(rect, view.clip_plane @ view.eye_to_world, view.far)
    else:
        eye_to_clip = lens.projection(rect, view.near, view.far)
    return Canvas(pool.acquire(*size, use), rect, c, eye_to_clip)
