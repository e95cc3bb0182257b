"""Reachability: a flood fill of the floor, drawn towards the portals not yet reached."""

import heapq
import itertools
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.navigation.ground_probe import Stance
from ..core.navigation.nav_grid import NavGrid
from ..core.navigation.quadtree import QuadCell
from ..core.portals.passage import Passage, teleports_among
from .ground import Ground

#: The navigation grid's effort after which the walk ends, and how much more each portal allows.
MOST_EFFORT, EFFORT_PER_PORTAL = 100_000, 300
#: What may then be spent on finding that the portals which are left are shut in.
EFFORT_TO_ENCLOSE = 100_000
#: What may be spent on each door that is tried as if mended, and on them all.
EFFORT_TO_RESUME, EFFORT_TO_EXPLAIN = 30_000, 150_000


class PortalGoals:
    """Passages in rows, to be found by place. Only those that are `open` are."""

    def __init__(self, passages: Sequence[Passage]) -> None:
        self.passages = passages
        self.open = np.ones(len(passages), dtype=bool)
        places = [maps.apply(p.entry_space.to_world, p.entry.centre) for p in passages]
        self._places = maps.array(places).reshape(-1, 3)
        self._radii = maps.array([passage.entry.radius for passage in passages])
        self._sectors = np.array([passage.entry_space.sector for passage in passages])
        self._ends = np.array([(passage.entry_key, passage.exit_key) for passage in passages])

    def gaps(self, stance: Stance) -> Array:
        offsets = self._places - stance.in_world
        gaps = np.sqrt(np.einsum("ij,ij->i", offsets, offsets))
        return np.where(self.open & (self._sectors == stance.frame.space.sector), gaps, np.inf)

    def at(self, ground: Ground, stance: Stance, cell: QuadCell) -> Iterator[Passage]:
        close = self.gaps(stance) <= self._radii + ground.reach(cell)
        for row in np.flatnonzero(close).tolist():
            if self.open[row] and ground.is_at(stance, cell, self.passages[row]):
                yield self.passages[row]

    def close(self, entry: int, exit: int) -> None:
        self.open[(self._ends == (entry, exit)).all(axis=1)] = False


class Flood:
    """`wanted` are the portals to look for, and `onward` the links that portals may get later."""

    def __init__(
        self, grid: NavGrid, wanted: Sequence[Passage], onward: Mapping[int, list[Passage]]
    ) -> None:
        #: Portals that the player has stood in front of, whether or not it fitted.
        self.approached: set[int] = set()
        #: The exits from whose floor no other portal was reached: the way back, up and scale.
        self.dead_ends: dict[int, tuple[Passage, Array, float]] = {}
        self._ground = Ground(grid)
        self._onward = dict(onward)
        self._later = [passage for group in onward.values() for passage in group]
        self._goals = PortalGoals([*wanted, *self._later])
        self._wanted = {passage.entry_key: passage for passage in wanted}
        self._waiting: list[tuple[float, int, Stance, QuadCell, int]] = []
        self._covered: set[QuadCell] = set()
        self._spare = EFFORT_TO_EXPLAIN
        self._order = itertools.count()

    def unreached(self, start: Stance) -> set[int]:
        """The wanted portals that surely cannot be walked to from a stance."""
        ground = self._ground
        last = MOST_EFFORT + EFFORT_PER_PORTAL * len(self._wanted)
        self._add(ground.own(start), 0)
        self._spread(last)
        self._covered = set(ground.seen)
        if not (self._waiting and self._wanted):
            return set(self._wanted)
        grid = ground.grid
        ground = Ground(NavGrid(grid.placements, grid.passages.warp_faces, grid.agent))
        lost: set[int] = set()
        for key, goal in self._wanted.items():
            if key not in lost and ground.grid.effort < EFFORT_TO_ENCLOSE:
                lost |= self._shut_in_with(ground, goal, start)
        return lost & self._wanted.keys()

    def before(self, passage: Passage, up: Array, scale: float) -> Stance | None:
        return self._ground.before(passage, up, scale)

    def has_covered(self, stance: Stance | None) -> bool:
        return stance is not None and self._ground.cells.of(stance) in self._covered

    def resume(self, stance: Stance | None) -> set[int]:
        """Go on from a place that could not be walked to, and give the portals that it adds."""
        return self._resume([(stance, 0)] if stance else [], set(self._wanted))

    def enter(self, passage: Passage, up: Array, scale: float) -> set[int]:
        """As `resume`, by way of a portal that could not be walked to."""
        wanted = set(self._wanted)
        return self._resume(list(self._take(passage, up, scale)), wanted)

    def _resume(self, arrivals: list[tuple[Stance, int]], wanted: set[int]) -> set[int]:
        ground, spent = self._ground, self._ground.grid.effort
        self._waiting, ground.seen = [], set(self._covered)
        for arrival in arrivals:
            self._add(*arrival)
        self._spread(spent + min(EFFORT_TO_RESUME, self._spare))
        self._spare -= ground.grid.effort - spent
        if reached := wanted - self._wanted.keys():
            self._covered = ground.seen
        return reached

    def _spread(self, last: int) -> None:
        ground = self._ground
        while self._waiting and self._wanted and ground.grid.effort < last:
            gap, _, here, cell, exit = heapq.heappop(self._waiting)
            # The portal that made it promising may have been reached since.
            if (now := float(self._goals.gaps(here).min())) > gap + 1e-9:
                heapq.heappush(self._waiting, (now, next(self._order), here, cell, exit))
                continue
            for there in ground.moves(here, cell):
                self._add(there, exit, cell.side)

    def _add(self, stance: Stance, exit: int, guess: int = 1) -> None:
        """`exit` is the portal by which the player came to this floor, or 0."""
        arrivals = [(stance, exit)]
        while arrivals:
            here, exit = arrivals.pop()
            if (cell := self._ground.visit(here, guess)) is not None:
                for goal in self._goals.at(self._ground, here, cell):
                    self.approached.add(goal.entry_key)
                    if self._ground.fits(here, goal):
                        self.dead_ends.pop(exit, None)
                        arrivals += self._take(goal, here.frame.up, here.frame.scale)
                gap = float(self._goals.gaps(here).min())
                heapq.heappush(self._waiting, (gap, next(self._order), here, cell, exit))

    def _take(self, first: Passage, up: Array, scale: float) -> Iterator[tuple[Stance, int]]:
        """Tick off a portal, and give the places that it leads to now or may lead to later."""
        waiting = [(first, up, scale)]
        while waiting:
            passage, up, scale = waiting.pop()
            ends = passage.entry_key, passage.exit_key
            waiting += ((link, up, scale) for link in self._onward.pop(ends[0], ()))
            if self._ground.grid.agent.carries_gravity:
                up = maps.unit(passage.entry_to_exit[:3, :3] @ up)
            scale *= passage.scale
            waiting += ((link, up, scale) for link in self._onward.pop(ends[1], ()))
            if ends[0] != ends[1] and ends[1] not in self.approached:
                self.dead_ends[ends[1]] = passage.way_back, up, scale
            # One who comes out of a portal is at it, and its way back leads nowhere new.
            for entry, exit in (ends, ends[::-1]):
                self._goals.close(entry, exit)
                self._wanted.pop(entry, None)
                self.approached.add(entry)
            if (beyond := self._ground.before(passage.way_back, up, scale)) is not None:
                yield beyond, ends[1]

    def _shut_in_with(self, ground: Ground, goal: Passage, start: Stance) -> set[int]:
        """A portal and all that lead to its floor, if none of them is on floor that was reached.

        This walks from the portal, so it does not see a way in by a drop.
        """
        links = teleports_among(self._ground.grid.passages.everywhere)
        links += self._later
        exits = PortalGoals([passage.way_back for passage in links])
        up, scale = start.frame.up, start.frame.scale
        home, found = ground.cells.of(ground.own(start)), set[int]()
        ground.seen.clear()
        portals, waiting = [goal], list[Stance]()
        while (portals or waiting) and ground.grid.effort < EFFORT_TO_ENCLOSE:
            if portals:
                portal = portals.pop()
                if portal.entry_key in self.approached:
                    return set()
                if portal.entry_key not in found:
                    found.add(portal.entry_key)
                    portals += (link for link in links if link.exit_key == portal.entry_key)
                    # One that is high above its floor is reached only through a link.
                    here = ground.before(portal, up, scale)
                    if here is not None and ground.is_at(here, ground.cells.of(here), portal):
                        waiting.append(here)
            elif (cell := ground.visit(here := waiting.pop())) is not None:
                if cell == home:
                    return set()
                for back in exits.at(ground, here, cell):
                    exits.close(back.entry_key, back.exit_key)
                    portals.append(back)
                waiting += ground.moves(here, cell)
        return set() if portals or waiting else found
