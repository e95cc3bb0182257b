"""The outline of the empty space around a point, among segments in a plane."""

import math
from typing import NamedTuple

import numpy as np

from ...core.geometry import maps, polygons
from ...core.geometry.maps import Array
from ...core.geometry.polygons import Point, Polygon
from . import sections

_RAYS = 48
#: Corners are found to within this, where two sides do not simply meet.
_FINE = 1e-4
#: A gap narrower than this, such as that under a door frame, is not followed.
_CRACK = 0.03
_MOST_RAYS = 400


class _EdgeHit(NamedTuple):
    """What a ray meets: how far away, and the unit normal and distance of that segment's line."""

    angle: float
    distance: float
    normal: Point
    offset: float

    @property
    def point(self) -> Point:
        return self.distance * math.cos(self.angle), self.distance * math.sin(self.angle)

    def shares_line(self, other: "_EdgeHit") -> bool:
        return (
            math.dist(self.normal, other.normal) < 1e-3 and abs(self.offset - other.offset) < _FINE
        )


def trace(segments: Array, centre: Array, reach: float) -> Polygon | None:
    """The space around `centre`, anticlockwise, unless it is open further than `reach`.

    Where something juts into it and hides a part, the outline passes over that thing.
    """
    segments = segments - centre
    near = (segments.min(axis=1) < reach).all(axis=1) & (segments.max(axis=1) > -reach).all(axis=1)
    segments = segments[near]
    # Rays off the axes do not run along the joints of a model.
    angles = 0.013 + np.arange(_RAYS) * 2.0 * math.pi / _RAYS
    ring = _cast(segments, angles, reach)
    ring = [
        hit
        for before, hit, after in zip(ring[-1:] + ring[:-1], ring, ring[1:] + ring[:1], strict=True)
        if not _is_crack(segments, before, hit, after, reach)
    ]
    if any(hit.distance > reach for hit in ring):
        return None

    corners: Polygon = []
    shadowed, budget = False, _MOST_RAYS
    last = ring[0]._replace(angle=ring[0].angle + 2.0 * math.pi)
    pending = list(zip(ring, [*ring[1:], last], strict=True))[::-1]
    while pending:
        a, b = pending.pop()
        if a.shares_line(b):
            continue
        if (corner := _corner(segments, a, b, reach)) is not None:
            corners.append(corner)
            continue
        budget -= 1
        if budget < 0:
            return None
        (middle,) = _cast(segments, maps.array([(a.angle + b.angle) / 2.0]), reach)
        aperture = (b.angle - a.angle) * min(a.distance, b.distance)
        if aperture < _FINE or middle.distance > 1.5 * max(a.distance, b.distance):
            corners += a.point, b.point
            shadowed |= math.dist(a.point, b.point) > 10.0 * _FINE
        else:
            pending += (middle, b), (a, middle)
    if len(corners) < 3:
        return None
    hull = polygons.hull(corners)
    if shadowed and polygons.area(corners) < 0.9 * polygons.area(hull):
        return None
    return [(x + centre[0], z + centre[1]) for x, z in (hull if shadowed else corners)]


def _cast(segments: Array, angles: Array, reach: float) -> list[_EdgeHit]:
    ways = np.stack((np.cos(angles), np.sin(angles)), axis=1)
    distances, rows = sections.cast(segments, np.zeros(2), ways)
    hits = []
    for angle, way, distance, row in zip(angles, ways, distances.tolist(), rows, strict=True):
        if distance > reach:
            hits.append(_EdgeHit(angle, math.inf, (0.0, 0.0), math.inf))
            continue
        x, z = maps.unit(segments[row, 1] - segments[row, 0])
        normal = maps.array((z, -x)) * math.copysign(1.0, z * way[0] - x * way[1])
        hits.append(_EdgeHit(angle, distance, tuple(normal.tolist()), normal @ segments[row, 0]))
    return hits


def _is_crack(
    segments: Array, before: _EdgeHit, hit: _EdgeHit, after: _EdgeHit, reach: float
) -> bool:
    beside = max(before.distance, after.distance)
    if hit.distance <= beside + _CRACK or beside > reach:
        return False
    others = _cast(segments, hit.angle + maps.array((-1.0, 1.0)) * _CRACK / beside, reach)
    return all(other.distance < min(hit.distance, 2.0 * beside) - 3.0 * _CRACK for other in others)


def _corner(segments: Array, a: _EdgeHit, b: _EdgeHit, reach: float) -> Point | None:
    """Where the lines of two hits meet, if that is between them and nothing is in the way."""
    (p, q), (r, s) = a.normal, b.normal
    turn = p * s - q * r
    if abs(turn) < 1e-4:
        return None
    x, z = (a.offset * s - q * b.offset) / turn, (p * b.offset - a.offset * r) / turn
    past = (math.atan2(z, x) - a.angle + 1e-9) % (2.0 * math.pi)
    if past > b.angle - a.angle + 2e-9:
        return None
    distance = math.hypot(x, z)
    aside = maps.array((0.0, -1.0, 1.0)) * _CRACK / distance
    at, *beside = _cast(segments, a.angle + past + aside, reach)
    is_gap = beside[0].shares_line(a) and beside[1].shares_line(b)
    if at.distance < distance - _FINE or (at.distance > distance + _FINE and not is_gap):
        return None
    return x, z
