"""Rays against one sector's surfaces and portals, for what Cycles does not tell."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from mathutils.bvhtree import BVHTree

from ..geometry import maps
from ..geometry.maps import Array
from ..portals.opening import Opening
from .surfaces import Rows, Surfaces, unit_rows

_AT_ONCE = 20_000
_AXES = np.vstack((np.identity(3), -np.identity(3)))
_FAR = 1e6


class Obstacles:
    """A ray's `reach` is in lengths of its way. One that meets a portal has met no triangle."""

    def __init__(self, surfaces: Surfaces, sector: int, entries: Sequence[Opening]) -> None:
        (rows,) = (surfaces.sectors == sector).nonzero()
        used, corners = np.unique(surfaces.triangles[rows], return_inverse=True)
        points, faces = surfaces.positions[used].tolist(), corners.reshape(-1, 3).tolist()
        for entry in entries:
            for part in entry.parts:
                faces.append(list(range(len(points), len(points) + len(part))))
                points += (
                    maps.array([(x, z, 1.0) for x, z in part]) @ entry.surface[:3].T
                ).tolist()
        self._rows = np.append(rows, np.full(len(faces) - len(rows) + 1, -1))
        self._tree: Any = BVHTree.FromPolygons(points, faces)

    def cast(self, origin: Array, way: Array) -> tuple[int, Array] | None:
        """The first triangle on a way, and where it is met."""
        point, _, face, _ = self._tree.ray_cast(origin, way, maps.length(way))
        row = -1 if face is None else int(self._rows[face])
        return None if row < 0 else (row, maps.array(point))

    def _hits(self, origins: Array, ways: Array, reach: float) -> Iterator[Any]:
        lengths = np.minimum(np.linalg.norm(ways, axis=1).clip(1e-30) * reach, 1e30)
        for first in range(0, len(origins), _AT_ONCE):
            rays = (
                values[first : first + _AT_ONCE].tolist() for values in (origins, ways, lengths)
            )
            yield from map(self._tree.ray_cast, *rays)

    def first_met(self, origins: Array, ways: Array, reach: float) -> Rows:
        """The triangle for each of many rays, or -1."""
        faces = (-1 if hit[2] is None else hit[2] for hit in self._hits(origins, ways, reach))
        return self._rows[np.fromiter(faces, np.intp)]

    def planes_met(self, origins: Array, ways: Array, reach: float) -> Array:
        """For each ray: the normal away from its origin, and the distance. Zeros if it is clear."""
        planes = np.zeros((len(origins), 4))
        for row, (_, normal, _, away) in enumerate(self._hits(origins, ways, reach)):
            if normal is not None:
                planes[row] = *normal, away
        slopes = (planes[:, :3] * unit_rows(ways)).sum(axis=1, keepdims=True)
        return np.hstack((planes[:, :3] * np.sign(slopes), planes[:, 3:] * np.abs(slopes)))

    def walls_round(self, points: Array) -> Any:
        """As `Probes.walls`: the first surface or portal along each axis."""
        ways = np.tile(_AXES, (len(points), 1))
        walls = self.planes_met(points.repeat(len(_AXES), axis=0), ways, _FAR)
        walls[~walls[:, :3].any(axis=1), 3] = _FAR
        return walls.reshape(-1, len(_AXES), 4).astype(np.float32)
