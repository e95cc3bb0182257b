"""The squares that a search visits: small near walls, edges and portals, large on open floor."""

from typing import NamedTuple

import numpy as np

from ..geometry import maps, polygons
from ..geometry.maps import Array
from ..geometry.triangles import area_vectors
from ..portals.passage import Passage
from .ground_probe import GroundProbe, Stance
from .nav_grid import TILE, AgentFrame

#: The columns and rows from a cell to its neighbours.
AROUND = [(dx, dy) for dx in (-1, 0, 1) for dy in (-1, 0, 1) if dx or dy]
#: A cell's side is a power of two, in the agent's radii. Above one it is all clear and level.
_WIDEST = 256
#: The clear floor round such a cell, in radii: enough to step out of it anywhere.
_BORDER = 1.63


class QuadCell(NamedTuple):
    """A square of floor that A* visits.

    `through` tells apart the two sides of a portal that runs across the cell.
    """

    frame: AgentFrame
    side: int
    column: int
    row: int
    storey: int
    through: tuple[Passage, ...] = ()
    must_clear: bool = False


class Quadtree:
    """Finds the largest clear square round a place, so that open floor takes few nodes."""

    def __init__(self, probe: GroundProbe) -> None:
        self._probe, self._grid, self._agent = probe, probe.grid, probe.agent
        self._clear: dict[tuple[AgentFrame, int, int, int, int], bool] = {}

    def of(self, stance: Stance, guess: int = 1) -> QuadCell:
        """`guess` is a likely side: a large cell is then known without reading what is in it."""
        frame, x, y, z, *_ = stance
        radius = self._agent.radius
        column, row = int(x // radius), int(y // radius)
        # Floors are mostly at round heights, which must not be where two storeys meet.
        storey = int(z / radius + 0.437 + 2**40) - 2**40
        level = round(z / radius * 100.0)

        def is_clear(side: int) -> bool:
            key = frame, side, column // side, row // side, level
            clear = self._clear.get(key)
            if clear is None:
                clear = self._clear[key] = self._is_clear(stance, *key[1:4])
            return clear

        side = guess if stance.back is None else 1
        while side > 1 and not is_clear(side):
            side //= 2
        while side < _WIDEST and stance.back is None and is_clear(2 * side):
            side *= 2
        if side > 1:
            return QuadCell(frame, side, column // side, row // side, storey)
        tile = self._grid.tile(frame, x, y, z)
        through = self._probe.open_to(tile, stance) if tile.doors or stance.back else ()
        return QuadCell(frame, 1, column, row, storey, through, stance.back is not None)

    def _is_clear(self, stance: Stance, side: int, column: int, row: int) -> bool:
        radius, height = self._agent.radius, self._agent.height
        flat = 0.01 * radius
        x, y = (column + 0.5) * side * radius, (row + 0.5) * side * radius
        reach = (side / 2.0 + _BORDER) * radius
        centre = maps.array((x, y, stance.z + height / 2.0))
        half = maps.array((reach, reach, height / 2.0 + 5.0 * flat))
        self._grid.effort += 6
        if side <= TILE:
            tile = self._grid.tile(stance.frame, stance.x, stance.y, stance.z)
            triangles, doors = tile.triangles.within(centre, half), tile.doors
        else:
            triangles, doors = self._grid.gather(stance.frame, centre, half)
        # Nobody on a level floor crosses the top or the bottom of a level warp.
        doors = [d for d in doors if not (d.passage.warp and abs(d.plane[2]) > 1.0 - 1e-9)]
        if any(door.meets(centre, half) for door in doors):
            return False

        self._grid.effort += len(triangles) // 8
        heights = triangles[:, :, 2] - stance.z
        tops = heights.max(axis=1)
        standing = triangles[tops > flat] - centre
        if len(standing):
            # The bounds of a long wall that runs at an angle cover much that is clear.
            normals = area_vectors(standing)
            if (np.abs((normals * standing[:, 0]).sum(axis=1)) < np.abs(normals) @ half).any():
                return False
        floor = triangles[(tops <= flat) & (heights.min(axis=1) >= -flat), :, :2] - (x, y)
        layers = _area_within(floor, reach) / (2.0 * reach) ** 2
        return layers > 0.5 and abs(layers - round(layers)) * side * side < 1e-4


def _area_within(triangles: Array, reach: float) -> float:
    """How much of flat triangles lies in the square of that reach about the origin."""
    square = ((1.0, 0.0, reach), (-1.0, 0.0, reach), (0.0, 1.0, reach), (0.0, -1.0, reach))
    return sum(abs(polygons.area(polygons.clip(corners, square))) for corners in triangles.tolist())
