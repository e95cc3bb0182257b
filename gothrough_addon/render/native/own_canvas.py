"""A canvas that our own renderer can lay a view's depth on, for a painter that leaves none."""

import math

from ...core.geometry import maps
from ...core.visibility.lens import Rect
from ...core.visibility.view import View
from ..fast.forward import ForwardRenderer
from ..frame_input import FrameInput
from ..gpu.canvas import Canvas
from ..gpu.pool import RenderTexturePool, buffer_size


def own_canvas(view: View, pool: RenderTexturePool) -> Canvas:
    c, lens = view.coarseness, view.lens
    width, height = math.ceil(view.rect.width / c), math.ceil(view.rect.height / c)
    rect = Rect(view.rect.x, view.rect.y, width * c, height * c)
    if view.clip_plane is not None and _is_oblique(view):
        eye_to_clip = lens.oblique(rect, view.clip_plane @ view.eye_to_world, view.far)
    else:
        eye_to_clip = lens.projection(rect, view.near, view.far)
    return Canvas(pool.acquire(*buffer_size(lens.screen[2:], width, height)), rect, c, eye_to_clip)


def draw_depth(forward: ForwardRenderer, inputs: FrameInput, view: View, canvas: Canvas) -> None:
    """Draw on a canvas that came from `own_canvas`."""
    cuts = () if view.clip_plane is None or _is_oblique(view) else (view.clip_plane,)
    with canvas.bound():
        forward.draw_depth(inputs, view, canvas.eye_to_clip, cuts)


def _is_oblique(view: View) -> bool:
    """An oblique near plane loses all depth precision as the eye nears it; shaders then cut."""
    if view.clip_plane is None:
        return False
    behind = -float(maps.unit_plane(view.clip_plane @ view.eye_to_world)[3])
    return not view.lens.perspective or min(behind, view.span[0]) > view.near
