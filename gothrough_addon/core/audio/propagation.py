"""The ways that sound takes between a listener and a source.

They are followed from the listener, as sight is. Dijkstra's search over the portals finds rows of
them that lead to the source, and each row is then pulled taut. A way through a wall is taken only
where the air offers none.
"""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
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
from . import rims
from .barriers import BERTH, Barriers, Line

#: In metres: sound passes an object that is smaller than this every way.
SMALLEST_BARRIER = 0.6
#: In metres: surfaces that follow each other this closely are one wall.
WALL_DEPTH = 0.5
#: In metres: a source this near a surface is mounted on it, and not behind it.
MOUNT = 0.01
MOST_WALLS = 3
#: A space's barriers are this many triangles, the largest.
MOST_TRIANGLES = 20_000
#: A search goes through this many portals and faces of warps, the nearest.
MOST_PASSAGES = 96
_MOST_WAYS, _MOST_PULLS, _MOST_BEHIND_WALLS, _MOST_PIERCINGS = 3, 5, 8, 24
_NONE = (0.0, 0.0, 0.0)

#: Walls, shut doors and length, which count in that order.
Cost = tuple[int, int, float]

_triangles: WeakKeyDictionary[MeshInstance, Array] = WeakKeyDictionary()
_entry_spots: WeakKeyDictionary[Passage, list[Vec3]] = WeakKeyDictionary()


@dataclass(frozen=True)
class SoundWay:
    """`length` is in the units of the listener's space, and `excess` is what its bends add to it.

    `heading` is the unit direction in which it leaves the listener, and `arrival` that in which it
    reaches the source.
    """

    length: float
    excess: float
    walls: int
    heading: Vec3
    arrival: Vec3


@dataclass(frozen=True)
class _Leg:
    """The part of a way in one space, and how far along it each surface that it pierces is."""

    points: list[Vec3]
    length: float
    surfaces: Sequence[float] = ()


@dataclass(frozen=True)
class _Route:
    """Legs, with a passage after each. A finished route has one leg more, to the source."""

    legs: tuple[_Leg, ...] = ()
    taken: tuple[Passage, ...] = ()
    walls: int = 0
    length: float = 0.0
    #: How much larger the passages have made a length, and where the last wall was.
    scale: float = 1.0
    last_wall: float = -math.inf
    #: How many of the walls stand at a portal.
    doors: int = 0

    def then(self, leg: _Leg, passage: Passage | None, metre: float) -> "_Route":
        walls, doors, last = self.walls, self.doors, self.last_wall
        length, depth = self.length + leg.length / self.scale, WALL_DEPTH * metre
        ends = [self.length] * bool(self.taken) + [length] * bool(passage)
        for distance in (self.length + each / self.scale for each in leg.surfaces):
            if distance - last > depth:
                walls, doors = walls + 1, doors + any(abs(distance - end) < depth for end in ends)
            last = distance
        taken = (*self.taken, passage) if passage else self.taken
        scale = self.scale * passage.scale if passage else self.scale
        return _Route((*self.legs, leg), taken, walls, length, scale, last, doors)

    @property
    def cost(self) -> Cost:
        """A shut door comes before a wall, which may have any part of the level behind it."""
        return self.walls - self.doors, self.doors, self.length

    def cost_up_to(self, length: float) -> Cost:
        return *self.cost[:2], length


class Acoustics:
    """A level as sound meets it. It keeps what it has found, so make a new one after a change."""

    def __init__(
        self, solids: SpatialIndex[MeshInstance], passages: Passages, metre: float
    ) -> None:
        self.passages, self.metre, self._solids = passages.walkable, metre, solids
        self._portals: dict[Space, Passages] = {}
        self._barriers: dict[Space, Barriers] = {}
        self._vantages: dict[tuple[Space, tuple[float, ...]], _Vantage] = {}

    def _ends(self, space: Space) -> Passages:
        """The passages out of a space, and the ways back through its one-way exits."""
        if space not in self._portals:
            own = self.passages.of(space)
            arriving = (p for p in self.passages.everywhere if p.exit_space == space)
            backs = (p.way_back for p in arriving if own.entered_at(p.exit_key) is None)
            self._portals[space] = Passages((*own, *backs), space)
        return self._portals[space]

    def barriers(self, space: Space) -> Barriers:
        if space not in self._barriers:
            index = self._solids.of(space)
            rows = np.flatnonzero(2.0 * index.extents.max(axis=1) >= SMALLEST_BARRIER * self.metre)
            parts = [_triangles_of(index.items[row]) for row in rows.tolist()]
            walls = _largest(np.concatenate((np.empty((0, 3, 3)), *parts)))
            self._barriers[space] = Barriers(
                walls, [p.entry for p in self._ends(space)], self.metre
            )
        return self._barriers[space]

    def clear_of_portals(self, space: Space, point: Array) -> Vec3:
        """A point that is in a portal's plane, moved far enough in front for rays to agree."""
        for passage in self._ends(space).near(point, 0.0):
            height = maps.height_above(passage.entry.plane, point)
            if -passage.entry.grain <= height < _lift(passage) and passage.entry.covers(point):
                point = point + passage.entry.normal * (_lift(passage) - height)
        return point.tolist()

    def vantage(self, space: Space, point: Vec3) -> "_Vantage":
        """The most recently used are kept: those at the exits serve again and again."""
        key = space, tuple(point)
        self._vantages[key] = self._vantages.pop(key, None) or _Vantage(self, space, point)
        if len(self._vantages) > 4 * MOST_PASSAGES:
            del self._vantages[next(iter(self._vantages))]
        return self._vantages[key]

    def leg(self, space: Space, start: Vec3, end: Vec3) -> _Leg | None:
        """The best that can be found between two points of a space."""
        if line := self.barriers(space).detour(start, end):
            return _Leg(line[1], line[0])
        return self.vantage(space, start).leg_to(self.vantage(space, end))


class _Vantage:
    """What can be reached from one point without going through a portal."""

    def __init__(self, acoustics: Acoustics, space: Space, point: Vec3) -> None:
        self.point, self.barriers = point, acoustics.barriers(space)
        self._passages, self._metre = acoustics.passages.of(space), acoustics.metre
        self._onward: list[tuple[Passage, _Leg]] | None = None
        self._legs: WeakKeyDictionary[_Vantage, _Leg | None] = WeakKeyDictionary()

    @cached_property
    def _spread(self) -> list[Line]:
        return self.barriers.spread(self.point)

    def leg_to(self, other: "_Vantage") -> _Leg | None:
        """Round the corners that either end has at its own height, or else through walls."""
        if other not in self._legs:
            if self.barriers.is_clear(self.point, other.point):
                line = math.dist(self.point, other.point), [self.point, other.point]
            else:
                line = self.barriers.join(self._spread, other._spread)
            self._legs[other] = _Leg(line[1], line[0]) if line else self._through_walls(other.point)
        return self._legs[other]

    def _through_walls(self, end: Vec3) -> _Leg | None:
        """Through as few as can be, from here or from one of the nearest corners."""
        legs = [
            _Leg([*line, end], far + math.dist(line[-1], end), [far + each for each in surfaces])
            for far, line in self._spread[:_MOST_PIERCINGS]
            if (surfaces := self.barriers.pierced(line[-1], end)) is not None
        ]
        return min(legs, key=lambda leg: _Route().then(leg, None, self._metre).cost, default=None)

    def _through_air(self, end: Vec3) -> _Leg | None:
        if self.barriers.is_clear(self.point, end):
            return _Leg([self.point, end], math.dist(self.point, end))
        line = self.barriers.join(self._spread, [(0.0, [end])])
        return line and _Leg(line[1], line[0])

    @property
    def onward(self) -> list[tuple[Passage, _Leg]]:
        """A leg to each portal that the air leads to, and to the nearest of those behind walls."""
        if self._onward is None:
            self._onward, shut = [], list[tuple[Passage, Vec3]]()
            for passage in self._passages:
                spots = _spots(passage)
                if leg := next(filter(None, map(self._through_air, spots)), None):
                    self._onward.append((passage, leg))
                else:
                    shut.append((passage, spots[0]))
            shut.sort(key=lambda pair: math.dist(self.point, pair[1]))
            for passage, spot in shut[:_MOST_BEHIND_WALLS]:
                if leg := self._through_walls(spot):
                    self._onward.append((passage, leg))
        return self._onward


class Earshot:
    """The ways from one place of a listener, in the coordinates of its `space`."""

    def __init__(self, acoustics: Acoustics, space: Space, point: Array) -> None:
        self._acoustics, self._space, self._point = acoustics, space, point
        self._start = acoustics.clear_of_portals(space, point)
        self._found: list[tuple[_Route, _Vantage]] = []
        self._more = self._search()

    def _search(self) -> Iterator[tuple[_Route, _Vantage]]:
        """The best route to the listener's own place and to each exit, best first."""
        acoustics, order, done = self._acoustics, itertools.count(), set[Passage | None]()
        waiting = [(_Route().cost, next(order), _Route())]
        while waiting and len(done) <= MOST_PASSAGES:
            route = heapq.heappop(waiting)[2]
            last = route.taken[-1] if route.taken else None
            if last in done:
                continue
            done.add(last)
            point = _beyond(last, route.legs[-1].points[-1]) if last else self._start
            vantage = acoustics.vantage(self._space_after(route.taken), point)
            yield route, vantage
            for passage, leg in vantage.onward:
                if passage not in done and not (last and passage.entry_key == last.exit_key):
                    longer = route.then(leg, passage, acoustics.metre)
                    if longer.walls <= MOST_WALLS:
                        heapq.heappush(waiting, (longer.cost, next(order), longer))

    def _routes(self) -> Iterator[tuple[_Route, _Vantage]]:
        yield from self._found.copy()
        for found in self._more:
            self._found.append(found)
            yield found

    def _space_after(self, taken: Sequence[Passage]) -> Space:
        return taken[-1].exit_space if taken else self._space

    def ways(self, sector: int, source: Array) -> list[SoundWay]:
        """The best few ways to a point of the world. One in no sector is in all of them."""
        acoustics, metre = self._acoustics, self._acoustics.metre
        found: list[tuple[_Route, Array]] = []
        limit = MOST_WALLS, MOST_WALLS, math.inf
        for route, vantage in self._routes():
            if route.cost > limit:
                break
            space = self._space_after(route.taken)
            if (
                sector in (0, space.sector)
                and acoustics.passages.locate(space.sector, source) == space
            ):
                point = maps.apply(space.from_world, source)
                end = acoustics.clear_of_portals(space, point)
                end = vantage.barriers.off_wall(end, vantage.point, MOUNT * metre)
                leg = vantage.leg_to(acoustics.vantage(space, end))
                if leg and (whole := route.then(leg, None, metre)).walls <= MOST_WALLS:
                    found.append((whole, point))
                    # The middle of a portal may be well off the taut way.
                    limit = min(limit, whole.cost_up_to(2.0 * whole.length + 8.0 * metre))
        found = sorted((f for f in found if f[0].cost <= limit), key=lambda f: f[0].cost)
        taut = [(self._pulled(route, point), point) for route, point in found[:_MOST_WAYS]]
        fewest = min((route.cost[:2] for route, _ in taut), default=None)
        return [self._measured(route, point) for route, point in taut if route.cost[:2] == fewest]

    def _pulled(self, route: _Route, source: Array) -> _Route:
        """Slide the meetings with the portals and find the legs anew, while that shortens it."""
        taken, berth = route.taken, BERTH * self._acoustics.metre
        end = route.legs[-1].points[-1]
        straight = self._through(taken, rims.meetings(self._point, taken, source, berth), end)
        if straight is not None and straight.cost <= route.cost_up_to(route.length + 4.0 * berth):
            route = straight
            if not route.walls and all(len(leg.points) == 2 for leg in route.legs):
                return route
        share = 1.0
        for _ in range(_MOST_PULLS if taken else 0):
            now = [_on_entry(p, leg.points[-1]) for p, leg in zip(taken, route.legs, strict=False)]
            wished = self._between_corners(route, source, berth)
            if max(map(math.dist, now, wished)) < berth / 2.0:
                break
            points = [a + (b - a) * share for a, b in zip(now, wished, strict=True)]
            tried = self._through(taken, points, end)
            if tried is not None and tried.cost < route.cost:
                route = tried
            else:
                share /= 2.0
        return route

    def _between_corners(self, route: _Route, source: Array, berth: float) -> list[Array]:
        """Where the route would meet its portals, if only its corners held it."""
        points, start, first = list[Array](), self._point, 0
        for n, leg in enumerate(route.legs):
            if len(leg.points) > 2:
                points += rims.meetings(
                    start, route.taken[first:n], maps.array(leg.points[1]), berth
                )
                start, first = maps.array(leg.points[-2]), n
        return points + rims.meetings(start, route.taken[first:], source, berth)

    def _through(self, taken: Sequence[Passage], points: list[Array], end: Vec3) -> _Route | None:
        """The route that meets each entry at a given point."""
        route, start = _Route(), self._start
        for passage, point in zip((*taken, None), (*points, None), strict=True):
            space, stop = self._space_after(route.taken), end
            if passage is not None and point is not None:
                stop = (point + passage.entry.normal * _lift(passage)).tolist()
            leg = self._acoustics.leg(space, start, stop)
            if leg is None:
                return None
            route = route.then(leg, passage, self._acoustics.metre)
            start = _beyond(passage, stop) if passage else stop
        return route

    def _measured(self, route: _Route, source: Array) -> SoundWay:
        """With each leg's ends put back on the portals, so that a straight way has no excess."""
        start, scale, to_listener = self._point, 1.0, maps.IDENTITY
        length, chord, directions = 0.0, np.zeros(3), list[tuple[Vec3, Vec3]]()
        for leg, passage in zip(route.legs, (*route.taken, None), strict=True):
            end = _on_entry(passage, leg.points[-1]) if passage else source
            for step in np.diff(maps.array((start, *leg.points[1:-1], end)), axis=0):
                if (size := maps.length(step)) > 0.0:
                    seen = maps.unit(to_listener[:3, :3] @ step)
                    length, chord = length + size / scale, chord + seen * (size / scale)
                    # A step that is hardly longer than the berth has no direction to speak of.
                    if size > 2.0 * BERTH * self._acoustics.metre:
                        directions.append((seen.tolist(), (step / size).tolist()))
            if passage is not None:
                start, scale = maps.apply(passage.entry_to_exit, end), scale * passage.scale
                to_listener = to_listener @ passage.exit_to_entry
        heading, arrival = (directions[0][0], directions[-1][1]) if directions else (_NONE, _NONE)
        return SoundWay(
            length, max(length - maps.length(chord), 0.0), route.walls, heading, arrival
        )


def _lift(passage: Passage) -> float:
    """How far in front of a portal a leg ends: past a wall that it opens, and past no other."""
    return (5e-3 if passage.opens_wall else 1.5e-3) + 3.0 * passage.entry.grain


def _on_entry(passage: Passage, point: Vec3) -> Array:
    place = maps.array(point)
    return place - passage.entry.normal * maps.height_above(passage.entry.plane, place)


def _beyond(passage: Passage, point: Vec3) -> Vec3:
    """Where the next leg starts, after one that ended at this point."""
    on_exit = maps.apply(passage.entry_to_exit, _on_entry(passage, point))
    return (on_exit + passage.exit.normal * _lift(passage.way_back)).tolist()


def _spots(passage: Passage) -> list[Vec3]:
    """Points in front of an entry: its middle, and others in case something stands there."""
    if passage not in _entry_spots:
        entry = passage.entry
        shares = ((0.0, 0.5), (-0.4, 0.5), (0.4, 0.5), (0.0, 0.9), (0.0, 0.1))
        points = [entry.surface[:3] @ (x * entry.width, z * entry.height, 1.0) for x, z in shares]
        margin, lift = 0.05 * min(entry.width, entry.height), entry.normal * _lift(passage)
        _entry_spots[passage] = [(p + entry.way_inside(p, margin) + lift).tolist() for p in points]
    return _entry_spots[passage]


def _triangles_of(item: MeshInstance) -> Array:
    if item not in _triangles:
        _triangles[item] = _largest(item.triangles())
    return _triangles[item]


def _largest(triangles: Array) -> Array:
    if len(triangles) <= MOST_TRIANGLES:
        return triangles
    return triangles[np.argsort(triangle_areas(triangles), kind="stable")[-MOST_TRIANGLES:]]
