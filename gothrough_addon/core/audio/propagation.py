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

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.spaces import Space
from ..geometry.vec3 import Vec3
from ..portals.passage import Passage
from . import rims
from .acoustics import WALL_DEPTH, Acoustics, Leg, Vantage, lift
from .barriers import BERTH

#: In metres: a source this near a surface is mounted on it, and not behind it.
MOUNT = 0.01
MOST_WALLS = 3
#: A search goes through this many portals and faces of warps, the nearest.
MOST_PASSAGES = 96
_MOST_WAYS, _MOST_PULLS = 3, 5
_NONE = (0.0, 0.0, 0.0)

#: Walls, shut doors and length, which count in that order.
Cost = tuple[int, int, float]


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
class _Route:
    """Legs, with a passage after each. A finished route has one leg more, to the source."""

    legs: tuple[Leg, ...] = ()
    taken: tuple[Passage, ...] = ()
    walls: int = 0
    length: float = 0.0
    #: How much larger the passages have made a length, and where the last wall was.
    scale: float = 1.0
    last_wall: float = -math.inf
    #: How many of the walls stand at a portal.
    doors: int = 0

    def then(self, leg: Leg, passage: Passage | None, metre: float) -> "_Route":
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


class Earshot:
    """The ways from one place of a listener, in the coordinates of its `space`."""

    def __init__(self, acoustics: Acoustics, space: Space, point: Array) -> None:
        self._acoustics, self._space, self._point = acoustics, space, point
        self._start = acoustics.of(space).clear_of_portals(point)
        self._found: list[tuple[_Route, Vantage]] = []
        self._more = self._search()

    def _search(self) -> Iterator[tuple[_Route, Vantage]]:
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
            space = self._space_after(route.taken)
            vantage = acoustics.of(space).vantage(point)
            yield route, vantage
            for key, leg in vantage.onward.items():
                passage = acoustics.passages.of(space).entered_at(key)
                if passage and passage not in done and not (last and key == last.exit_key):
                    longer = route.then(leg, passage, acoustics.metre)
                    if longer.walls <= MOST_WALLS:
                        heapq.heappush(waiting, (longer.cost, next(order), longer))

    def _routes(self) -> Iterator[tuple[_Route, Vantage]]:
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
                end = acoustics.of(space).clear_of_portals(point)
                end = acoustics.of(space).barriers.off_wall(end, vantage.point, MOUNT * metre)
                leg = vantage.leg_to(acoustics.of(space).vantage(end))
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
                stop = (point + passage.entry.normal * lift(passage)).tolist()
            leg = self._acoustics.of(space).leg(start, stop)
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
            for step in np.diff(
                maps.array([start.tolist(), *leg.points[1:-1], end.tolist()]), axis=0
            ):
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


def _on_entry(passage: Passage, point: Vec3) -> Array:
    place = maps.array(point)
    return place - passage.entry.normal * maps.height_above(passage.entry.plane, place)


def _beyond(passage: Passage, point: Vec3) -> Vec3:
    """Where the next leg starts, after one that ended at this point."""
    on_exit = maps.apply(passage.entry_to_exit, _on_entry(passage, point))
    return (on_exit + passage.exit.normal * lift(passage.way_back)).tolist()
