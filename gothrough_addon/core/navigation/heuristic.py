"""Lower bounds on the way to a point through portals, which steer and prune the searches.

Lengths are those that a traveller measures: one who has grown finds the world smaller.
Places are in world coordinates. A warp that is shorter inside is taken to cost nothing to cross.
"""

import math
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..portals import outlines
from ..portals.passage import Passage, Passages, teleports_among

#: No way of more crossings than this is looked for.
MOST_CROSSINGS = 128


@dataclass(frozen=True, eq=False)
class Goal:
    """A point of the world in a sector, or in whichever is nearest if that is None."""

    point: Array
    sector: int | None = None

    def is_in(self, sector: int) -> bool:
        return self.sector is None or self.sector == sector


class PortalGraph:
    """The passages in rows, with the least gap from each one's exit to each one's entry.

    One face stands for a whole warp. Only short cuts are listed, unless `every_warp`.
    """

    def __init__(self, passages: Passages, every_warp: bool) -> None:
        everywhere = passages.walkable.everywhere
        warps = {
            p.exit_space: p
            for p in everywhere
            if p.warp and p.exit_space.warp and (every_warp or p.warp.stretch.min() < 1.0)
        }
        self.passages = teleports_among(everywhere) + list(warps.values())
        self.entries = _boxes(self.passages)
        self.exits = _boxes([passage.way_back for passage in self.passages])
        self.entry_sectors = np.array([p.entry_space.sector for p in self.passages])
        self.exit_sectors = np.array([p.exit_space.sector for p in self.passages])
        #: How much each passage enlarges a traveller.
        self.growth = maps.array([passage.scale for passage in self.passages])
        self.gaps = np.empty((len(self.passages),) * 2)
        rows = {(p.entry_key, p.entry_space): row for row, p in enumerate(self.passages)}
        for row, passage in enumerate(self.passages):
            self.gaps[row] = _gaps(self.entries, *self.exits[:, row])
            back = rows.get((passage.exit_key, passage.exit_space))
            if back is not None and undoes(self.passages[back], passage):
                self.gaps[row, back] = np.inf
        self.gaps[self.exit_sectors[:, None] != self.entry_sectors] = np.inf


_graphs: WeakKeyDictionary[Passages, dict[bool, PortalGraph]] = WeakKeyDictionary()


class PortalHeuristic:
    """A* heuristic: a lower bound on the distance to `goal` through portals.

    Lengths are for a traveller of scale one. An unreachable goal is infinitely far.
    """

    def __init__(self, passages: Passages, goal: Goal, *, every_warp: bool = False) -> None:
        known = _graphs.setdefault(passages, {})
        if every_warp not in known:
            known[every_warp] = PortalGraph(passages, every_warp)
        self.graph = graph = known[every_warp]
        self.goal = goal
        #: From each passage's entry, for one who goes through it.
        self.through: Array = _gaps(graph.exits, goal.point, goal.point) / graph.growth
        if goal.sector is not None:
            self.through[graph.exit_sectors != goal.sector] = np.inf
        changed = np.arange(len(self.through))
        for _ in range(MOST_CROSSINGS):
            if not len(changed):
                break
            onward = (graph.gaps[:, changed] + self.through[changed]).min(axis=1) / graph.growth
            changed = np.flatnonzero(onward < self.through)
            self.through[changed] = onward[changed]

    def to_entries(self, point: Array, sector: int) -> Array:
        gaps = _gaps(self.graph.entries, point, point)
        return np.where(self.graph.entry_sectors == sector, gaps, np.inf)

    def least(self, point: Array, sector: int) -> float:
        straight = maps.length(self.goal.point - point) if self.goal.is_in(sector) else math.inf
        return float((self.to_entries(point, sector) + self.through).min(initial=straight))

    def by_each(self, point: Array, sector: int) -> Array:
        """The least length of a way from a point that takes each passage."""
        graph = self.graph
        done = self.to_entries(point, sector)
        # The shortest way to an entry need not be the one on which a traveller grows most.
        units = np.where(np.isfinite(done), 1.0, np.inf)
        changed = np.flatnonzero(np.isfinite(done))
        for _ in range(MOST_CROSSINGS):
            if not len(changed):
                break
            gaps = graph.gaps[changed]
            after = np.maximum(units[changed] / graph.growth[changed], 1e-30)[:, None]
            lengths = (done[changed, None] + after * gaps).min(axis=0)
            least = np.where(np.isfinite(gaps), after, np.inf).min(axis=0)
            changed = np.flatnonzero((lengths < done) | (least < units * (1.0 - 1e-9)))
            done, units = np.minimum(done, lengths), np.minimum(units, least)
        return done + np.where(np.isfinite(units), units, 1.0) * self.through


def undoes(second: Passage, first: Passage) -> bool:
    both = second.entry_to_exit[:3, :3] @ first.entry_to_exit[:3, :3]
    return (
        second.exit_key == first.entry_key
        and second.exit_space == first.entry_space
        and np.abs(both - maps.IDENTITY[:3, :3]).max() < 1e-6
    )


def _boxes(passages: list[Passage]) -> Array:
    """The low corners and the high corners of the entries, shaped (2, n, 3)."""
    boxes = np.empty((2, len(passages), 3))
    for row, passage in enumerate(passages):
        entry, space = passage.entry, passage.entry_space
        corners = maps.apply(space.to_world, outlines.in_world(entry, maps.array(entry.hull)))
        if passage.warp:
            corners = passage.warp.corners
        boxes[:, row] = corners.min(axis=0), corners.max(axis=0)
    return boxes


def _gaps(boxes: Array, low: Array, high: Array) -> Array:
    apart = np.maximum(np.maximum(boxes[0] - high, low - boxes[1]), 0.0)
    return np.sqrt(np.einsum("ij,ij->i", apart, apart))
