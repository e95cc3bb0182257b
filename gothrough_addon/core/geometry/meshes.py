"""The level's triangles: meshes, and placed copies of them."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from . import maps
from .maps import Array
from .spaces import Space
from .triangles import triangle_areas

#: Meshes with more faces than this are props rather than walls, and are not read to hide things.
MOST_WALL_FACES = 20_000
#: How many of a mesh's largest triangles may hide things.
MOST_WALL_TRIANGLES = 1024


@dataclass(frozen=True, eq=False)
class Mesh:
    """A triangle mesh, as arrays.

    Attributes are per face corner. Triangles index those, and each has a material slot.
    """

    positions: NDArray[np.float32]
    normals: NDArray[np.float32]
    uvs: NDArray[np.float32]
    triangles: NDArray[np.int32]
    slots: NDArray[np.int32]
    #: UV maps and other attributes by name, with the default colour attribute under "".
    attributes: Mapping[Hashable, NDArray[np.float32]] = field(default_factory=dict)
    #: How many triangles were left out, since a corner was not finite.
    lost: int = 0
    #: The centre and half size of the box that Generated coordinates span.
    texture_space: tuple[tuple[float, ...], ...] = ((0.0, 0.0, 0.0), (1.0, 1.0, 1.0))
    #: Baked light belongs to one placed copy, so only `MeshInstance.drawn` has it.
    lightmap: NDArray[np.float32] | None = None


class LazyMesh:
    """A mesh's bounds, and the mesh itself once somebody needs it."""

    def __init__(self, low: Array, high: Array, faces: int, read: Callable[[], Mesh]) -> None:
        self.corners = maps.box_corners(low, high)
        self.faces = faces
        self.cached_mesh: Mesh | None = None
        self._read = read

    @property
    def mesh(self) -> Mesh:
        if self.cached_mesh is None:
            self.cached_mesh = self._read()
        return self.cached_mesh


@dataclass(frozen=True, eq=False)
class MeshInstance:
    """A mesh placed in the world.

    `opaque` says for each material slot whether it surely hides things.
    """

    shape: LazyMesh
    to_world: Array
    opaque: tuple[bool, ...]
    #: The key of the object that shows it.
    owner: int = field(default=0, kw_only=True)

    def within(self, space: Space) -> Self:
        """From world coordinates to those of a space."""
        if space.warp is None:
            return self
        return replace(self, to_world=space.from_world @ self.to_world)

    @property
    def drawn(self) -> Mesh:
        """Its mesh, with any attributes that this copy alone has."""
        return self.shape.mesh

    @cached_property
    def corners(self) -> Array:
        return maps.apply(self.to_world, self.shape.corners)

    def triangles(self, chosen: NDArray[np.intp] | slice = slice(None)) -> Array:
        """Some or all triangles in the world, shaped (n, 3, 3)."""
        mesh = self.shape.mesh
        return maps.apply(self.to_world, mesh.positions[mesh.triangles[chosen]].astype(np.float64))

    @cached_property
    def _walls(self) -> tuple[Array, Array]:
        if self.shape.faces > MOST_WALL_FACES or not any(self.opaque):
            return np.empty((0, 3, 4)), np.empty(0)
        slots = np.minimum(self.shape.mesh.slots, len(self.opaque) - 1)
        found = self.triangles(np.flatnonzero(np.array(self.opaque)[slots]))
        areas = triangle_areas(found)
        order = np.argsort(areas, kind="stable")[-MOST_WALL_TRIANGLES:]
        return np.concatenate((found[order], np.ones((len(order), 3, 1))), axis=2), areas[order]

    def walls(self, least_area: float) -> Array:
        """The largest opaque triangles in the world, with a fourth coordinate of one."""
        triangles, areas = self._walls
        return triangles[areas.searchsorted(least_area, side="right") :]


def bounds_in(instances: Sequence[MeshInstance], frame: Array) -> Array:
    """The corners, in a frame, of the box around some instances."""
    points = maps.apply(maps.inverse(frame), np.concatenate([item.corners for item in instances]))
    return maps.box_corners(points.min(axis=0), points.max(axis=0))
