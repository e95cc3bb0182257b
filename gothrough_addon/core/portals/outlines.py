"""Ready outlines, the edges of an opening, and points spread over it."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from ..geometry import maps, polygons
from ..geometry.maps import Array
from ..geometry.polygons import Polygon
from .opening import Opening

KINDS = ("RECTANGLE", "ELLIPSE", "ARCH")
#: The sides of half an ellipse. The number is even, so that a corner is at its very top.
_SIDES = 16

#: Points are spread on a grid with this many to a side.
GRID = 7

_spread: WeakKeyDictionary[Opening, Array] = WeakKeyDictionary()


def ready(kind: str, width: float, height: float) -> Polygon:
    """One of `KINDS`, with its bottom centre at the origin."""
    half = width / 2.0
    if kind == "RECTANGLE":
        return polygons.rectangle(-half, 0.0, half, height)
    angles = [math.pi * step / _SIDES for step in range(2 * _SIDES)]
    if kind == "ELLIPSE":
        return [(half * math.sin(a), height * (1.0 - math.cos(a)) / 2.0) for a in angles]
    # An arch too low for a semicircle is flattened.
    rise = min(half, height / 2.0)
    top = [(half * math.cos(a), height - rise * (1.0 - math.sin(a))) for a in angles[: _SIDES + 1]]
    return [(-half, 0.0), (half, 0.0), *top]


def kind_of(opening: Opening) -> str | None:
    """The one of `KINDS` that an opening is, if any."""
    area = sum(map(polygons.area, opening.parts))
    margin = opening.grain + 1e-4 * opening.radius
    for kind in KINDS:
        outline = ready(kind, opening.width, opening.height)
        if abs(polygons.area(outline) - area) < 8.0 * margin * opening.radius and all(
            opening.covers(point, margin) for point in in_world(opening, maps.array(outline))
        ):
            return kind
    return None


def in_world(opening: Opening, flat: Array) -> Array:
    """Points given by their X and Z in the opening's frame."""
    return flat @ opening.surface[:3, :2].T + opening.surface[:3, 2]


def edges(opening: Opening) -> Array:
    """The outline's edges in the frame's X and Z, holes included, shaped (n, 2, 2)."""
    pairs = (zip(part, part[1:] + part[:1], strict=True) for part in opening.parts)
    # Neighbours run along a shared edge in opposite ways. Faces that lie on each other do not.
    found = dict.fromkeys(edge for part in pairs for edge in part)
    return maps.array([sorted((a, b)) for a, b in found if (b, a) not in found])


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
