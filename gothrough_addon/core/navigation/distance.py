"""The shortest way between two points through any portals, ignoring walls.

Rows of passages are ranked by the best way over a grid of points on each opening. The best
rows are then pulled taut. Where there are warps, that answer is only the first guess.
"""

import heapq
import itertools
import math
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from ...errors import UserError
from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.spaces import Space
from ..portals import outlines
from ..portals.passage import Passage, Passages
from . import string_pulling, warp_distance
from .heuristic import MOST_CROSSINGS, Goal, PortalHeuristic
from .string_pulling import Way

#: The most rows of passages that are ranked for one answer.
MOST_ROWS = 10_000
#: The most that are pulled taut.
_FINALISTS = 12
#: How many rows that the grid finds no better are kept for each passage, in case it is wrong.
_DOUBTS = 3
#: A way is not followed further for less than this share of its length.
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True, eq=False)
class _PortalChain:
    """A row of portals that a way might take.

    `lengths` lead to `points` on the last opening, and are too long by at most `slack`.

    `unit` is at most what the traveller then measures for a length of one in the world.
    """

    taken: tuple[Passage, ...]
    to_unfolded: Array
    unit: float
    points: Array
    lengths: Array
    slack: float

    def then(self, passage: Passage, growth: float) -> "_PortalChain":
        points = maps.apply(self.to_unfolded, outlines.spread(passage.entry))
        lengths = (np.linalg.norm(points[:, None] - self.points, axis=2) + self.lengths).min(axis=1)
        slack = self.slack + 2.0 * self.unit * passage.entry.radius / (outlines.GRID - 1)
        to_unfolded = self.to_unfolded @ passage.exit_to_entry
        return _PortalChain(
            (*self.taken, passage), to_unfolded, self.unit / growth, points, lengths, slack
        )

    def to(self, end: Array) -> float:
        rest = np.linalg.norm(self.points - maps.apply(self.to_unfolded, end), axis=1)
        return float((self.lengths + rest).min())


def shortest_way(
    passages: Passages, start: Array, end: Array, end_sector: int | None = None
) -> Way | None:
    """From the sector that `passages` lead out of. Both points are in world coordinates.

    None if no portals lead to `end_sector`.
    """
    goal, outside = Goal(end, end_sector), Space(passages.space.sector)
    way = _through_portals(passages.only(_is_plain).of(outside), start, goal)
    if any(space.warp for space in passages.spaces):
        return warp_distance.shortest_way(passages.of(outside), start, goal, way)
    return way


def _is_plain(passage: Passage) -> bool:
    return not (passage.is_mirror or passage.entry_space.warp or passage.exit_space.warp)


def _through_portals(passages: Passages, start: Array, goal: Goal) -> Way | None:
    end, best, least = goal.point, None, math.inf
    if goal.is_in(passages.space.sector):
        least = maps.length(end - start)
        best = Way(least, [(start, end)], ())
    for length, row in _finalists(passages, start, goal, least):
        if length - 2.0 * row.slack < least and (
            way := string_pulling.pull(start, end, row.taken, least * (1.0 - _NEGLIGIBLE))
        ):
            best, least = way, way.length
    return best


def _finalists(
    passages: Passages, start: Array, goal: Goal, best: float
) -> list[tuple[float, _PortalChain]]:
    heuristic = PortalHeuristic(passages, goal)
    graph = heuristic.graph
    order = itertools.count()
    waiting: list[tuple[float, int, _PortalChain, int]] = []
    kept: defaultdict[int, list[_PortalChain]] = defaultdict(list)
    doubts: Counter[int] = Counter()
    finished: list[tuple[float, _PortalChain]] = []

    def branch(row: _PortalChain, gaps: Array) -> None:
        hopes = row.lengths.min() + row.unit * (gaps + heuristic.through)
        for index in np.flatnonzero(hopes - row.slack < best).tolist():
            heapq.heappush(waiting, (float(hopes[index]), next(order), row, index))

    first = _PortalChain((), maps.IDENTITY, 1.0, start[None], np.zeros(1), 0.0)
    branch(first, heuristic.to_entries(start, passages.space.sector))
    ranked = 0
    while waiting:
        estimate, _, before, index = heapq.heappop(waiting)
        # A grid's error lies behind the traveller: it excuses no more than there is still to go.
        if estimate - min(before.slack, best - before.lengths.min()) >= best:
            continue
        ranked += 1
        if ranked > MOST_ROWS:
            raise UserError(f"The portals offer more than {MOST_ROWS} ways of about equal length")
        row = before.then(graph.passages[index], float(graph.growth[index]))
        negligible = _NEGLIGIBLE * (best if best < math.inf else row.lengths.min())
        rivals = [old.lengths for old in kept[index] if old.unit <= row.unit * (1.0 + 1e-6)]
        if rivals and (row.lengths >= np.min(rivals, axis=0) - negligible).all():
            doubts[index] += 1
            if doubts[index] > _DOUBTS:
                continue
        else:
            kept[index].append(row)
        is_over = False
        if goal.is_in(row.taken[-1].exit_space.sector):
            length = row.to(goal.point)
            finished.append((length, row))
            best = min(best, length)
            is_over = length - row.lengths.min() <= _NEGLIGIBLE * best
        if len(row.taken) < MOST_CROSSINGS and not is_over:
            branch(row, graph.gaps[index])
    return heapq.nsmallest(_FINALISTS, finished, key=lambda pair: pair[0])
