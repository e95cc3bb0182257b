"""Splitting a concave mesh into a few parts that are nearly convex.

The mesh is cut along a coarse grid. Cells of open air inside its hull are its hollows, and the
parts are the largest boxes of cells that keep out of those. The mesh need not be closed.
"""

import numpy as np
from numpy.typing import NDArray

from . import maps
from .convex_hull import ConvexHull, Indices
from .maps import Array
from .triangles import area_vectors, triangle_areas

MOST_PARTS = 10
#: Along each axis: the cells of an even grid, and the flat faces that get a thin cell of their own.
_CELLS, _MOST_FLATS = 10, 4
#: Half of such a cell's thickness, as a share of the mesh's.
_SLIVER = 1e-3
#: A mesh whose hollows are less than this share of its hull counts as convex.
_SHALLOW = 0.04
#: The least share of the surface that is worth a part.
_LEAST_AREA = 0.005

Cells = NDArray[np.bool_]


def split(triangles: Array, hull: ConvexHull) -> list[Array]:
    """The points of each part of a mesh that has this hull. Nothing, if the hull will do."""
    lines = [_grid_lines(triangles, axis) for axis in range(3)]
    for axis, own in enumerate(lines):
        triangles = _sliced(triangles, axis, own[1:-1])
    middles, areas = triangles.mean(axis=1), np.zeros([len(own) - 1 for own in lines])
    cells = tuple(own[1:-1].searchsorted(middles[:, axis]) for axis, own in enumerate(lines))
    np.add.at(areas, cells, triangle_areas(triangles))

    centres = np.stack(np.meshgrid(*((o[1:] + o[:-1]) / 2.0 for o in lines), indexing="ij"), -1)
    depths = (hull.offsets - np.einsum("xyzk,fk->xyzf", centres, hull.normals)).min(axis=3)
    hollows = _open_air(areas <= 1e-9 * areas.max()) & (depths > 0.02 * hull.inner_radius)
    volumes = np.einsum("x,y,z->xyz", *(np.diff(own) for own in lines))
    if volumes[hollows].sum() < _SHALLOW * hull.volume:
        return []

    boxes, left, chosen = _largest_boxes(hollows), areas.copy(), []
    while len(chosen) < MOST_PARTS:
        gains = _sums(left, boxes)
        if chosen and gains.max() < _LEAST_AREA * areas.sum():
            break
        chosen.append(box := boxes[gains.argmax()])
        left[tuple(slice(*ends) for ends in box)] = 0.0
    # What no box holds goes to the nearest.
    ends = maps.array([[own[i] for own, i in zip(lines, box, strict=True)] for box in chosen])
    places = centres[..., None, :]
    gaps = np.maximum(np.maximum(ends[:, :, 0] - places, places - ends[:, :, 1]), 0.0)
    distances = np.linalg.norm(gaps, axis=-1)
    holds = distances <= distances.min(axis=-1, keepdims=True)
    parts = (triangles[holds[(*cells, n)]].reshape(-1, 3) for n in range(len(chosen)))
    return [points for points in parts if len(points)]


def _grid_lines(triangles: Array, axis: int) -> Array:
    """Even lines, and a pair close round each large flat face, so that a part can end there."""
    low, high = float(triangles[..., axis].min()), float(triangles[..., axis].max())
    size = max(high - low, 1e-9)
    shares = (triangles[..., axis] - low) / size
    is_flat = np.ptp(shares, axis=1) < 0.1 * _SLIVER
    places = np.round(shares[is_flat, 0] / _SLIVER).astype(np.intp)
    areas = np.abs(area_vectors(triangles)[:, axis])
    totals = np.bincount(places, areas[is_flat], 1).astype(float)
    flats: list[float] = []
    for place in np.argsort(-totals, kind="stable")[: 4 * _MOST_FLATS].tolist():
        share = place * _SLIVER
        is_apart = all(abs(share - other) > 3.0 * _SLIVER for other in (0.0, 1.0, *flats))
        if is_apart and len(flats) < _MOST_FLATS and totals[place] > 0.01 * areas.sum():
            flats.append(share)
    even = (n / _CELLS for n in range(1, _CELLS))
    inner = [share for share in even if all(abs(share - flat) > 0.5 / _CELLS for flat in flats)]
    inner += [flat + side for flat in flats for side in (-_SLIVER, _SLIVER)]
    return low + size * maps.array([0.0, *sorted(inner), 1.0])


def _sliced(triangles: Array, axis: int, places: Array) -> Array:
    """The same surface, with no triangle across any of these places on an axis."""
    done = []
    for place in places.tolist():
        heights = triangles[..., axis] - place
        is_above = heights > 0.0
        counts = is_above.sum(axis=1)
        is_cut = (counts > 0) & (heights.min(axis=1) < 0.0)
        done.append(triangles[counts == 0])
        # Turned so that the first corner is alone on its side.
        is_tip_above = counts[is_cut] == 1
        order = (
            (is_above[is_cut] == is_tip_above[:, None]).argmax(axis=1)[:, None] + (0, 1, 2)
        ) % 3
        rows = np.flatnonzero(is_cut)[:, None]
        (a, b, c), (u, v, w) = triangles[rows, order].transpose(1, 0, 2), heights[rows, order].T
        ab, ac = a + (b - a) * (u / (u - v))[:, None], a + (c - a) * (u / (u - w))[:, None]
        pieces = np.array(((a, ab, ac), (ab, b, c), (ab, c, ac))).transpose(0, 2, 1, 3)
        goes_on = np.array((is_tip_above, ~is_tip_above, ~is_tip_above))
        done.append(pieces[~goes_on])
        triangles = np.concatenate((triangles[(counts > 0) & ~is_cut], pieces[goes_on]))
    return np.concatenate((*done, triangles))


def _open_air(empty: Cells) -> Cells:
    """The empty cells that can be reached from outside."""
    reached = np.pad(np.zeros_like(empty), 1, constant_values=True)
    while True:
        beside = [np.roll(reached, step, axis) for axis in range(3) for step in (-1, 1)]
        grown = np.logical_or.reduce(beside)[1:-1, 1:-1, 1:-1] & empty
        if np.array_equal(grown, reached[1:-1, 1:-1, 1:-1]):
            return grown
        reached[1:-1, 1:-1, 1:-1] = grown


def _largest_boxes(blocked: Cells) -> Indices:
    """The boxes of free cells that cannot grow: for each axis, the first line and the last."""
    counts, spans, wider = blocked.astype(np.int16), [], []
    for axis, size in enumerate(blocked.shape):
        starts, ends = np.triu_indices(size + 1, 1)
        running = np.insert(counts, 0, 0, axis).cumsum(axis, dtype=np.int16)
        counts = running.take(ends, axis) - running.take(starts, axis)
        spans.append(np.column_stack((starts, ends)))
        rows = np.full((size + 2, size + 2), len(starts))
        rows[starts, ends] = np.arange(len(starts))
        wider.append((rows[starts - 1, ends], rows[starts, ends + 1]))
    is_free = np.pad(counts == 0, (0, 1))
    found = np.argwhere(is_free)
    for axis in range(3):
        for rows in wider[axis]:
            grown = found.copy()
            grown[:, axis] = rows[found[:, axis]]
            found = found[~is_free[tuple(grown.T)]]
    return np.stack([own[found[:, axis]] for axis, own in enumerate(spans)], axis=1)


def _sums(values: Array, boxes: Indices) -> Array:
    running = np.pad(values, (1, 0)).cumsum(0).cumsum(1).cumsum(2)
    x, y, z = boxes.transpose(1, 0, 2)
    corners = running[x[:, :, None, None], y[:, None, :, None], z[:, None, None, :]]
    return np.diff(np.diff(np.diff(corners, axis=1), axis=2), axis=3).ravel()
