"""The triangles among which doorways are sought, kept between moves of the mouse."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ...blender import units
from ...core.geometry.maps import Array
from ...core.geometry.meshes import Mesh, MeshInstance
from ...core.geometry.triangles import triangle_areas, unit_normals
from ...sync.level import Level

#: Past this many, the most detailed objects give only their largest triangles.
MOST_TRIANGLES = 50_000
#: Every object gives as many as a box has.
_BOX = 12


@dataclass(frozen=True, eq=False)
class Faces:
    """Triangles in the world, in metres."""

    triangles: Array

    @cached_property
    def normals(self) -> Array:
        return unit_normals(self.triangles)

    @cached_property
    def areas(self) -> Array:
        return triangle_areas(self.triangles)

    @cached_property
    def _box(self) -> tuple[Array, Array]:
        return self.triangles.min(axis=1), self.triangles.max(axis=1)

    def gaps(self, points: Array) -> Array:
        """How far each triangle's box is from one point, or from a point of its own."""
        return np.maximum(self._box[0] - points, points - self._box[1]).max(axis=1)

    def near(self, point: Array, reach: float) -> Array:
        return self.triangles[self.gaps(point) < reach]


_known: WeakKeyDictionary[Level, tuple[object, Faces]] = WeakKeyDictionary()
_orders: WeakKeyDictionary[Mesh, NDArray[np.intp]] = WeakKeyDictionary()


def of(level: Level, items: Sequence[MeshInstance]) -> Faces:
    key = frozenset(items), units.metre()
    if level not in _known or _known[level][0] != key:
        found, left = [np.empty((0, 3, 3))], MOST_TRIANGLES
        for done, item in enumerate(sorted(items, key=lambda item: item.shape.faces)):
            mesh, share = item.shape.mesh, max(left // (len(items) - done), _BOX)
            whole = len(mesh.triangles) <= share
            found.append(item.triangles() if whole else item.triangles(_by_size(mesh)[:share]))
            left -= len(found[-1])
        _known[level] = key, Faces(np.concatenate(found) / units.metre())
    return _known[level][1]


def _by_size(mesh: Mesh) -> NDArray[np.intp]:
    if mesh not in _orders:
        _orders[mesh] = np.argsort(-triangle_areas(mesh.positions[mesh.triangles].astype(float)))
    return _orders[mesh]
