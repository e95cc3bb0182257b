"""Where participants spent their time in each condition, drawn on the level's map."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ... import svg
from ...svg import text
from ..record import Map, Point, RouteLeg
from ..scoring.measures import EVERYBODY
from ..scoring.results import StudyResults
from . import routes

#: About so many squares lie along the longest side of the largest map.
_ACROSS = 48
#: From the least time to the most. Each stands for twice the time of the one before.
_COLOURS = ("#fdeeb3", "#fdd57e", "#fbab54", "#f27a3d", "#d9452f", "#a81e34", "#640d33")


@dataclass(frozen=True)
class HeatMap:
    """`seconds` is the mean time of the condition's participants in each square of side `side`."""

    title: str
    plan: Map
    side: float
    seconds: dict[tuple[int, int], float]


def heat_maps(results: StudyResults) -> list[HeatMap]:
    """One for each condition and sector, over all tasks. They share a size of square."""
    design = results.design
    legs: dict[str, list[RouteLeg]] = defaultdict(list, {name: [] for name in design.conditions})
    plans: dict[str, Counter[Map]] = defaultdict(Counter)
    walkers: Counter[str] = Counter()
    for one in results.records:
        label = one.study if design.factor == "system" else one.group or ""
        name = design.condition(label) or (one.study if design.conditions else EVERYBODY)
        own = [leg for task in one.tasks for leg in task.route if leg.points]
        legs[name] += own
        walkers[name] += bool(own)
        plans[name].update(plan for task in one.tasks for plan in task.maps)
    found = [
        (name, plan, own)
        for name in legs
        for plan, own in _by_sector(legs[name], plans[name]).items()
    ]
    spans = (_span([*_corners(plan), *_places(own)]) for _, plan, own in found)
    side = svg.round_step(max([2.0, *spans]), _ACROSS * 3 // 2)
    return [
        HeatMap(
            f"{name}, in {plan.sector}" if plan.sector else name,
            plan,
            side,
            {at: seconds / walkers[name] for at, seconds in _times(own, side).items()},
        )
        for name, plan, own in found
    ]


def _corners(plan: Map) -> list[Point]:
    return [point for wall in plan.walls for point in wall]


def _places(legs: Sequence[RouteLeg]) -> list[Point]:
    return [(x, y) for leg in legs for _, x, y, _ in leg.points]


def _span(points: Sequence[Point]) -> float:
    return max(max(axis) - min(axis) for axis in zip(*points, strict=True))


def _by_sector(legs: Sequence[RouteLeg], plans: Counter[Map]) -> dict[Map, list[RouteLeg]]:
    """On each sector's commonest map. A leg with no sector goes on the map that it lies in."""
    usual = {plan.sector: plan for plan, _ in reversed(plans.most_common())}
    bounds = {
        sector: [(min(axis), max(axis)) for axis in zip(*_corners(plan), strict=True)]
        for sector, plan in usual.items()
        if plan.walls
    }
    found = defaultdict(list)
    for leg in legs:
        _, x, y, _ = leg.points[len(leg.points) // 2]
        around = (
            s for s, (xs, ys) in bounds.items() if xs[0] <= x <= xs[1] and ys[0] <= y <= ys[1]
        )
        found[leg.sector or next(around, "")].append(leg)
    return {usual.get(s) or Map(s, (), (), ()): own for s, own in sorted(found.items())}


def _times(legs: Sequence[RouteLeg], side: float) -> dict[tuple[int, int], float]:
    """The time between two samples is spread along the line between them."""
    found: dict[tuple[int, int], float] = defaultdict(float)
    for leg in legs:
        for (t0, x0, y0, _), (t1, x1, y1, _) in itertools.pairwise(leg.points):
            count = 1 + int(6.0 * math.hypot(x1 - x0, y1 - y0) / side)
            for share in ((index + 0.5) / count for index in range(count) if t1 > t0):
                x, y = x0 + share * (x1 - x0), y0 + share * (y1 - y0)
                found[math.floor(x / side), math.floor(y / side)] += (t1 - t0) / count
    return found


def charts(maps: Sequence[HeatMap], synthetic: bool) -> Iterator[tuple[str, str]]:
    """Each map's title and picture. A colour is the same time in all of them."""
    most = max((seconds for one in maps for seconds in one.seconds.values()), default=0.0)
    return ((one.title, _chart(one, most, synthetic)) for one in maps if one.seconds)


def _chart(heat: HeatMap, most: float, synthetic: bool) -> str:
    side, last = heat.side, len(_COLOURS) - 1
    ends = [((i + end) * side, (j + end) * side) for i, j in heat.seconds for end in (0, 1)]
    frame = routes.MapFrame([*_corners(heat.plan), *ends])
    squares = defaultdict(list)
    for (i, j), seconds in sorted(heat.seconds.items()):
        halvings = int(math.log2(min(most / max(seconds, 1e-300), 2.0**last)))
        corners = (i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)
        outline = svg.trace(frame.place((a * side, b * side)) for a, b in corners)
        squares[_COLOURS[last - halvings]].append(outline + "Z")
    filled = [svg.shape("path", d="".join(own), fill=fill) for fill, own in squares.items()]
    parts = frame.picture(heat.plan, heat.plan.doors, under=filled)
    y = frame.height + 34.0
    parts.append(text(16.0, y, f"Seconds for each participant in a square of {side:g} m, up to"))
    limits = (f"{float(f'{most / 2 ** (last - i):.2g}'):g}" for i in range(last + 1))
    entries = [*zip(limits, _COLOURS, strict=True), ("Portal", routes.PORTAL)]
    legend, bottom = svg.legend(16.0, y + 18.0, entries)
    return svg.document(f"Heat map: {heat.title}", bottom, [*parts, *legend], synthetic)
