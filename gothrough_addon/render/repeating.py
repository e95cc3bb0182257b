"""An endless corridor that looks endless, as Boulain's Mandala has it: by reusing a picture.

A portal past the last view shows what the same portal showed one lap nearer. That picture holds
the far portal again, so following the map from pixel to pixel gives any number of laps. All comes
from the frame itself, so nothing trails behind a moving eye.
"""

import numpy as np

from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.visibility import view_rows
from ..core.visibility.tree import VisibilityTree
from .frame_input import FrameInput
from .gpu import canvas as flat
from .gpu import shaders
from .gpu.canvas import Canvas
from .gpu.pool import RenderTexturePool, buffer_size

_MOST_PORTALS = 16
#: The share of its size by which a far portal's picture may stray outside the nearer one's.
_STRAY = 0.05


def repeat(inputs: FrameInput, canvas: Canvas, pool: RenderTexturePool) -> None:
    """Replace the fills of a finished picture, where a nearer picture of their portal is in it."""
    found = laps(inputs.tree) if inputs.repeats else []
    if not found:
        return
    low, high = view_rows.pixel_bounds(inputs.tree.rows)
    to_pixel, extent = canvas.screen_to_pixel, maps.array(canvas.extent)
    low = np.floor(low @ to_pixel[:2, :2] + to_pixel[:2, 2]).clip(0.0, extent)
    high = np.ceil(high @ to_pixel[:2, :2] + to_pixel[:2, 2]).clip(0.0, extent)
    nearer = [near for _, near, _ in found]
    corner = low[nearer].min(axis=0)
    width, height = np.maximum(high[nearer].max(axis=0) - corner, 1.0).astype(int).tolist()
    texture = pool.acquire(
        *buffer_size((canvas.texture.width, canvas.texture.height), width, height)
    )
    copy = Canvas(texture, canvas.rect._replace(width=width, height=height), 1, canvas.eye_to_clip)
    shift = maps.array(((1, 0, corner[0]), (0, 1, corner[1]), (0, 0, 1)))
    with copy.bound():
        source = canvas.texture.offscreen.texture_color
        flat.paste(flat.EVERYWHERE, source, canvas.extent, shift, "WITH_ALPHA")

    shader, to_copy = shaders.repeat(), maps.inverse(shift) @ to_pixel
    with canvas.bound():
        shader.uniform_sampler("source", texture.offscreen.texture_color)
        shader.uniform_int("origin", corner.astype(int).tolist())
        for far, near, lap in found:
            rows = to_copy @ lap @ maps.inverse(to_copy)
            for name, row in zip(("row_x", "row_y", "row_w"), rows.tolist(), strict=True):
                shader.uniform_float(name, (*row, 0.0))
            shader.uniform_float("bounds", (*(low[near] - corner), *(high[near] - corner)))
            (x0, y0), (x1, y1) = 2.0 * low[far] / extent - 1.0, 2.0 * high[far] / extent - 1.0
            flat.draw(
                shader, flat.fan(((x0, y0, 0.0), (x1, y0, 0.0), (x1, y1, 0.0), (x0, y1, 0.0)))
            )
    pool.release(texture)


def laps(tree: VisibilityTree) -> list[tuple[int, int, Array]]:
    """Shut views, each with the last open view through its portal, and the map on the screen."""
    rows, found = tree.rows, []
    parents, passages = rows["parent"].tolist(), rows["passage"].tolist()
    (shut,) = (~rows["open"]).nonzero()
    areas = (rows["high"] - rows["low"]).prod(axis=1)
    for far in (
        shut[np.argsort(-areas[shut], kind="stable")].tolist() if tree.lens.perspective else ()
    ):
        near = parents[far]
        while near and passages[near] != passages[far]:
            near = parents[near]
        if near and (lap := _lap(tree, far, near)) is not None:
            found.append((far, near, lap))
        if len(found) == _MOST_PORTALS:
            break
    return found


def _lap(tree: VisibilityTree, far: int, near: int) -> Array | None:
    """None unless the nearer view shows all of the portal that the far one does, and larger."""
    rows, surface = tree.rows, tree.table.rows["surface"][tree.rows["passage"][far]]
    to_far, to_near = (
        tree.lens.eye_to_pixel @ rows["world_to_eye"][rows["parent"][[far, near]]] @ surface
    )
    lap = to_near @ maps.inverse(to_far)
    (x0, y0), (x1, y1), low, high = (
        rows["low"][far],
        rows["high"][far],
        rows["low"][near],
        rows["high"][near],
    )
    corners = maps.array(((x0, y0, 1), (x1, y0, 1), (x1, y1, 1), (x0, y1, 1))) @ lap.T
    if corners[:, 2].min() <= 0.0:
        return None
    corners, slack = corners[:, :2] / corners[:, 2:], _STRAY * (high - low) + 1.0
    is_inside = ((corners >= low - slack) & (corners <= high + slack)).all()
    return lap if is_inside and (np.ptp(corners, axis=0) > (x1 - x0, y1 - y0)).all() else None
