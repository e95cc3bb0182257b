"""The walkable floor, as the cells that a flood fill visits."""

import itertools
from collections.abc import Iterator

import numpy as np

from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.navigation.ground_probe import GroundProbe, Stance
from ..core.navigation.nav_grid import NavGrid
from ..core.navigation.quadtree import AROUND, QuadCell, Quadtree
from ..core.physics.body import MOST_SCALE
from ..core.portals import rays
from ..core.portals.passage import Passage
from .checked_level import FARTHEST

#: A portal has been reached from this many of the agent's radii away.
_CLOSE = 3.0


class Ground:
    def __init__(self, grid: NavGrid) -> None:
        self.grid = grid
        self.seen: set[QuadCell] = set()
        self._probe, self._agent = GroundProbe(grid), grid.agent
        self.cells = Quadtree(self._probe)

    def reach(self, cell: QuadCell) -> float:
        """No portal is reached from a stance in a cell that is farther than this from its rim."""
        agent = self._agent
        return ((_CLOSE + 1.5 * cell.side) * agent.radius + agent.height) * cell.frame.scale

    def own(self, stance: Stance) -> Stance:
        """A stance that was found on another navigation grid."""
        frame = stance.frame
        return Stance.at(self.grid.frame(frame.up, frame.scale, frame.space), stance.point)

    def visit(self, stance: Stance, guess: int = 1) -> QuadCell | None:
        """A stance's cell, unless that has been seen before."""
        cell = self.cells.of(stance, guess)
        if cell in self.seen:
            return None
        self.seen.add(cell)
        return cell

    def before(self, passage: Passage, up: Array, scale: float) -> Stance | None:
        """Where one who stepped or fell out of a passage's entry would stand."""
        if not 1.0 / MOST_SCALE <= scale / self._agent.unit <= MOST_SCALE:
            return None
        entry, space = passage.entry, passage.entry_space
        ways = self.grid.passages.of(space)
        solids = self.grid.placements
        out = 2.4 * self._agent.radius * scale
        start = entry.centre + entry.normal * (2.0 * entry.grain + 4e-3 * self._agent.unit)
        ahead = rays.straight(solids, space, start, entry.normal, 1.5 * out)
        point = start + entry.normal * (ahead.travelled / 1.5)
        if entry.normal @ up > 0.6:
            # Out of a floor, the player steers to one side.
            point = point + entry.frame[:3, 0] * (entry.width / 2.0 + out)
        fall = rays.trace(ways, [solids], point, -up, FARTHEST * self._agent.unit, 0)
        if fall.hit is None:
            return None
        feet = maps.apply(fall.space.to_world, fall.hit.location)
        return self._probe.stand(up, scale, fall.space.sector, feet)

    def nearest(self, stance: Stance, cell: QuadCell, point: Array) -> Stance:
        """All of a large cell can be walked, so this is the part of it that is nearest a point."""
        if cell.side == 1:
            return stance
        side, best = cell.side * self._agent.radius, Stance.at(stance.frame, point)
        x = min(max(best.x, cell.column * side), (cell.column + 1) * side)
        y = min(max(best.y, cell.row * side), (cell.row + 1) * side)
        return stance._replace(x=x, y=y)

    def is_at(self, stance: Stance, cell: QuadCell, goal: Passage) -> bool:
        agent, entry, frame = self._agent, goal.entry, stance.frame
        if frame.space != goal.entry_space:
            return False
        stance = self.nearest(
            stance, cell, entry.centre + entry.normal * (agent.radius * frame.scale)
        )
        middle = stance.point + frame.up * (agent.height * frame.scale / 2.0)
        x, y, z = maps.apply(entry.world_to_frame, middle).tolist()
        close = _CLOSE * agent.radius * frame.scale
        if abs(entry.normal @ frame.up) > 0.6:
            is_near = 0.0 < -y < agent.height * frame.scale and entry.covers(middle, close)
        else:
            is_near = 0.0 < -y < close and entry.covers(middle, agent.step * frame.scale / 2.0)
        if not is_near:
            return False
        x = np.clip(x, -0.4 * entry.width, 0.4 * entry.width)
        z = np.clip(z, 0.1 * entry.height, 0.9 * entry.height)
        way = maps.apply(entry.frame, maps.array((x, -0.01 * close, z))) - middle
        solids = self.grid.placements
        return not way.any() or (
            rays.straight(solids, frame.space, middle, way, maps.length(way)).hit is None
        )

    def fits(self, stance: Stance, goal: Passage) -> bool:
        agent, entry, frame = self._agent, goal.entry, stance.frame
        wide = 2.0 * agent.radius * frame.scale
        if abs(entry.normal @ frame.up) > 0.6:
            return min(entry.width, entry.height) >= wide
        return entry.width >= wide and entry.height >= agent.height * frame.scale * 0.999

    def moves(self, here: Stance, cell: QuadCell) -> Iterator[Stance]:
        radius = self._agent.radius
        frame, side, column, row, *_ = cell
        x, y = (column + 0.5) * side * radius, (row + 0.5) * side * radius
        reach = (side + 1) * radius / 2.0
        self.grid.effort += 5
        if side > 1:
            # A large cell has many small neighbours, and a gap may be beside any of them.
            along = [(n + 0.5 - side / 2.0) * radius for n in range(0, side, 1 + side // 32)]
            for edge, offset in itertools.product((-reach, reach), along):
                yield Stance(frame, x + edge, y + offset, here.z)
                yield Stance(frame, x + offset, y + edge, here.z)
            return
        for dx, dy in AROUND:
            if cell._replace(column=column + dx, row=row + dy) not in self.seen:
                ahead = x + dx * reach - here.x, y + dy * reach - here.y
                if walked := self._probe.walk(here, *ahead, strict=False):
                    yield walked[-1]
