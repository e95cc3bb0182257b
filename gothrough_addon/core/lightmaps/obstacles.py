"""Rays against one sector's surfaces, for what Cycles does not tell."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from mathutils.bvhtree import BVHTree

from ..geometry import maps
from ..geometry.maps import Array
from ..portals.opening import Opening
from .surfaces import Rows, Surfaces

_AT_ONCE = 20_000
_AXES = np.vstack((np.identity(3), -np.identity(3)))


class Obstacles:
    """`entries` are the sector's portals."""

    def __init__(self, surfaces: Surfaces, sector: int, entries: Sequence[Opening]) -> None:
        (self._rows,) = (surfaces.sectors == sector).nonzero()
        used, triangles = np.unique(surfaces.triangles[self._rows], return_inverse=True)
        self._tree: Any = BVHTree.FromPolygons(
            surfaces.positions[used].tolist(), triangles.reshape(-1, 3).tolist(), all_triangles=True
        )
        doors = [
            maps.array([(x, z, 1.0) for x, z in part]) @ entry.surface[:3].T
            for entry in entries
            for part in entry.parts
        ]
        numbers = iter(range(sum(map(len, doors))))
        self._doors: Any = BVHTree.FromPolygons(
            [corner for door in doors for corner in door.tolist()],
            [[next(numbers) for _ in door] for door in doors],
        )

    def cast(self, origin: Array, direction: Array, reach: float) -> tuple[int, Array] | None:
        """The first triangle that a ray meets, and where."""
        point, _, row, _ = self._tree.ray_cast(origin, direction, reach)
        return None if row is None else (int(self._rows[row]), maps.array(point))

    def first_met(self, origins: Array, ways: Array, reach: float) -> Rows:
        """The triangle for each of many rays, or -1. `reach` is in lengths of each one's way."""
        lengths = np.minimum(np.linalg.norm(ways, axis=1).clip(1e-30) * reach, 1e30)
        cast, found = self._tree.ray_cast, np.empty(len(origins), np.intp)
        for first in range(0, len(origins), _AT_ONCE):
            part = slice(first, first + _AT_ONCE)
            hits = map(cast, origins[part].tolist(), ways[part].tolist(), lengths[part].tolist())
            found[part] = [-1 if hit[2] is None else hit[2] for hit in hits]
        return np.append(self._rows, -1)[found]

    def to_walls(self, origins: Array, ways: Array, normals: Array, reach: float) -> Array:
        """For rays along a surface: how many of its ways each goes to a wall or a portal."""
        lengths, found = np.linalg.norm(ways, axis=1).clip(1e-30), np.full(len(origins), np.inf)
        for first in range(0, len(origins), _AT_ONCE):
            part = slice(first, first + _AT_ONCE)
            rays = origins[part].tolist(), ways[part].tolist(), (lengths[part] * reach).tolist()
            for tree in (self._tree, self._doors):
                for row, (_, normal, _, away) in enumerate(map(tree.ray_cast, *rays), first):
                    # A curved surface is in its own way.
                    if normal is not None and abs(normal.dot(normals[row])) < 0.7:
                        found[row] = min(found[row], away)
        return found / lengths

    def walls_round(self, points: Array) -> Any:
        """As `Probes.walls`: the first surface or portal along each axis."""
        walls = np.zeros((len(points), len(_AXES), 4), np.float32)
        walls[:, :, 3] = 1e6
        for column, axis in enumerate(_AXES.tolist()):
            for row, point in enumerate(points.tolist()):
                hit = self._tree.ray_cast(point, axis)
                door = self._doors.ray_cast(point, axis, 1e6 if hit[3] is None else hit[3])
                _, normal, _, away = hit if door[3] is None else door
                if normal is not None:
                    slope = normal.dot(axis)
                    walls[row, column] = *(normal if slope > 0.0 else -normal), away * abs(slope)
        return walls
