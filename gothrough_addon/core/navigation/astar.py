"""A* over the floor that an agent can reach, through portals."""

import heapq
import itertools
import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from ..geometry import maps
from . import path_smoothing
from .ground_probe import GroundProbe, Stance
from .heuristic import Goal, PortalHeuristic
from .nav_grid import AgentFrame
from .path_smoothing import SmoothPath
from .quadtree import AROUND, QuadCell, Quadtree

#: A search gives up after this much of the grid's effort.
MOST_EFFORT = 400_000
#: Moves on a grid are up to this much longer than the straight line that the estimate measures.
_HEURISTIC_WEIGHT = 1.08
#: The cost noted for a visited cell, which no other way to it can beat.
_VISITED = -1.0


@dataclass(frozen=True, eq=False, slots=True)
class _Node:
    """A node of the A* search.

    `stances` leads here from `parent`. `cell` is None at the goal.
    """

    cost: float
    stances: list[Stance]
    parent: "_Node | None"
    cell: QuadCell | None


class PathSearch:
    """An A* search for one path.

    It can be worked on a little at a time.

    Once `done`, `route` is the answer, and `gave_up` tells the limit from there being no way.
    """

    def __init__(
        self, probe: GroundProbe, start: Stance, goal: Goal, most_effort: int = MOST_EFFORT
    ) -> None:
        self.done = self.gave_up = False
        self.route: SmoothPath | None = None
        self.visited = 0
        self._probe, self._cells = probe, Quadtree(probe)
        self._last_effort = probe.grid.effort + most_effort
        self._goal = _floor_under(probe, start.frame, goal)
        self._heuristic = PortalHeuristic(probe.grid.passages, self._goal)
        #: Whether any portals lead to the goal's sector.
        self.is_joined = self._least(start) < math.inf
        self._ends: dict[AgentFrame, tuple[Stance, QuadCell] | None] = {}
        self._costs: dict[QuadCell, float] = {}
        self._work = self._solve(start._replace(via=None))

    def advance(self, effort: float = math.inf) -> None:
        """Work until done, or until about this much of the grid's effort has been spent."""
        grid = self._probe.grid
        until = grid.effort + effort
        while not self.done and grid.effort < until:
            self.done = next(self._work, True) is True

    def _solve(self, start: Stance) -> Iterator[None]:
        probe = self._probe
        end = self._end(start.frame)
        may_end = end or self._may_change() or _ends(probe, start.frame, self._goal)
        if not (self.is_joined and may_end):
            return
        if end is not None and self._least(start) >= maps.length(self._goal.point - start.in_world):
            stances = (
                path_smoothing.straight(probe, [start, end[0]]) if self._is_plain(start) else None
            )
            if stances is not None:
                self.route = SmoothPath([start, *stances], probe.agent)
                return
        node = yield from self._explore(start)
        pieces = []
        while node is not None:
            pieces.append(node.stances)
            node = node.parent
        if pieces:
            stances = path_smoothing.filled(list(itertools.chain(*reversed(pieces))), probe.agent)
            self.route = SmoothPath(
                (yield from path_smoothing.smoothed(probe, stances)), probe.agent
            )

    def _least(self, stance: Stance) -> float:
        return self._heuristic.least(stance.in_world, stance.frame.space.sector)

    def _is_plain(self, start: Stance) -> bool:
        """Whether nothing could beat a straight walk, as leaving a long warp and returning can."""
        space = start.frame.space
        line = self._goal.point - start.in_world
        return maps.length(space.from_world[:3, :3] @ line) <= maps.length(line) * 1.001

    def _may_change(self) -> bool:
        """Whether portals could give the agent another size or way up, which may fit the goal."""
        growth = self._heuristic.graph.growth
        return self._probe.agent.carries_gravity or bool((np.abs(growth - 1.0) > 1e-6).any())

    def _explore(self, start: Stance) -> Generator[None, None, _Node | None]:
        order = itertools.count()
        waiting = [(0.0, next(order), _Node(0.0, [start], None, self._cells.of(start)))]
        while waiting:
            node = heapq.heappop(waiting)[2]
            if node.cell is None:
                return node
            if self._costs.get(node.cell) == _VISITED:
                continue
            self._costs[node.cell] = _VISITED
            if self._probe.grid.effort > self._last_effort:
                self.gave_up = True
                break
            self.visited += 1
            self._probe.grid.effort += 5
            here = node.stances[-1]
            for stances in self._moves(here, node.cell, node.cost):
                there, cell = stances[-1], self._cells.of(stances[-1], node.cell.side)
                cost = node.cost + _length(here, stances)
                if cost < self._costs.get(cell, math.inf):
                    self._costs[cell] = cost
                    estimate = cost + _HEURISTIC_WEIGHT * self._least(there) / there.frame.scale
                    if estimate < math.inf:
                        heapq.heappush(
                            waiting, (estimate, next(order), _Node(cost, stances, node, cell))
                        )
                yield
            stances = self._last_move(here, node.cell)
            if stances is not None:
                cost = node.cost + _length(here, stances)
                heapq.heappush(waiting, (cost, next(order), _Node(cost, stances, node, None)))
            yield
        return None

    def _moves(self, here: Stance, cell: QuadCell, cost: float) -> Iterator[list[Stance]]:
        radius = self._probe.agent.radius
        frame, side, column, row, storey, through, must_clear = cell
        x, y = (column + 0.5) * side * radius, (row + 0.5) * side * radius
        reach = (side + 1) * radius / 2.0
        for dx, dy in AROUND:
            if side > 1:
                yield [Stance(frame, x + dx * reach, y + dy * reach, here.z)]
                continue
            ahead_x, ahead_y = x + dx * reach - here.x, y + dy * reach - here.y
            known = self._costs.get(
                QuadCell(frame, 1, column + dx, row + dy, storey, through, must_clear), math.inf
            )
            if known > cost + math.hypot(ahead_x, ahead_y) + 1e-9:
                stances = self._probe.walk(here, ahead_x, ahead_y, strict=False)
                if stances is not None:
                    yield stances

    def _last_move(self, here: Stance, cell: QuadCell) -> list[Stance] | None:
        end = self._end(here.frame)
        if end is None:
            return None
        stance, radius = end[0], self._probe.agent.radius
        if cell.side > 1 and cell == end[1]:
            return [stance]
        near = math.hypot(stance.x - here.x, stance.y - here.y) < 3.0 * radius
        if near and abs(stance.z - here.z) < self._probe.agent.height:
            return path_smoothing.straight(self._probe, [here, stance])
        return None

    def _end(self, frame: AgentFrame) -> tuple[Stance, QuadCell] | None:
        if frame not in self._ends:
            stance, sector = None, frame.space.sector
            if self._goal.is_in(sector):
                stance = self._probe.stand(frame.up, frame.scale, sector, self._goal.point)
            is_here = stance is not None and stance.frame is frame
            self._ends[frame] = (stance, self._cells.of(stance)) if stance and is_here else None
        return self._ends[frame]


def _length(start: Stance, stances: list[Stance]) -> float:
    return sum(map(path_smoothing.span, (start, *stances), stances))


def _ends(probe: GroundProbe, frame: AgentFrame, goal: Goal) -> list[Stance]:
    """Where an agent of a frame's size can stand at the goal, in each sector that it may be in."""
    sectors = dict.fromkeys(space.sector for space in probe.grid.passages.spaces)
    found = (probe.stand(frame.up, frame.scale, s, goal.point) for s in sectors if goal.is_in(s))
    return [stance for stance in found if stance is not None]


def _floor_under(probe: GroundProbe, frame: AgentFrame, goal: Goal) -> Goal:
    """The floor under a goal that is given at eye height, so that a shrunk agent finds it too."""
    ends = [] if probe.agent.carries_gravity else _ends(probe, frame, goal)
    drop = min((float((goal.point - end.in_world) @ frame.up) for end in ends), default=0.0)
    return Goal(goal.point - frame.up * max(drop, 0.0), goal.sector)
