"""The triangles of all of a frame's portals, in one vertex buffer, and pasting views into them."""

from collections.abc import Callable, Sequence
from typing import Any

import gpu
import numpy as np

from ...core.geometry import maps
from ...core.visibility import view_rows
from .. import pasting
from ..frame_input import FrameInput
from ..gpu import canvas as flat
from ..gpu import shaders
from ..gpu.canvas import Canvas
from ..gpu.pool import RenderTexture
from .tiles import Tiles

#: The GPU clips a portal that reaches no more than this many screens past its parent's tile.
_GUARD_BAND = 2.0
_SPARE = (0.0,) * 8


class Pastes:
    """Rows are the tree's. `places` has the corner of each view's tile in its buffer."""

    def __init__(self, inputs: FrameInput, tiles: Tiles, places: list[tuple[int, int]]) -> None:
        self._inputs, self._places = inputs, places
        tree = inputs.tree
        self._parents = tree.rows["parent"].tolist()
        self._passages = tree.rows["passage"].tolist()
        self._sizes = tiles.sizes.astype(int).tolist()
        self._corners, self._coarseness = tiles.corners.tolist(), tiles.coarseness.tolist()
        if len(self._parents) > 1:
            self._vertices, self._ranges = _triangles(inputs, tiles)
            self._batch = flat.batch(self._vertices) if len(self._vertices) else None

    def paste(self, rows: Sequence[int], source: RenderTexture) -> None:
        """Draw views from the buffer that they share into their parents, whose buffer is bound."""
        shader: Any = None
        last = was_coarse = None
        for row in rows:
            parent, (first, count) = self._parents[row], self._ranges[row]
            if not count:
                continue
            own, (x, y) = self._coarseness[row], self._places[parent]
            if (own > 1) != was_coarse:
                was_coarse = own > 1
                shader = shaders.paste("TILE", *("SMOOTH",) * was_coarse)
                shader.uniform_sampler("source", source.offscreen.texture_color)
                shader.uniform_float("tint", (1.0, 1.0, 1.0, pasting.PORTAL_ALPHA))
            if parent != last:
                last = parent
                gpu.state.viewport_set(x, y, *self._sizes[parent])
            (left, bottom), (start, base) = self._corners[parent], self._corners[row]
            scale, (width, height) = self._coarseness[parent] / own, self._sizes[row]
            shift = (left - start) / own - scale * x, (bottom - base) / own - scale * y
            shader.uniform_float(
                "placing", (scale, *shift, 0, *self._places[row], width, height, *_SPARE)
            )
            self._batch.draw_range(shader, elem_start=first, elem_count=count)
            self._inputs.triangles += count // 3

    def fill(self, rows: Sequence[int], canvas_of: Callable[[int], Canvas]) -> None:
        """Draw the fills of views that are shut."""
        inputs, tree, shown = self._inputs, self._inputs.tree, {}
        shader, fills = shaders.paste("COLOUR", "LINEAR_OUT"), inputs.fills
        for row in rows:
            parent, (first, count) = self._parents[row], self._ranges[row]
            if not count:
                continue
            own = fills[tree.table.passages[self._passages[row]].entry_key]
            gpu.state.viewport_set(*self._places[parent], *self._sizes[parent])
            if own.image is None:
                if own.colour not in shown:
                    shown[own.colour] = pasting.fill_colour(inputs, own)
                shader.uniform_float("tint", shown[own.colour])
                self._batch.draw_range(shader, elem_start=first, elem_count=count)
            elif (doorway := tree.view(row).doorway) is not None:
                triangles = self._vertices[first : first + count].tolist()
                pasting.fill(inputs, triangles, tree.view(parent), canvas_of(parent), doorway)
            inputs.triangles += count // 3


def _triangles(inputs: FrameInput, tiles: Tiles) -> tuple[Any, list[tuple[int, int]]]:
    """Corners in the parents' normalised device coordinates, and each row's first and count."""
    tree, table = inputs.tree, inputs.tree.table
    rows = tree.rows[1:]
    parents, which = rows["parent"], rows["passage"]
    portals = table.rows[which]
    surfaces = portals["surface"].copy()
    surfaces[:, :, 2] += portals["normal"] * rows["lift"][:, None]
    to_clip = tiles.world_to_clip[parents] @ surfaces
    in_eye = tree.rows["world_to_eye"][parents] @ surfaces
    limits = tree.rows["planes"][parents, : view_rows.SCREEN] @ in_eye

    points, firsts, counts = table.outlines
    counts = counts[which]
    starts, own = np.cumsum(counts) - counts, np.repeat(np.arange(len(rows)), counts)
    points = points[np.arange(len(own)) + (firsts[which] - starts)[own]][:, :, None]
    clip = (to_clip[own] @ points)[:, :, 0]
    corners = clip[:, :3] / np.maximum(clip[:, 3:], 1e-12)
    band = 1.0 + 2.0 * _GUARD_BAND * max(tree.lens.width, tree.lens.height) / tiles.sizes[parents]
    is_safe = (clip[:, 3] > 1e-9) & (np.abs(corners[:, :2]) < band[own]).all(axis=1)
    is_clear = (corners[:, 2] > -0.9999) & ((limits[own] @ points) > 0.0).all(axis=(1, 2))
    is_safe &= tiles.is_oblique[parents][own] | is_clear
    corners[:, 2] -= np.where(portals["opens_wall"], pasting.DEPTH_BIAS, -pasting.DEPTH_BIAS)[own]

    ranges = [(0, 0), *zip(starts.tolist(), counts.tolist(), strict=True)]
    clipped: list[tuple[float, float, float]] = []
    for row in (~np.logical_and.reduceat(is_safe, starts)).nonzero()[0].tolist():
        found = pasting.outline(table.passages[which[row]], to_clip[row], limits[row].tolist())
        ranges[row + 1] = len(corners) + len(clipped), len(found)
        clipped += found
    corners = np.concatenate((corners.clip(-1e9, 1e9), maps.array(clipped).reshape(-1, 3)))
    return corners.astype(np.float32), ranges
