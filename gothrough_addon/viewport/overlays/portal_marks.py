"""The lines that mark portals and links, as pairs of points in the world."""

import math
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.portals import outlines
from ...core.portals.opening import Opening
from ...core.visibility.light_portals import outline_triangles

#: As shares of a portal's shorter side. The outline is drawn inside Blender's own wire.
_INSET, _DASH, _ARROW = 0.02, 0.12, 0.6
_MOST_DASHES = 60
_ARC = np.linspace(0.0, 1.0, 25)
#: The step of an arc at which its head is.
_HEAD_AT = 17


@dataclass(frozen=True, eq=False)
class PortalMarks:
    """An opening's marks. Lines are shaped (n, 2, 3)."""

    surface: Array
    size: float
    edges: Array
    triangles: Array
    front: Array
    #: Its name is written if one of these points shows.
    anchors: Array
    top: Array

    @cached_property
    def solid(self) -> Array:
        return self._placed(self.edges)

    @cached_property
    def dashed(self) -> Array:
        lengths = np.linalg.norm(self.edges[:, 1] - self.edges[:, 0], axis=1)
        pitch = max(_DASH * self.size, float(lengths.sum()) / _MOST_DASHES)
        dashes, run = [], 0.0
        for (start, end), length in zip(self.edges, lengths.tolist(), strict=True):
            for n in range(math.floor(run / pitch), math.ceil((run + length) / pitch)):
                low, high = max(n * pitch - run, 0.0), min((n + 0.55) * pitch - run, length)
                if low < high:
                    dashes.append(start + np.outer((low, high), (end - start) / length))
            run += length
        return self._placed(maps.array(dashes))

    def _placed(self, flat: Array) -> Array:
        return flat @ self.surface[:3, :2].T + self.surface[:3, 2]


_shapes: WeakKeyDictionary[Opening, PortalMarks] = WeakKeyDictionary()


def shapes(opening: Opening) -> PortalMarks:
    if opening not in _shapes:
        width, height = opening.width, opening.height
        size = min(width, height)
        middle, inset = maps.array((0.0, height / 2.0)), _INSET * size
        shrink = 1.0 - 2.0 * inset / maps.array((width, height))
        length = _ARROW * min(size, height / 2.0)
        tip, barb = (0.0, -length), 0.3 * length
        lines = [((0.0, 0.0), tip), *(((x, barb - length), tip) for x in (-barb, barb))]
        front = np.insert(maps.array(lines), 2, inset, axis=2)
        heights = (0.85, 0.5, 0.15)
        _shapes[opening] = PortalMarks(
            opening.surface,
            size,
            (outlines.edges(opening) - middle) * shrink + middle,
            outlines.in_world(opening, outline_triangles(opening)),
            maps.apply(opening.frame, front),
            outlines.in_world(opening, maps.array([(0.0, z * height) for z in heights])),
            outlines.in_world(opening, maps.array((0.0, height - inset))),
        )
    return _shapes[opening]


def arrow(entry: Opening, exit: Opening, both_ways: bool) -> Array:
    """An arc from the top of one portal to the top of another, with a head for each way."""
    start, end = shapes(entry).top, shapes(exit).top
    span, size = maps.length(end - start), min(entry.height, exit.height)
    rise = max(0.2 * span, 0.3 * size)
    # The ends lean out of their fronts, so two sides of one doorway have arcs of their own.
    lift, lean = maps.array((0.0, 0.0, rise)), 0.4 * min(rise, size)
    first, second = start + lift + entry.normal * lean, end + lift + exit.normal * lean
    if span < 0.1 * size:
        first, second = first + entry.frame[:3, 0] * rise, second - entry.frame[:3, 0] * rise
    t, s = _ARC[:, None], 1.0 - _ARC[:, None]
    points = s**3 * start + 3.0 * s * s * t * first + 3.0 * s * t * t * second + t**3 * end
    head = 0.06 * size + 0.015 * span
    heads = [_head(way, head) for way in ((points, points[::-1]) if both_ways else (points,))]
    return np.concatenate((np.stack((points[:-1], points[1:]), axis=1), *heads))


def _head(points: Array, size: float) -> Array:
    return arrow_head(points[_HEAD_AT], points[_HEAD_AT] - points[_HEAD_AT - 1], size)


def arrow_head(tip: Array, way: Array, size: float) -> Array:
    """Four barbs, so that it shows from any side."""
    way = maps.unit(way) if way.any() else maps.IDENTITY[:3, 2]
    side, other = maps.across(way)
    barbs = tip + (0.4 * np.array((side, -side, other, -other)) - way) * size
    return np.stack((barbs, np.broadcast_to(tip, barbs.shape)), axis=1)
