"""Finding a level's objects by place."""

import itertools
import math
from collections.abc import Sequence
from typing import Generic, TypeVar

import numpy as np

from . import maps
from .maps import Array
from .meshes import MeshInstance
from .spaces import Space

#: Up to this many boxes, one array operation on all of them is quicker than a grid.
_FEW = 256
_MOST_CELLS = 512

P = TypeVar("P", bound=MeshInstance, covariant=True)
Cell = tuple[int, ...]


class _Grids:
    """A grid for each order of size. A box is filed by its centre, in cells that it would fit."""

    def __init__(self) -> None:
        self._grids: dict[float, dict[Cell, set[int]]] = {}
        self._homes: dict[int, set[int]] = {}

    def file(self, row: int, centre: list[float], extent: float) -> None:
        self._homes.pop(row, set()).discard(row)
        if math.isfinite(extent + sum(centre)):
            size = 4.0 ** math.ceil(math.log(max(2.0 * extent, 4.0), 4.0))
            cell = tuple(math.floor(c / size) for c in centre)
            self._homes[row] = self._grids.setdefault(size, {}).setdefault(cell, set())
            self._homes[row].add(row)

    def near(self, point: list[float], reach: float) -> list[int] | None:
        """The rows that may be in reach, or None if that spans too many cells to be worth it."""
        rows: list[int] = []
        for size, grid in self._grids.items():
            span = reach / size + 0.5
            if (2.0 * span + 1.0) ** 3 > _MOST_CELLS:
                return None
            axes = (
                range(math.floor(c / size - span), math.floor(c / size + span) + 1) for c in point
            )
            for cell in itertools.product(*axes):
                rows += grid.get(cell, ())
        return sorted(rows)


class SpatialIndex(Generic[P]):
    """A broad phase for the level's mesh instances.

    Their bounding boxes lie side by side, so that one array operation tests all.
    """

    def __init__(self, items: Sequence[P] = (), sectors: Sequence[int] = ()) -> None:
        """`sectors` has the sector of each item, if any is in one."""
        self.items = list(items)
        corners = maps.array([item.corners for item in items]).reshape(-1, 8, 3)
        low, high = corners.min(axis=1), corners.max(axis=1)
        self.centres = (low + high) / 2.0
        self.extents = (high - low) / 2.0
        #: More than the area of any triangle that fits into each box.
        self.largest_areas = _largest_areas(self.extents)
        self._grids: _Grids | None = None
        self._replaced: dict[int, MeshInstance] = {}
        self._sectors = list(sectors) if any(sectors) else None
        self._parts: dict[Space, tuple[SpatialIndex[P], dict[int, int]]] = {}

    def of(self, space: Space) -> "SpatialIndex[P]":
        """What a space has, in its coordinates. Ask the index of the whole level."""
        if space.warp is None and self._sectors is None:
            return self
        if space not in self._parts:
            if space.warp is not None:
                # Earlier states of a warp that is being edited.
                key = space.warp.key
                self._parts = {
                    s: part
                    for s, part in self._parts.items()
                    if not (s.warp and s.warp.key == key and s.warp is not space.warp)
                }
            rows = [row for row in range(len(self.items)) if self._is_in(row, space)]
            part = SpatialIndex([self.items[row].within(space) for row in rows])
            self._parts[space] = part, {row: n for n, row in enumerate(rows)}
        return self._parts[space][0]

    def _is_in(self, row: int, space: Space) -> bool:
        if self._sectors and self._sectors[row] not in (0, space.sector):
            return False
        if space.warp is None:
            return True
        warp = space.warp
        reach = np.abs(warp.world_to_box[:3, :3]) @ self.extents[row] + warp.half
        return bool((np.abs(maps.apply(warp.world_to_box, self.centres[row])) <= reach).all())

    def replace(self, row: int, item: MeshInstance) -> None:
        low, high = item.corners.min(axis=0), item.corners.max(axis=0)
        self._replaced.setdefault(row, self.items[row])
        self.items[row] = item  # pyright: ignore[reportCallIssue, reportArgumentType]
        self.centres[row], self.extents[row] = (low + high) / 2.0, (high - low) / 2.0
        self.largest_areas[row] = _largest_areas(self.extents[row])
        if self._grids is not None:
            self._grids.file(row, self.centres[row].tolist(), float(self.extents[row].max()))
        for space, (part, rows) in list(self._parts.items()):
            if row in rows:
                part.replace(rows[row], item.within(space))
            elif self._is_in(row, space):
                del self._parts[space]

    def take_replaced(self) -> list[tuple[MeshInstance, MeshInstance]]:
        """Each item that has been replaced since the last call, as it was then and as it is."""
        replaced, self._replaced = self._replaced, {}
        return [(old, self.items[row]) for row, old in sorted(replaced.items())]

    def near(self, point: Array, reach: float) -> list[P]:
        """Those whose box comes within `reach` along every axis, at a cost tied to what is near."""
        found = self._filed().near(point.tolist(), reach) if len(self.items) > _FEW else None
        rows = slice(None) if found is None else found
        close = (np.abs(self.centres[rows] - point) - self.extents[rows]).max(axis=1) <= reach
        return [self.items[found[i] if found else i] for i in np.flatnonzero(close).tolist()]

    def _filed(self) -> _Grids:
        if self._grids is None:
            self._grids = _Grids()
            sizes = self.extents.max(axis=1).tolist()
            for row, centre in enumerate(self.centres.tolist()):
                self._grids.file(row, centre, sizes[row])
        return self._grids

    def within(self, planes: Array, eye: Array) -> list[P]:
        """Those that may reach in front of all the planes, nearest to `eye` first."""
        return self.ranked(planes, eye)[0]

    def ranked(
        self, planes: Array, eye: Array, least_angle: float = 0.0
    ) -> tuple[list[P], list[float]]:
        """The same, with the square of each one's distance from the eye.

        Those that are too small to fill `least_angle` steradians are left out.
        """
        normals = planes[:, :3]
        heights = normals @ self.centres.T + np.abs(normals) @ self.extents.T + planes[:, 3:]
        rows = np.flatnonzero(heights.min(axis=0) >= 0.0)
        gaps = np.maximum(np.abs(self.centres[rows] - eye) - self.extents[rows], 0.0)
        squares = np.einsum("ij,ij->i", gaps, gaps)
        order = np.argsort(squares, kind="stable")
        if least_angle:
            order = order[(self.largest_areas[rows] >= least_angle * squares)[order]]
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


def _largest_areas(extents: Array) -> Array:
    return 4.0 * np.sqrt(((extents * extents[..., (1, 2, 0)]) ** 2).sum(axis=-1))
