"""Finding the point of a surface that each texel of its chart stands for."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..geometry.maps import Array
from .charts import Charts
from .surfaces import Rows, Surfaces, spread, unit_rows

#: In texels: how far from its triangle's edges a texel is measured, clear of any wall there.
_MARGIN = 0.1
#: In texels: keeps a point off the plane of another surface, as both tend to lie at round numbers.
_NUDGE = (0.031, 0.023)
#: About how many pairs of a texel and a triangle are in memory at once.
_AT_ONCE = 300_000


@dataclass(frozen=True, eq=False)
class Texels:
    """Those that linear filtering can read, in the order of their charts."""

    charts: Rows
    #: The column and row in its chart.
    cells: Rows
    triangles: Rows
    #: Where it is measured, on its triangle; and the way there from its centre, in texels.
    points: Array
    offsets: Array
    normals: Array
    #: For each chart, whether it lies over itself, as a spiral ramp does.
    overlaps: Any


def find(surfaces: Surfaces, charts: Charts) -> Texels:
    total, own = int(charts.starts[-1]), charts.of_triangle
    nearest, winners = np.full(total, np.inf, np.float32), np.zeros(total, np.int32)
    shares, heights = np.zeros((total, 3), np.float32), np.zeros(total, np.float32)
    overlaps = np.zeros(len(charts.sizes), bool)

    flat = charts.places[surfaces.triangles]
    work = np.cumsum((np.ptp(flat, axis=1) + 2.0).prod(axis=1))
    ends = np.unique(np.append(work.searchsorted(np.arange(0, work[-1], _AT_ONCE)), len(flat)))
    for first, end in itertools.pairwise(ends.tolist()):
        covered, cells = _covered(flat[first:end])
        for part in range(0, len(covered), _AT_ONCE):
            rows, at = covered[part : part + _AT_ONCE] + first, cells[part : part + _AT_ONCE]
            weights, gaps = _nearest(flat[rows], at + _NUDGE)
            index = charts.starts[own[rows]] + at[:, 1] * charts.sizes[own[rows], 0] + at[:, 0]
            above = (weights * charts.heights[surfaces.triangles[rows]]).sum(axis=1)
            before = np.where(nearest[index] < 0.3, heights[index], above)

            order = np.argsort(-gaps, kind="stable")
            order = order[gaps[order] < nearest[index[order]]]
            won = index[order]
            nearest[won], winners[won] = gaps[order], rows[order]
            shares[won], heights[won] = weights[order], above[order]
            apart = np.maximum(np.abs(above - before), np.abs(above - heights[index]))
            overlaps[own[rows[(gaps < 0.3) & (apart > 1.5 * charts.texels[own[rows]])]]] = True

    (used,) = (nearest < np.inf).nonzero()
    triangles, shares = winners[used].astype(np.intp), shares[used].astype(float)
    shares /= shares.sum(axis=1, keepdims=True)
    corners, which = surfaces.triangles[triangles], own[triangles]
    row, column = np.divmod(used - charts.starts[which], charts.sizes[which, 0])
    points, normals, places = (
        np.sum([values[corners[:, n]] * shares[:, n, None] for n in range(3)], axis=0)
        for values in (surfaces.positions, surfaces.normals, charts.places)
    )
    cells = np.column_stack((column, row))
    return Texels(which, cells, triangles, points, places - cells, unit_rows(normals), overlaps)


def _covered(flat: Array) -> tuple[Rows, Rows]:
    """Pairs of a triangle and a texel that is less than one away from it along both axes."""
    bottoms = np.floor(flat[:, :, 1].min(axis=1)).astype(np.intp)
    rows, steps = spread(np.ceil(flat[:, :, 1].max(axis=1)).astype(np.intp) - bottoms + 1)
    y, start = (bottoms[rows] + steps)[:, None], flat[rows]
    way = np.roll(start, -1, axis=1) - start
    rise = np.where(np.abs(way[:, :, 1]) < 1e-9, 1e-9, way[:, :, 1])
    enter, leave = np.sort([(y + side - start[:, :, 1]) / rise for side in (-1.0, 1.0)], axis=0)
    meets = (enter <= 1.0) & (leave >= 0.0)
    x = start[:, :, 0] + way[:, :, 0] * np.clip((enter, leave), 0.0, 1.0)
    left = np.floor(x.min(axis=(0, 2), where=meets, initial=1e9)).astype(np.intp).clip(0)
    right = np.ceil(x.max(axis=(0, 2), where=meets, initial=-1.0) - 1e-9).astype(np.intp)
    spans, across = spread(np.maximum(right - left + 1, 0))
    return rows[spans], np.column_stack((left[spans] + across, y[spans, 0]))


def _nearest(flat: Array, points: Any) -> tuple[Array, Array]:
    """The corners' weights at each triangle's nearest point, within the margin, and how far."""
    sides = np.linalg.norm(flat[:, (1, 2, 0)] - flat[:, (2, 0, 1)], axis=2) + 1e-9
    around = sides.sum(axis=1, keepdims=True)
    radii = np.abs(_cross(flat[:, 1] - flat[:, 0], flat[:, 2] - flat[:, 0]))[:, None] / around
    scales = np.maximum(1.0 - _MARGIN / (radii + 1e-12), 0.5)
    middle = sides / around
    centres = (flat * middle[:, :, None]).sum(axis=1, keepdims=True)
    starts = centres + (flat - centres) * scales[:, :, None] - points[:, None]

    ways = np.roll(starts, -1, axis=1) - starts
    along = np.clip(-(starts * ways).sum(axis=2) / ((ways * ways).sum(axis=2) + 1e-18), 0.0, 1.0)
    gaps = np.linalg.norm(starts + ways * along[:, :, None], axis=2)
    rows, edge = np.arange(len(flat)), gaps.argmin(axis=1)
    weights = np.zeros((len(flat), 3))
    weights[rows, edge], weights[rows, (edge + 1) % 3] = 1.0 - along[rows, edge], along[rows, edge]

    areas = _cross(starts, ways)[:, (1, 2, 0)]
    inside = (areas > 0.0).all(axis=1) | (areas < 0.0).all(axis=1)
    weights[inside] = areas[inside] / areas[inside].sum(axis=1, keepdims=True)
    return middle + (weights - middle) * scales, np.where(inside, 0.0, gaps[rows, edge])


def _cross(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
