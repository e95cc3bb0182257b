"""Rough ways past warps and through portals, over points spread on every face, edge and opening."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.spaces import Warp
from ..portals import outlines
from ..portals.passage import Passage
from . import warp_features, warp_segments
from .heuristic import MOST_CROSSINGS, Goal, undoes
from .string_pulling import Way

#: About this many points are spread over the warps, and as many over the portals.
_POINTS = 500
#: A gain of less than this share is rounding.
_GAIN = 1e-7


class Roadmap:
    """A graph in world coordinates. A node is a point on a box, or a point of an entry together
    with its image in the exit. The first is the start.

    `hints` are corners of good ways. Each adds its nearest points on the box that it is on.
    """

    def __init__(
        self,
        warps: Mapping[int, Sequence[Warp]],
        portals: Sequence[Passage],
        start: Array,
        sector: int,
        goal: Goal,
        hints: Sequence[Array],
    ) -> None:
        self._goal = goal
        # The points at which each group is reached and left, and the sectors of those.
        groups = [(start[None], start[None], sector, sector)]
        self._passages: list[Passage | None] = [None]
        count = sum(map(len, warps.values()))
        across = 3 if 120 * count <= _POINTS else 1
        for key, boxes in warps.items():
            for warp in boxes:
                on_box = [p for p in hints if _is_on(warp, p)]
                near = maps.array([start, goal.point, *on_box])
                for part in warp_features.parts_of(warp):
                    own = part.spread(across + 2 * part.is_edge)
                    points = np.unique(np.vstack((own, part.nearest(near))), axis=0)
                    groups.append((points, points, key, key))
                    self._passages.append(None)
        for passage in portals:
            points = _spread(passage, _POINTS // len(portals))
            here, there = passage.entry_space, passage.exit_space
            left = maps.apply(there.to_world @ passage.entry_to_exit, points)
            groups.append((maps.apply(here.to_world, points), left, here.sector, there.sector))
            self._passages.append(passage)

        self._groups = np.repeat(np.arange(len(groups)), [len(group[0]) for group in groups])
        self._reached, self._left = (np.vstack([group[k] for group in groups]) for k in (0, 1))
        before, after = (np.array([group[k] for group in groups])[self._groups] for k in (2, 3))
        self._growth = maps.array([p.scale if p else 1.0 for p in self._passages])[self._groups]
        self._steps = np.full((len(before),) * 2, np.inf)
        self._last = np.full(len(before), np.inf)
        for key in set(after.tolist()):
            rows, columns = np.flatnonzero(after == key), np.flatnonzero(before == key)
            ends = np.vstack((self._reached[columns], goal.point))
            table = warp_segments.lengths(warps.get(key, ()), self._left[rows], ends)
            self._steps[np.ix_(rows, columns)] = table[:, :-1]
            if goal.is_in(key):
                self._last[rows] = table[:, -1]
        self._forbid_returns()

    def _forbid_returns(self) -> None:
        """Going through a portal and straight back ties with every way that passes it."""
        numbers = {(p.entry_key, p.entry_space): n for n, p in enumerate(self._passages) if p}
        for number, passage in enumerate(self._passages):
            back = numbers.get((passage.exit_key, passage.exit_space)) if passage else None
            if passage and back and (other := self._passages[back]) and undoes(other, passage):
                self._steps[np.ix_(self._groups == number, self._groups == back)] = np.inf

    def ways(self) -> Iterator[Way]:
        """The best way by each face, edge and opening, shortest first."""
        to_go, onward = self._backwards()
        totals, routes = self._forwards(to_go)
        order = np.argsort(totals, kind="stable")
        firsts = np.sort(np.unique(self._groups[order], return_index=True)[1])
        for node in order[firsts].tolist():
            if np.isfinite(totals[node]):
                nodes = list(routes[node])
                unit = 1.0 / float(self._growth[nodes].prod())
                # A loop that makes a traveller grow has no end, but soon gains nothing.
                while onward[nodes[-1]] >= 0 and len(nodes) < 4 * MOST_CROSSINGS:
                    if unit * self._last[nodes[-1]] < _GAIN * totals[node]:
                        break
                    nodes.append(onward[nodes[-1]])
                    unit /= self._growth[nodes[-1]]
                way = self._way(float(totals[node]), nodes)
                if np.isfinite(self._last[nodes[-1]]) and len(way.taken) <= MOST_CROSSINGS:
                    yield way

    def _backwards(self) -> tuple[Array, list[int]]:
        """The length from each node on, at scale one, and the next node, or -1 for the goal."""
        to_go, onward = self._last.copy(), np.full(len(self._last), -1)
        changed = np.flatnonzero(np.isfinite(to_go))
        for _ in range(MOST_CROSSINGS):
            if not len(changed):
                break
            table = self._steps[:, changed] + to_go[changed] / self._growth[changed]
            least, best = table.min(axis=1), changed[table.argmin(axis=1)]
            changed = np.flatnonzero(least < to_go * (1.0 - _GAIN))
            to_go[changed], onward[changed] = least[changed], best[changed]
        return to_go, onward.tolist()

    def _forwards(self, to_go: Array) -> tuple[Array, dict[int, tuple[int, ...]]]:
        """The length of the best whole way by each node, and its nodes up to there."""
        totals, done, units = np.full(len(to_go), np.inf), np.zeros(len(to_go)), np.ones(len(to_go))
        totals[0], routes = to_go[0], {0: (0,)}
        rest, changed = to_go / self._growth, np.zeros(1, dtype=np.intp)
        for _ in range(MOST_CROSSINGS):
            if not len(changed):
                break
            table = done[changed, None] + units[changed, None] * (self._steps[changed] + rest)
            least, best = table.min(axis=0), changed[table.argmin(axis=0)]
            changed = np.flatnonzero(least < totals * (1.0 - _GAIN))
            best, totals[changed] = best[changed], least[changed]
            done[changed] = done[best] + units[best] * self._steps[best, changed]
            units[changed] = units[best] / self._growth[changed]
            pairs = zip(changed.tolist(), best.tolist(), strict=True)
            routes |= {node: (*routes[before], node) for node, before in pairs}
        return totals, routes

    def _way(self, length: float, nodes: list[int]) -> Way:
        legs: list[list[Array]] = [[]]
        taken: list[Passage] = []
        for node in nodes:
            legs[-1].append(self._reached[node])
            if passage := self._passages[self._groups[node]]:
                taken.append(passage)
                legs.append([self._left[node]])
        legs[-1].append(self._goal.point)
        return Way(length, legs, taken)


def _is_on(warp: Warp, point: Array) -> bool:
    beyond = np.abs(maps.apply(warp.world_to_box, point)) - warp.half
    return abs(beyond.max()) <= warp_segments.hair(warp).max()


def _spread(passage: Passage, most: int) -> Array:
    grid = outlines.spread(passage.entry).reshape(outlines.GRID, outlines.GRID, 3)
    middle = outlines.GRID // 2
    choices = grid, grid[::2, ::2], grid[::middle, ::middle]
    return next((c for c in choices if c.size <= 3 * most), grid[middle, middle]).reshape(-1, 3)
