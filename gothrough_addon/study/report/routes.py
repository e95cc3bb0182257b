"""Where participants walked, drawn on the level's map."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from ... import svg
from ...svg import FAINT, INK, WIDTH, line, text
from ..record import Map, MapPortal, Point, RouteLeg
from ..scoring.results import StudyResults

_MARGIN, _TALLEST, _MOST_NAMED = 16.0, 400.0, 24
PORTAL = "#8e1b6b"


@dataclass(frozen=True)
class Route:
    """One participant's legs on one map. `rank` gives them the same colour on every map."""

    code: str
    rank: int
    legs: list[RouteLeg]
    doors: tuple[MapPortal, ...]


@dataclass(frozen=True)
class RouteMap:
    """All who walked among the same walls in one task."""

    title: str
    plan: Map
    routes: list[Route]


def route_maps(results: StudyResults) -> list[RouteMap]:
    """Those that several participants share come before the levels that one has changed."""
    ranks = {code: rank for rank, code in enumerate(dict.fromkeys(r.code for r in results.records))}
    found = []
    several = len({one.study for one in results.records}) > 1
    for (study, _, task), attempts in results.attempts.items():
        title = f"{study}, {task}" if several else task
        routes: dict[Map, list[Route]] = defaultdict(list)
        for one, attempt in attempts:
            maps = {own.sector: own for own in attempt.maps}
            for sector in dict.fromkeys(leg.sector for leg in attempt.route):
                legs = [leg for leg in attempt.route if leg.sector == sector and leg.points]
                own = maps.get(sector) or Map(sector, (), (), ())
                if legs:
                    route = Route(one.code, ranks[one.code], legs, own.doors)
                    routes[Map(sector, own.floors, own.walls, ())].append(route)
        found += [
            RouteMap(f"{title}, in {plan.sector}" if plan.sector else title, plan, own)
            for plan, own in routes.items()
        ]
    return sorted(found, key=lambda route_map: len(route_map.routes) == 1)


class MapFrame:
    """The part of a level that holds some points, fitted to the page."""

    def __init__(self, points: Sequence[Point]) -> None:
        xs, ys = zip(*points, strict=True)
        wide, tall = max(max(xs) - min(xs), 2.0), max(max(ys) - min(ys), 2.0)
        self._scale = min((WIDTH - 2.0 * _MARGIN) / wide, _TALLEST / tall)
        self._middle = (min(xs) + max(xs)) / 2.0, (min(ys) + max(ys)) / 2.0
        self.height = tall * self._scale + 2.0 * _MARGIN

    def place(self, point: Point) -> Point:
        x, y = point[0] - self._middle[0], point[1] - self._middle[1]
        return WIDTH / 2.0 + x * self._scale, self.height / 2.0 - y * self._scale

    def picture(
        self,
        plan: Map,
        doors: Iterable[MapPortal],
        under: Iterable[str] = (),
        over: Iterable[str] = (),
    ) -> list[str]:
        """The map with its scale bar, and other shapes `under` and `over` its walls."""
        parts = []
        for loops in plan.floors:
            outline = "".join(svg.trace(map(self.place, loop)) + "Z" for loop in loops if loop)
            parts.append(svg.shape("path", d=outline, fill="#eef0f4", fill_rule="evenodd"))
        walls = "".join(svg.trace(map(self.place, wall)) for wall in plan.walls)
        parts += [*under, svg.shape("path", d=walls, fill="none", stroke=INK, stroke_width=1.5)]
        for door in doors:
            outline = [self.place(point) for point in (*door.outline, *door.outline[:1])]
            parts.append(line(outline, PORTAL if door.link else FAINT, 4.0, opacity=0.6))
        unit, y = svg.round_step(110.0 / self._scale, 2), self.height + 14.0
        end = _MARGIN + unit * self._scale
        return [
            # An inner picture cuts off the floors at the frame.
            svg.group("svg", [*parts, *over], width=WIDTH, height=round(self.height)),
            line([(_MARGIN, y - 4.0), (end, y - 4.0)], INK, 2.0),
            text(end + 6.0, y, f"{unit:g} m"),
        ]


def chart(route_map: RouteMap, synthetic: bool) -> str:
    # Floors are left out of the frame, since the ground may stretch far beyond the building.
    points = [point for wall in route_map.plan.walls for point in wall]
    for route in route_map.routes:
        points += [point for door in route.doors for point in door.outline]
        points += [(x, y) for leg in route.legs for _, x, y, _ in leg.points]
    frame = MapFrame(points)
    doors = dict.fromkeys(door for route in route_map.routes for door in route.doors)
    lines = (part for route in route_map.routes for part in _route(route, frame.place))
    parts = frame.picture(route_map.plan, doors, over=lines)
    named = route_map.routes if len(route_map.routes) <= _MOST_NAMED else []
    entries = [("Portal", PORTAL), *((route.code, svg.colour(route.rank)) for route in named)]
    legend, bottom = svg.legend(_MARGIN, frame.height + 34.0, entries)
    return svg.document(f"Routes: {route_map.title}", bottom, [*parts, *legend], synthetic)


def _route(route: Route, place: Callable[[Point], Point]) -> Iterator[str]:
    colour = svg.colour(route.rank)
    legs = [[place((x, y)) for _, x, y, _ in leg.points] for leg in route.legs]
    for leg in legs:
        yield line(leg, colour, 2.0, opacity=0.8, stroke_linejoin="round", stroke_linecap="round")
    for before, after in itertools.pairwise(legs):
        yield line((before[-1], after[0]), colour, 1.0, opacity=0.5, stroke_dasharray="2 4")
    (x0, y0), (x1, y1) = legs[0][0], legs[-1][-1]
    yield svg.shape("circle", cx=x0, cy=y0, r=4, fill="white", stroke=colour, stroke_width=2)
    yield svg.shape("circle", cx=x1, cy=y1, r=3.5, fill=colour)
