"""The edges of an opening, and points spread over it."""

from collections import Counter
from weakref import WeakKeyDictionary

import numpy as np

from . import maps
from .maps import Array
from .opening import Opening

#: Points are spread on a grid with this many to a side.
GRID = 7

_spread: WeakKeyDictionary[Opening, Array] = WeakKeyDictionary()


def in_world(opening: Opening, flat: Array) -> Array:
    """Points given by their X and Z in the opening's frame."""
    return flat @ opening.surface[:3, :2].T + opening.surface[:3, 2]


def edges(opening: Opening) -> Array:
    """The outline's edges in the frame's X and Z, holes included, shaped (n, 2, 2)."""
    pairs = (zip(part, part[1:] + part[:1], strict=True) for part in opening.parts)
    counts = Counter(tuple(sorted(edge)) for part in pairs for edge in part)
    return maps.array([edge for edge, count in counts.items() if count == 1])


def spread(opening: Opening) -> Array:
    """A grid over the opening, in the world, with the points outside it moved onto its edge."""
    if opening not in _spread:
        shares = np.linspace(0.0, 1.0, GRID)
        grid = maps.array([(x - 0.5, z) for x in shares for z in shares])
        grid *= opening.width, opening.height
        starts, ends = edges(opening).transpose(1, 0, 2)
        ways, reaches = ends - starts, grid[:, None] - starts
        along = (reaches * ways).sum(axis=2) / (ways * ways).sum(axis=1)
        on_edges = starts + ways * np.clip(along, 0.0, 1.0)[:, :, None]
        nearest = np.linalg.norm(on_edges - grid[:, None], axis=2).argmin(axis=1)
        points = in_world(opening, grid)
        outside = [not opening.covers(point) for point in points]
        points[outside] = in_world(opening, on_edges[np.arange(len(grid)), nearest])[outside]
        _spread[opening] = points
    return _spread[opening]
