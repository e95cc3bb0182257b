"""Runs of triangles with their bounding boxes, and testing many boxes against many frusta."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import maps
from .maps import Array

#: A run has at least this many triangles, about as many as cost what a draw call does.
_LEAST_RUN, _MOST_RUNS = 48, 96
_MOST_TESTS = 1 << 20


def spatial_order(corners: NDArray[Any]) -> NDArray[np.intp]:
    """An order of triangles in which runs are compact: by size, and then along a Z curve."""
    low, high = corners.min(axis=1), corners.max(axis=1)
    least, span = low.min(axis=0), max(float((high.max(axis=0) - low.min(axis=0)).max()), 1e-30)
    cells = (((low + high) / 2.0 - least) * (1023.0 / span)).astype(np.int64)
    for shift, mask in ((16, 0x030000FF), (8, 0x0300F00F), (4, 0x030C30C3), (2, 0x09249249)):
        cells = (cells | cells << shift) & mask
    is_wide = (high - low)[:, :2].max(axis=1) > span / 3.0
    # Levels are wide and low, so X and Y decide first.
    codes = cells[:, 0] << 2 | cells[:, 1] << 1 | cells[:, 2] | is_wide.astype(np.int64) << 31
    return np.argsort(codes, kind="stable")


def runs(positions: NDArray[Any], triangles: NDArray[np.int32]) -> Array:
    """A row for each run: its first triangle, how many it has, its centre and its half extents."""
    size = max(_LEAST_RUN, -(-len(triangles) // _MOST_RUNS))
    firsts, points = np.arange(0, len(triangles), size), positions[triangles.ravel()]
    low, high = (each.reduceat(points, 3 * firsts) for each in (np.minimum, np.maximum))
    counts = np.minimum(size, len(triangles) - firsts)
    # A little more, for float32's rounding.
    extents = (high - low) * 0.50001 + 1e-6
    return maps.array(np.column_stack((firsts, counts, (low + high) / 2.0, extents)))


def within(planes: Array, boxes: Array) -> NDArray[np.bool_]:
    """For each frustum of (v, n, 4) planes, which boxes may reach into it.

    A box is a row of its centre and its half extents.
    """
    most = _MOST_TESTS // (planes.shape[1] * len(boxes) + 1) + 1
    if len(planes) > most:
        return np.vstack(
            [within(planes[at : at + most], boxes) for at in range(0, len(planes), most)]
        )
    normals = planes[:, :, :3]
    heights = np.concatenate((normals, np.abs(normals)), 2) @ boxes.T + planes[:, :, 3:]
    return np.minimum.reduce(heights, 1) >= 0.0
