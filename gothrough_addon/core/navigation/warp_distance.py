"""The shortest way where there are warps, which cannot be ignored as a portal can.

A way is a row of stops: faces at which it enters or leaves a box, edges that it goes round, and
portals. For one row the length is convex, and its least is found exactly. Rows come from a graph
of landmarks, and from mending those whose outside parts turn out to cut a box.
"""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...errors import UserError
from ..geometry import maps, polygons
from ..geometry.maps import Array
from ..geometry.spaces import Warp
from ..portals.opening import Opening
from ..portals.passage import Passage, Passages
from . import string_pulling, warp_features, warp_segments
from .heuristic import Goal, PortalHeuristic
from .roadmap import Roadmap
from .string_pulling import Way
from .warp_features import WarpFeature
from .warp_segments import Segment

#: The most warps, and portals beside them, that may be near enough to matter to one answer.
MOST_WARPS, MOST_PORTALS = 24, 1000
#: The graph is searched again, with the corners of the best way, at most this often.
_ROUNDS = 4
#: In one round: the rough ways that are read, the new rows taken from them, and the rows solved.
_MOST_READ, _MOST_NEW, _MOST_SOLVED = 80, 10, 40
#: A row is mended only if it is at most this many times as long as the best.
_PROMISING = 1.05
#: And a rough way is read only if it is at most this many times as long.
_ROUGH = 1.3
_NEGLIGIBLE = 1e-6

_OUTLINE = polygons.rectangle(-1.0, -1.0, 1.0, 1.0)
_SQUARE = Opening(maps.IDENTITY, 2.0, 2.0, _OUTLINE, [_OUTLINE])


class _Stop(NamedTuple):
    """A corner of a way past warps.

    `at` is None for the start. `inside` is the warp that the way runs in from here.
    """

    at: Passage | WarpFeature | None
    inside: Warp | None


_Row = tuple[_Stop, ...]


def shortest_way(passages: Passages, start: Array, goal: Goal, guess: Way | None) -> Way | None:
    """`guess` is the shortest way that there would be with no warps."""
    search = _WarpSearch(passages, start, goal)
    if guess is not None:
        search.offer(guess)
    heuristic = PortalHeuristic(passages, goal, every_warp=True)
    bounds = heuristic.by_each(start, passages.space.sector)
    useful = np.isfinite(bounds) & (bounds <= search.least * (1.0 + _NEGLIGIBLE))
    warps: defaultdict[int, list[Warp]] = defaultdict(list)
    portals: list[Passage] = []
    for passage in itertools.compress(heuristic.graph.passages, useful):
        if passage.warp and passage.exit_space.warp:
            warps[passage.exit_space.sector].append(passage.exit_space.warp)
        else:
            portals.append(passage)
    if not warps:
        return search.best
    if sum(map(len, warps.values())) > MOST_WARPS or len(portals) > MOST_PORTALS:
        raise UserError(
            f"More than the limit of {MOST_WARPS} warps, or of {MOST_PORTALS} portals beside "
            "warps, could be on the way"
        )
    for number in range(_ROUNDS):
        before = search.least
        hints = [point for leg in search.best.legs for point in leg] if search.best else []
        graph = Roadmap(warps, portals, start, passages.space.sector, goal, hints)
        search.improve(itertools.chain([search.best] if search.best else [], graph.ways()))
        if number and search.least >= before * (1.0 - _NEGLIGIBLE):
            break
    return search.best


class _WarpSearch:
    """A search for the shortest way where there are warps.

    `best` is always a real way at its real length, whatever its row supposed.
    """

    def __init__(self, passages: Passages, start: Array, goal: Goal) -> None:
        self.best: Way | None = None
        self._passages, self._start, self._end = passages, start, goal.point
        self._seen: set[_Row] = set()

    @property
    def least(self) -> float:
        return self.best.length if self.best else math.inf

    def offer(self, way: Way) -> None:
        length, unit, legs = 0.0, 1.0, []
        for (_, parts), passage in zip(self._parts(way), (*way.taken, None), strict=True):
            length += unit * sum(part.length for part in parts)
            unit /= passage.scale if passage else 1.0
            legs.append([parts[0].start, *(part.end for part in parts)])
        if length < self.least * (1.0 - 0.1 * _NEGLIGIBLE):
            self.best = Way(length, legs, way.taken)

    def improve(self, ways: Iterator[Way]) -> None:
        order = itertools.count()
        waiting: list[tuple[float, int, _Row]] = []

        def add(estimate: float, row: _Row) -> None:
            if row not in self._seen:
                self._seen.add(row)
                heapq.heappush(waiting, (estimate, next(order), row))

        for way in itertools.islice(ways, _MOST_READ):
            if len(waiting) == _MOST_NEW or (waiting and way.length > _ROUGH * self.least):
                break
            add(0.0, self._row_of(way))
        for _ in range(_MOST_SOLVED):
            if not waiting or waiting[0][0] > self.least * _PROMISING:
                break
            row = heapq.heappop(waiting)[2]
            if way := self._pull(row):
                self.offer(way)
                for other in (self._row_of(way), *self._mended(row, way)):
                    add(way.length, other)
        self._seen -= {row for *_, row in waiting}

    def _parts(self, way: Way) -> Iterator[tuple[list[Warp], list[Segment]]]:
        """For each leg, the warps of its sector and its straight parts."""
        for sector, leg in zip(way.sectors(self._passages.space.sector), way.legs, strict=True):
            warps = warp_segments.warps_in(self._passages, sector)
            lines = itertools.pairwise(leg)
            yield warps, [part for line in lines for part in warp_segments.split(warps, *line)]

    def _row_of(self, way: Way) -> _Row:
        """The stops of a way, less the corners that nothing holds."""
        row: list[_Stop] = []
        for (warps, parts), passage in zip(self._parts(way), (None, *way.taken), strict=True):
            least = 10.0 * _NEGLIGIBLE * sum(part.length for part in parts)
            last, *others = [part for part in parts if part.length > least] or parts[:1]
            row.append(_Stop(passage, last.warp))
            for part in others:
                stops = _stops_between(warps, last, part)
                row += stops
                last = part if stops else part._replace(start=last.start)
        return tuple(row)

    def _pull(self, row: _Row) -> Way | None:
        """The least that a row allows. Its outside parts may cut boxes."""
        if len(row) == 1:
            line = Segment(self._start, self._end, row[0].inside)
            return Way(line.length, [(line.start, line.end)], ())
        unit, metrics = 1.0, []
        for at, inside in row:
            unit /= at.scale if isinstance(at, Passage) else 1.0
            metrics.append(unit * (inside.to_inside if inside else maps.IDENTITY)[:3, :3])
        stops = [at for at, _ in row if at is not None]
        openings = [at.entry if isinstance(at, Passage) else _SQUARE for at in stops]
        reached, left = maps.array([_surfaces(at) for at in stops]).transpose(1, 0, 2, 3)
        origin = np.outer(self._start, (0.0, 0.0, 1.0))
        found = string_pulling.tighten(
            openings,
            maps.array(metrics[:-1]) @ (reached - origin),
            maps.array(metrics[1:]) @ (left - origin),
            metrics[-1] @ (self._end - self._start),
            self.least * _PROMISING,
        )
        if found is None:
            return None
        legs = [[self._start]]
        for at, before, after, flat in zip(stops, reached, left, found[1], strict=True):
            legs[-1].append(before @ (*flat, 1.0))
            if isinstance(at, Passage):
                legs.append([after @ (*flat, 1.0)])
        legs[-1].append(self._end)
        return Way(found[0], legs, [at for at in stops if isinstance(at, Passage)])

    def _mended(self, row: _Row, way: Way) -> Iterator[_Row]:
        """Rows that go round a box where this one cuts it, or on past where a stop has stuck."""
        sectors = way.sectors(self._passages.space.sector)
        lines = [
            (sector, *line)
            for sector, leg in zip(sectors, way.legs, strict=True)
            for line in itertools.pairwise(leg)
        ]
        for n, ((at, inside), (sector, start, end)) in enumerate(zip(row, lines, strict=True)):
            if isinstance(at, WarpFeature):
                faces = warp_features.faces_at(at.warp, start)
                for other in warp_features.edges_between(faces, faces) if at.is_edge else faces:
                    yield (*row[:n], _Stop(other, inside), *row[n + 1 :])
            warps = [] if inside else warp_segments.warps_in(self._passages, sector)
            for part in warp_segments.split(warps, start, end):
                if part.warp and part.length > 10.0 * _NEGLIGIBLE * way.length:
                    ends = (warp_features.faces_at(part.warp, p) for p in (part.start, part.end))
                    for edge in warp_features.edges_between(*ends):
                        if edge not in [stop.at for stop in row[n : n + 2]]:
                            yield (*row[: n + 1], _Stop(edge, None), *row[n + 1 :])


def _stops_between(warps: list[Warp], first: Segment, second: Segment) -> list[_Stop]:
    if first.warp is not second.warp:
        sides = (first.warp, first.end, second.end), (second.warp, second.start, first.start)
        return [
            _Stop(
                max(warp_features.faces_at(warp, point), key=lambda face: face.height(outside)),
                warp if warp is second.warp else None,
            )
            for warp, point, outside in sides
            if warp is not None
        ]
    if first.warp is None:
        for cut in warp_segments.split(warps, first.start, second.end):
            faces = warp_features.faces_at(cut.warp, first.end) if cut.warp else []
            edges = warp_features.edges_between(faces, faces)
            if edges and maps.length(edges[0].nearest(first.end) - first.end) < 1e-3 * cut.length:
                return [_Stop(edges[0], None)]
    return []


def _surfaces(at: Passage | WarpFeature) -> tuple[Array, Array]:
    """The maps from a stop's two coordinates to where the way reaches it, and leaves it."""
    if isinstance(at, WarpFeature):
        return at.surface, at.surface
    to_exit = at.exit_space.to_world @ at.entry_to_exit
    return (at.entry_space.to_world @ at.entry.surface)[:3], (to_exit @ at.entry.surface)[:3]
