"""Unwrapping: cutting surfaces into nearly flat charts, and packing those into one image.

A chart's edges run through the centres of its outermost texels. So linear filtering never reads
another chart, no padding is needed, and two charts that meet are measured at the same places.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..geometry.maps import Array
from .surfaces import Rows, Surfaces, numbered, sums, unit_rows

#: Faces whose normals have at least this cosine may share a chart.
_FLAT = 0.8
#: Favours one axis a little, or rounding would split a wall that stands at 45°.
_AXIS_WEIGHTS = (1.0, 1.013, 1.027)
#: In texels: keeps a GPU's rounding from reaching the next chart.
_INSET = 0.02
#: A chart of more texels than this is cut in two if it fills less than this share of them.
_LARGE, _SPARSE = 4096, 0.25


@dataclass(frozen=True, eq=False)
class Charts:
    #: The chart of each triangle.
    of_triangle: Rows
    #: For each face corner: its place in its chart in texels, and its height above the chart.
    places: Array
    heights: Array
    #: For each chart: its width and height in texels, and the length of a texel.
    sizes: Rows
    texels: Array
    is_sparse: Any
    #: For each chart, two rows: the step in the world from a texel to the next in X, and in Y.
    steps: Array

    @cached_property
    def starts(self) -> Rows:
        """With all charts' texels in one row, where each chart begins, and the end."""
        return np.append(0, np.cumsum(self.sizes.prod(axis=1)))


class Unwrapper:
    """Finds charts. It never cuts a face, since a corner has only one place in the image."""

    def __init__(self, surfaces: Surfaces) -> None:
        self._surfaces, triangles = surfaces, surfaces.triangles
        self._faces = components(len(surfaces.positions), triangles[:, :2], triangles[:, 1:])
        self._faces = numbered(self._faces[triangles[:, :1]])
        count = self._faces.max() + 1
        normals = unit_rows(sums(self._faces, surfaces.area_vectors, count))[self._faces]
        axes = np.abs(normals * _AXIS_WEIGHTS).argmax(axis=1)
        self._groups = 2 * axes + (normals[np.arange(len(axes)), axes] < 0.0)

        #: The corners of each triangle's three edges, and the pairs of edges that lie together.
        self.edges = np.stack((triangles, np.roll(triangles, -1, axis=1)), axis=2).reshape(-1, 2)
        sectors = np.zeros(len(surfaces.positions))
        sectors[triangles] = surfaces.sectors[:, None]
        points = numbered(np.column_stack((surfaces.positions.round(4), sectors)))
        ends = np.sort(points[self.edges], axis=1)
        # Sorted by normal too, so that of the four faces where two boxes meet, like ones pair up.
        order = np.lexsort((np.repeat(self._groups, 3), *ends.T))
        same = (ends[order[1:]] == ends[order[:-1]]).all(axis=1)
        pairs = np.column_stack((order[:-1][same], order[1:][same]))
        a, b = pairs.T // 3
        self.pairs = pairs[(normals[a] * normals[b]).sum(axis=1) > _FLAT]

    def charts(self, texel: float, longest: int) -> Charts:
        """A chart that would be more than `longest` texels along gets larger ones."""
        surfaces, (a, b) = self._surfaces, self.pairs.T // 3
        joined = (self._groups[a] == self._groups[b]) & (
            surfaces.instances[a] == surfaces.instances[b]
        )
        faces = components(self._faces.max() + 1, self._faces[a[joined]], self._faces[b[joined]])
        own = numbered(faces[self._faces][:, None])
        count = own.max() + 1
        normals = unit_rows(sums(own, surfaces.area_vectors, count))
        axes = self._axes(own, normals, self.pairs[joined])

        corners = surfaces.triangles.ravel()
        of_corner = np.repeat(own, 3)
        flat = np.einsum("nij,nj->ni", axes[of_corner], surfaces.positions[corners])
        order = np.argsort(of_corner, kind="stable")
        firsts = of_corner[order].searchsorted(np.arange(count))
        low, high = (way.reduceat(flat[order], firsts) for way in (np.minimum, np.maximum))
        lengths = (high - low)[:, :2]

        texels = np.maximum(lengths.max(axis=1) / longest, texel)
        cells = np.ceil(lengths / texels[:, None] - 1e-3)
        bends = (surfaces.normals[corners] * normals[of_corner]).sum(axis=1) < 0.97
        is_curved = np.bincount(of_corner, bends, count)[:, None] > 0
        cells = np.where(is_curved & (lengths > texel / 2.0), np.maximum(cells, 3), cells)
        cells[lengths < texel / 8.0] = 0
        shares = (flat - low[of_corner])[:, :2] / np.maximum(lengths, 1e-30)[of_corner]
        inset = _INSET * (cells[of_corner] > 0)
        places, heights = np.zeros((len(surfaces.positions), 2)), np.zeros(len(surfaces.positions))
        places[corners] = inset + shares * (cells[of_corner] - 2.0 * inset)
        heights[corners] = flat[:, 2]

        areas = np.bincount(own, np.linalg.norm(surfaces.area_vectors, axis=1), count) / 2.0
        is_sparse = (cells.prod(axis=1) > _LARGE) & (areas < _SPARSE * lengths.prod(axis=1))
        steps = axes[:, :2] * (lengths / np.maximum(cells - 2.0 * _INSET, 0.5))[:, :, None]
        return Charts(own, places, heights, cells.astype(np.intp) + 1, texels, is_sparse, steps)

    def split(self, charts: Charts, which: Any, by_height: bool) -> None:
        """Have some charts cut in two from now on: into layers, or else across their length."""
        triangles, own = self._surfaces.triangles, charts.of_triangle
        along = charts.places[triangles[:, :], charts.sizes.argmax(axis=1)[own, None]]
        values = (charts.heights[triangles] if by_height else along).mean(axis=1)
        values = (np.bincount(self._faces, values) / np.bincount(self._faces))[self._faces]
        middles = np.bincount(own, values) / np.bincount(own)
        upper = which[own] & (values > middles[own])
        self._groups = numbered(np.column_stack((self._groups, upper)))

    def _axes(self, own: Rows, normals: Array, inner: Rows) -> Array:
        """Each chart's frame, turned so that most of its outline runs along the image's axes."""
        across = unit_rows(np.cross(normals, np.identity(3)[np.abs(normals).argmin(axis=1)]))
        up = np.cross(normals, across)
        outer = np.ones(len(self.edges), bool)
        outer[inner.ravel()] = False
        charts, ends = np.repeat(own, 3)[outer], self._surfaces.positions[self.edges[outer]]
        ways = ends[:, 1] - ends[:, 0]
        x, y = (ways * across[charts]).sum(axis=1), (ways * up[charts]).sum(axis=1)
        # Four times an edge's angle is the same for all sides of a rectangle.
        angles, weights = 4.0 * np.arctan2(y, x), x * x + y * y
        votes = np.column_stack((np.sin(angles), np.cos(angles))) * weights[:, None]
        turns = np.arctan2(*sums(charts, votes, len(normals)).T)[:, None] / 4.0
        across = across * np.cos(turns) + up * np.sin(turns)
        return np.stack((across, np.cross(normals, across), normals), axis=1)


def components(count: int, a: Any, b: Any) -> Rows:
    """For each of `count` things, the least of those that pairs `a`, `b` connect it to."""
    labels, a, b = np.arange(count), a.ravel(), b.ravel()
    while (apart := labels[a] != labels[b]).any():
        a, b = a[apart], b[apart]
        labels[np.maximum(labels[a], labels[b])] = np.minimum(labels[a], labels[b])
        while (labels != (roots := labels[labels])).any():
            labels = roots
    return labels


def pack(sizes: Rows) -> tuple[Rows, tuple[int, int]]:
    """Rectangles on shelves, the tallest first: each one's corner, and the size of it all."""
    width = max(int(1.05 * sizes.prod(axis=1).sum() ** 0.5) + 1, int(sizes[:, 0].max()))
    order = np.argsort(-sizes[:, 1], kind="stable")
    edges = np.append(0, np.cumsum(sizes[order, 0]))
    corners, first, top = np.empty_like(sizes), 0, 0
    while first < len(order):
        end = int(edges.searchsorted(edges[first] + width, side="right")) - 1
        corners[order[first:end], 0] = edges[first:end] - edges[first]
        corners[order[first:end], 1] = top
        first, top = end, top + int(sizes[order[first], 1])
    return corners, (width, top)
