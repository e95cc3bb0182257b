"""The level's triangles: meshes, placed copies of them, and an index over those."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import maps
from .maps import Array

#: Meshes with more faces than this are props rather than walls, and are not read to hide things.
MOST_WALL_FACES = 20_000
#: How many of a mesh's largest triangles may hide things.
MOST_WALL_TRIANGLES = 1024


@dataclass(frozen=True, eq=False)
class Mesh:
    """Arrays per face corner, triangles that index them, and each triangle's material slot."""

    positions: NDArray[np.float32]
    normals: NDArray[np.float32]
    uvs: NDArray[np.float32]
    triangles: NDArray[np.int32]
    slots: NDArray[np.int32]


class Shape:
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
class Placement:
    """A shape at a place. `opaque` says for each material slot whether it surely hides things."""

    shape: Shape
    to_world: Array
    opaque: tuple[bool, ...]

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
        normals = np.cross(found[:, 1] - found[:, 0], found[:, 2] - found[:, 0])
        areas = np.linalg.norm(normals, axis=1) / 2.0
        order = np.argsort(areas, kind="stable")[-MOST_WALL_TRIANGLES:]
        return np.concatenate((found[order], np.ones((len(order), 3, 1))), axis=2), areas[order]

    def walls(self, least_area: float) -> Array:
        """The largest opaque triangles in the world, with a fourth coordinate of one."""
        triangles, areas = self._walls
        return triangles[areas.searchsorted(least_area, side="right") :]


P = TypeVar("P", bound=Placement, covariant=True)


class Index(Generic[P]):
    """Placements with their bounding boxes side by side, so that one array operation tests all."""

    def __init__(self, items: Sequence[P] = ()) -> None:
        self.items = list(items)
        corners = maps.array([item.corners for item in items]).reshape(-1, 8, 3)
        low, high = corners.min(axis=1), corners.max(axis=1)
        self.centres = (low + high) / 2.0
        self.extents = (high - low) / 2.0

    def replace(self, row: int, item: Placement) -> None:
        low, high = item.corners.min(axis=0), item.corners.max(axis=0)
        self.items[row] = item  # pyright: ignore[reportCallIssue, reportArgumentType]
        self.centres[row], self.extents[row] = (low + high) / 2.0, (high - low) / 2.0

    def near(self, point: Array, reach: float) -> list[P]:
        close = (np.abs(self.centres - point) - self.extents).max(axis=1) <= reach
        return [self.items[i] for i in np.flatnonzero(close)]

    def within(self, planes: Array, eye: Array) -> list[P]:
        """Those that may reach in front of all the planes, nearest to `eye` first."""
        return self.ranked(planes, eye)[0]

    def ranked(self, planes: Array, eye: Array) -> tuple[list[P], list[float]]:
        """The same, with the square of each one's distance from the eye."""
        normals = planes[:, :3]
        heights = normals @ self.centres.T + np.abs(normals) @ self.extents.T + planes[:, 3:]
        rows = np.flatnonzero(heights.min(axis=0) >= 0.0)
        gaps = np.maximum(np.abs(self.centres[rows] - eye) - self.extents[rows], 0.0)
        squares = np.einsum("ij,ij->i", gaps, gaps)
        order = np.argsort(squares, kind="stable")
        return [self.items[i] for i in rows[order].tolist()], squares[order].tolist()

    def meet(self, origin: Array, direction: Array) -> bool:
        """Whether a ray meets any bounding box."""
        steps = 1.0 / np.where(np.abs(direction) < 1e-12, 1e-12, direction)
        middles, halves = (self.centres - origin) * steps, (self.extents + 1e-6) * np.abs(steps)
        enter, leave = (middles - halves).max(axis=1), (middles + halves).min(axis=1)
        return bool((leave >= np.maximum(enter, 0.0)).any())

    def bottom(self, up: Array) -> float:
        """The least height of anything, along a unit direction."""
        return float((self.centres @ up - self.extents @ np.abs(up)).min(initial=0.0))
