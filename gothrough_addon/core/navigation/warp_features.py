"""The faces and edges of a warp's box, on which a shortest way has its corners."""

import itertools
from typing import NamedTuple

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.spaces import Warp
from . import warp_segments

#: For each axis, the side of the box that a part is on: -1 or 1, or 0 if it runs along that axis.
Sides = tuple[int, ...]

_ALL = [s for s in itertools.product((-1, 0, 1), repeat=3) if s.count(0) in (1, 2)]


class WarpFeature(NamedTuple):
    """A face or an edge of a warp's box, on which a way may have a corner."""

    warp: Warp
    sides: Sides

    @property
    def is_edge(self) -> bool:
        return self.sides.count(0) == 1

    @property
    def surface(self) -> Array:
        """The 3×3 map to the world from `(u, v, 1)`, each from -1 to 1. An edge ignores `v`."""
        axes = self.warp.frame[:3, :3] * self.warp.half
        along = [axes[:, k] for k in range(3) if not self.sides[k]] + [np.zeros(3)]
        return np.column_stack((*along[:2], self.warp.frame[:3, 3] + axes @ self.sides))

    def spread(self, count: int) -> Array:
        """Points in the world, `count` along each of its axes."""
        shares = (np.arange(count) * 2.0 + 1.0) / count - 1.0
        flat = [(u, v, 1.0) for u in shares for v in ((0.0,) if self.is_edge else shares)]
        return maps.array(flat) @ self.surface.T

    def nearest(self, points: Array) -> Array:
        half, sides = self.warp.half, maps.array(self.sides)
        local = np.clip(maps.apply(self.warp.world_to_box, points), -half, half)
        return maps.apply(self.warp.frame, np.where(sides, sides * half, local))

    def height(self, point: Array) -> float:
        """How far a point is in front of a face."""
        local = maps.apply(self.warp.world_to_box, point)
        return float(local @ self.sides - self.warp.half @ np.abs(self.sides))


def parts_of(warp: Warp) -> list[WarpFeature]:
    return [WarpFeature(warp, sides) for sides in _ALL]


def faces_at(warp: Warp, point: Array) -> list[WarpFeature]:
    """The face nearest to a point on the box, and any others that meet it there."""
    local = maps.apply(warp.world_to_box, point)
    gaps = np.abs(warp.half - np.abs(local))
    axes = np.flatnonzero(gaps <= gaps.min() + 100.0 * warp_segments.hair(warp)).tolist()
    signs = [1 if value > 0.0 else -1 for value in local.tolist()]
    return [WarpFeature(warp, tuple(signs[k] * (k == axis) for k in range(3))) for axis in axes]


def edges_between(first: list[WarpFeature], second: list[WarpFeature]) -> list[WarpFeature]:
    """The edges at which one of some faces meets one of some others."""
    found = (
        WarpFeature(f.warp, tuple(a + b for a, b in zip(f.sides, g.sides, strict=True)))
        for f, g in itertools.product(first, second)
    )
    return list(dict.fromkeys(part for part in found if part.is_edge))
