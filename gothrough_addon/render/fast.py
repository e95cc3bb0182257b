"""The painter of the `fast` engine."""

import math

from mathutils import Color

from ..space import maps
from ..space.lens import Rect
from ..space.view import View
from .canvas import Canvas
from .forward import ForwardRenderer
from .pool import RenderTexturePool
from .stage import Stage


class FastPainter:
    """Draws the scene after its portals, so that the depth test spares what they hide."""

    def __init__(self, stage: Stage, pool: RenderTexturePool, forward: ForwardRenderer) -> None:
        self._stage, self._pool, self._forward = stage, pool, forward
        sky = Color([min(c * stage.exposure, 1.0) for c in stage.scenery.background])
        self._sky = (*sky.from_scene_linear_to_srgb()[:], 1.0)

    def begin(self, view: View) -> Canvas:
        canvas = own_canvas(view, self._pool)
        with canvas.bound() as framebuffer:
            framebuffer.clear(color=self._sky, depth=1.0)
        return canvas

    def finish(self, view: View, canvas: Canvas) -> Canvas:
        draw_scene(self._forward, self._stage, view, canvas, depth_only=False)
        return canvas


def draw_scene(
    forward: ForwardRenderer, stage: Stage, view: View, canvas: Canvas, depth_only: bool
) -> None:
    """Draw on a canvas that came from `own_canvas`."""
    cuts = () if view.clip_plane is None or _is_oblique(view) else (view.clip_plane,)
    with canvas.bound():
        forward.draw(stage, view, canvas.eye_to_clip, cuts, depth_only)


def _is_oblique(view: View) -> bool:
    """An oblique near plane loses all depth precision as the eye nears it; shaders then cut."""
    if view.clip_plane is None:
        return False
    behind = -maps.height_above(view.clip_plane, view.eye) / maps.scale_of(view.eye_to_world)
    return not view.lens.perspective or min(behind, view.span[0]) > view.near


def own_canvas(view: View, pool: RenderTexturePool) -> Canvas:
    """A canvas that fits a view, in the smallest of the screen's halvings that holds it."""
    c, lens = view.coarseness, view.lens
    width, height = math.ceil(view.rect.width / c), math.ceil(view.rect.height / c)
    size = lens.width, lens.height
    while min(size) > 128 and (size[0] + 1) // 2 >= width and (size[1] + 1) // 2 >= height:
        size = (size[0] + 1) // 2, (size[1] + 1) // 2

    rect = Rect(view.rect.x, view.rect.y, width * c, height * c)
    if view.clip_plane is not None and _is_oblique(view):
        eye_to_clip = lens.oblique(rect, view.clip_plane @ view.eye_to_world, view.far)
    else:
        eye_to_clip = lens.projection(rect, view.near, view.far)
    return Canvas(pool.acquire(*size), rect, c, eye_to_clip)
