"""A level as sound meets it, and the legs that a way can have within one space."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.meshes import MeshInstance
from ..geometry.spaces import Space
from ..geometry.spatial_index import SpatialIndex
from ..geometry.triangles import triangle_areas
from ..geometry.vec3 import Vec3
from ..portals.passage import Passage, Passages
from .barriers import Barriers, Line

#: In metres: sound passes an object that is smaller than this every way.
SMALLEST_BARRIER = 0.6
#: In metres: surfaces that follow each other this closely are one wall.
WALL_DEPTH = 0.5
#: A space's barriers are this many triangles, the largest.
MOST_TRIANGLES = 20_000
_MOST_VANTAGES, _MOST_BEHIND_WALLS, _MOST_PIERCINGS, _MOST_GLANCES = 512, 8, 24, 4

_triangles: WeakKeyDictionary[MeshInstance, Array] = WeakKeyDictionary()


@dataclass(frozen=True)
class Leg:
    """The part of a way in one space, and how far along it each surface that it pierces is."""

    points: list[Vec3]
    length: float
    surfaces: Sequence[float] = ()


class Acoustics:
    """The level at one moment. It takes over each space that is as it was `before`."""

    def __init__(
        self,
        solids: SpatialIndex[MeshInstance],
        passages: Passages,
        metre: float,
        before: "Acoustics | None" = None,
    ) -> None:
        self.passages, self.metre, self._solids = passages.walkable, metre, solids
        self._spaces: dict[Space, AcousticSpace] = {}
        known = before._inherited | before._spaces if before and before.metre == metre else {}
        self._inherited: dict[Space, AcousticSpace] = {
            space: known[space] for space in self.passages.spaces if space in known
        }

    def of(self, space: Space) -> "AcousticSpace":
        if space not in self._spaces:
            index, own = self._solids.of(space), self.passages.of(space)
            rows = np.flatnonzero(2.0 * index.extents.max(axis=1) >= SMALLEST_BARRIER * self.metre)
            walls = [_triangles_of(index.items[row]) for row in rows.tolist()]
            arriving = (p for p in self.passages.everywhere if p.exit_space == space)
            backs = (p.way_back for p in arriving if own.entered_at(p.exit_key) is None)
            ends = {end.entry_key: end for end in (*own, *backs)}
            portals = [ends[key] for key in sorted(ends)]
            known = self._inherited.get(space)
            if known is None or not known.is_like(walls, portals):
                known = AcousticSpace(walls, portals, self.metre)
            self._spaces[space] = known
        return self._spaces[space]


class AcousticSpace:
    """One space's walls, and the entries of `portals` wherever they lead.

    It keeps the legs that it has found.
    """

    def __init__(self, walls: list[Array], portals: list[Passage], metre: float) -> None:
        self._walls, self._portals, self.metre = walls, Passages(portals), metre
        triangles = _largest(np.concatenate((np.empty((0, 3, 3)), *walls)))
        self.barriers = Barriers(triangles, [portal.entry for portal in portals], metre)
        self.spots = {portal.entry_key: _spots(portal) for portal in portals}
        self._vantages: dict[tuple[float, ...], Vantage] = {}

    def is_like(self, walls: list[Array], portals: list[Passage]) -> bool:
        return (
            len(walls) == len(self._walls)
            and [portal.entry_key for portal in portals] == list(self.spots)
            and all(a.entry.is_like(b.entry) for a, b in zip(portals, self._portals, strict=True))
            and all(a is b or np.array_equal(a, b) for a, b in zip(walls, self._walls, strict=True))
        )

    def clear_of_portals(self, point: Array) -> Vec3:
        """A point that is in a portal's plane, moved far enough in front for rays to agree."""
        near = self._portals.near(point, 0.0)
        heights = [(maps.height_above(portal.entry.plane, point), portal) for portal in near]
        # Of two that stand back to back, it is in front of one.
        for height, portal in sorted(heights, key=lambda pair: -pair[0]):
            if -portal.entry.grain <= height < lift(portal) and portal.entry.covers(point):
                return (point + portal.entry.normal * (lift(portal) - height)).tolist()
        return point.tolist()

    def vantage(self, point: Vec3) -> "Vantage":
        """The most recently used are kept: those at the exits serve again and again."""
        key = tuple(point)
        self._vantages[key] = self._vantages.pop(key, None) or Vantage(self, point)
        if len(self._vantages) > _MOST_VANTAGES:
            del self._vantages[next(iter(self._vantages))]
        return self._vantages[key]

    def leg(self, start: Vec3, end: Vec3) -> Leg | None:
        """The best that can be found between two points."""
        if line := self.barriers.detour(start, end):
            return Leg(line[1], line[0])
        return self.vantage(start).leg_to(self.vantage(end))


class Vantage:
    """What can be reached from one point without going through a portal."""

    def __init__(self, space: AcousticSpace, point: Vec3) -> None:
        self.point, self._barriers = point, space.barriers
        self._spots, self._depth = space.spots, WALL_DEPTH * space.metre
        self._legs: WeakKeyDictionary[Vantage, Leg | None] = WeakKeyDictionary()

    @cached_property
    def _spread(self) -> list[Line]:
        return self._barriers.spread(self.point)

    def leg_to(self, other: "Vantage") -> Leg | None:
        """Round the corners that either end has at its own height, or else through walls."""
        if other not in self._legs:
            if self._barriers.is_clear(self.point, other.point):
                line = math.dist(self.point, other.point), [self.point, other.point]
            else:
                line = self._barriers.join(self._spread, other._spread)
            self._legs[other] = Leg(line[1], line[0]) if line else self._through_walls(other.point)
        return self._legs[other]

    @cached_property
    def onward(self) -> dict[int, Leg]:
        """By key, a leg to each portal that the air leads to, and to the nearest of the rest."""
        legs = {key: self._through_air(spots) for key, spots in self._spots.items()}
        shut = [key for key, leg in legs.items() if leg is None]
        shut.sort(key=lambda key: math.dist(self.point, self._spots[key][0]))
        legs |= {key: self._through_walls(self._spots[key][0]) for key in shut[:_MOST_BEHIND_WALLS]}
        return {key: leg for key, leg in legs.items() if leg}

    def _through_air(self, spots: list[Vec3]) -> Leg | None:
        """To a portal's middle from any corner, or else to another spot from the nearest few."""
        barriers, middle = self._barriers, spots[0]
        if barriers.is_clear(self.point, middle):
            return Leg([self.point, middle], math.dist(self.point, middle))
        lines = sorted(self._spread, key=lambda line: line[0] + math.dist(line[1][-1], middle))
        for spot in spots:
            for _, line in lines if spot is middle else lines[:_MOST_GLANCES]:
                if barriers.is_clear(line[-1], spot):
                    length, points = barriers.levelled([*line, spot])
                    return Leg(points, length)
        return None

    def _through_walls(self, end: Vec3) -> Leg | None:
        """Through as few as can be, from here or from one of the nearest corners."""
        legs = [
            Leg([*line, end], far + math.dist(line[-1], end), [far + each for each in surfaces])
            for far, line in self._spread[:_MOST_PIERCINGS]
            if (surfaces := self._barriers.pierced(line[-1], end)) is not None
        ]

        def cost(leg: Leg) -> tuple[int, float]:
            pairs = pairwise((-math.inf, *leg.surfaces))
            return sum(b - a > self._depth for a, b in pairs), leg.length

        return min(legs, key=cost, default=None)


def lift(passage: Passage) -> float:
    """How far in front of a portal a leg ends: past a wall that it opens, and past no other."""
    return (5e-3 if passage.opens_wall else 1.5e-3) + 3.0 * passage.entry.grain


def _spots(passage: Passage) -> list[Vec3]:
    """Points in front of an entry: its middle, and others in case something stands there."""
    entry = passage.entry
    shares = ((0.0, 0.5), (-0.4, 0.5), (0.4, 0.5), (0.0, 0.9), (0.0, 0.1))
    points = [entry.surface[:3] @ (x * entry.width, z * entry.height, 1.0) for x, z in shares]
    margin, forward = 0.05 * min(entry.width, entry.height), entry.normal * lift(passage)
    return [(point + entry.way_inside(point, margin) + forward).tolist() for point in points]


def _triangles_of(item: MeshInstance) -> Array:
    if item not in _triangles:
        _triangles[item] = _largest(item.triangles())
    return _triangles[item]


def _largest(triangles: Array) -> Array:
    if len(triangles) <= MOST_TRIANGLES:
        return triangles
    return triangles[np.argsort(triangle_areas(triangles), kind="stable")[-MOST_TRIANGLES:]]
