"""What is recorded of Play: the route, the crossings, the frame times and the map."""

import math
from collections import Counter

from ... import api
from ...blender import units
from ...checks.map.floor_plan import FloorPlan
from ...checks.map.reading import read_plan
from ...sync.level import Level
from ..record import Attempt, Map, MapPortal, RouteCrossing, RouteLeg, Sample

#: For one task: some 2.5 km of walking, and so many walls and floor corners on each map.
MOST_POINTS, MOST_MAP_POINTS = 10_000, 5_000

#: In metres, as the route is: it gets a point this often, and is broken by a leap this long.
_STRIDE, _LEAP = 0.25, 3.0


class Tracker:
    """Adds to one attempt, over any number of runs of Play."""

    def __init__(self, attempt: Attempt, routes: bool = True, frames: bool = True) -> None:
        self._attempt, self._has_routes, self._has_frames = attempt, routes, frames
        self._frames = Counter(dict(attempt.frames))
        self._points = sum(len(leg.points) for leg in attempt.route)
        self._simulation = 0
        self._time = math.inf
        self._plan = FloorPlan()
        self._mapped: set[str] = set()
        self._last: Sample | None = None
        self._sector = ""
        self._was_delayed = False

    def frame(
        self, level: Level, sim: api.Simulation, seconds: float, crossings: list[api.Crossing]
    ) -> None:
        attempt = self._attempt
        is_new = id(sim) != self._simulation or sim.time < self._time
        self._simulation, self._time = id(sim), sim.time
        if is_new and self._has_routes:
            self._plan, self._mapped = read_plan(), set()
        if self._has_frames and not is_new and not self._was_delayed:
            self._frames[round(seconds * 1000.0)] += 1
            attempt.frames = sorted(self._frames.items())
        # The next frame waits for the map to be read, which says nothing about Play.
        self._was_delayed = is_new
        if not self._has_routes:
            return

        now = round(attempt.seconds, 2)
        attempt.crossings += [
            RouteCrossing(now, c.entry.name, c.destination.name) for c in crossings
        ]
        collection = level.roles.sector_collections.get(sim.viewer().space.sector)
        sector = collection.name if collection else ""
        if sector not in self._mapped:
            self._mapped.add(sector)
            others = [one for one in attempt.maps if one.sector != sector]
            attempt.maps = [*others, map_of(self._plan.of(sector), sector)]

        x, y, z = (round(value, 2) for value in (sim.player_pose[:3, 3] / units.metre()).tolist())
        self._extend((now, x, y, z), sector, is_new or bool(crossings) or sector != self._sector)

    def _extend(self, point: Sample, sector: str, anew: bool) -> None:
        route, last = self._attempt.route, self._last
        self._last, self._sector = point, sector
        if self._points >= MOST_POINTS:
            return
        if anew or last is None or math.dist(point[1:], last[1:]) > _LEAP:
            if last is not None and route[-1].points[-1][1:] != last[1:]:
                route[-1].points.append(last)
            route.append(RouteLeg(sector, [point]))
            self._points += 2
        elif math.dist(point[1:], route[-1].points[-1][1:]) >= _STRIDE:
            route[-1].points.append(point)
            self._points += 1


def map_of(plan: FloorPlan, sector: str) -> Map:
    """Of a level that is too detailed, the longest walls are kept."""
    walls = [(wall.start, wall.end) for wall in plan.walls]
    walls = sorted(walls, key=lambda wall: (-math.dist(*wall), wall))[:MOST_MAP_POINTS]
    floors = sorted((floor.outline, *floor.holes) for floor in plan.floors)
    if sum(len(loop) for loops in floors for loop in loops) > MOST_MAP_POINTS:
        floors = []
    links = {name: link.number for link in plan.links for name in (link.entry, link.exit)}
    doors = tuple(MapPortal(portal.outline, links.get(portal.name, 0)) for portal in plan.portals)
    return Map(sector, tuple(floors), tuple(walls), doors)
