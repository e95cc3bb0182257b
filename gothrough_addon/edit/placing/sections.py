"""Triangles cut by lines and planes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.geometry.triangles import triangle_areas

LEFT, RIGHT, DOWN, UP = WAYS = maps.array(((-1, 0), (1, 0), (0, -1), (0, 1)))
#: Segments reach this much further than their ends, which closes the cracks between them.
_OVERLAP = 1e-5


def crossings(triangles: Array, origin: Array, direction: Array) -> Array:
    """For each triangle, how far along a line it is met, which may be behind; else infinity."""
    a, b, c = (triangles - origin).transpose(1, 0, 2)
    weights = np.array([np.cross(p, q) @ direction for p, q in ((b, c), (c, a), (a, b))])
    total = weights.sum(axis=0)
    edge_on = np.abs(total) <= 2e-7 * triangle_areas(triangles)
    weights /= np.where(edge_on, 1.0, total)
    along = (weights * (np.array((a, b, c)) @ direction)).sum(axis=0)
    return np.where(edge_on | (weights.min(axis=0) < -1e-9), np.inf, along)


def upright_frame(normal: Array, top: Array, origin: Array) -> Array:
    """The frame of a portal that faces along `normal`, with its Z as near to `top` as can be."""
    up = maps.unit(top - normal * (top @ normal))
    return maps.frame(maps.cross(up, normal), -normal, up, origin)


@dataclass(frozen=True, eq=False)
class Section:
    """What the XZ plane of a frame meets, in its X and Z.

    `flush` are the triangles that lie in it, and `cuts` the segments where the others meet it.
    """

    flush: Array
    cuts: Array

    @classmethod
    def of(cls, triangles: Array, frame: Array) -> "Section":
        tolerance = 1e-4 + 1e-6 * np.abs(frame[:3, 3]).max()
        depths = triangles @ frame[:3, 1] - frame[:3, 3] @ frame[:3, 1]
        depths[np.abs(depths) < tolerance] = 0.0
        met = (depths.min(axis=1) <= 0.0) & (depths.max(axis=1) >= 0.0)
        depths, points = depths[met], (triangles[met] - frame[:3, 3]) @ frame[:3, (0, 2)]
        after, next_points = np.roll(depths, -1, axis=1), np.roll(points, -1, axis=1)
        crosses = depths * after < 0.0
        shares = np.where(crosses, depths / np.where(crosses, depths - after, 1.0), 0.0)
        intersections = points + (next_points - points) * shares[:, :, None]
        found = crosses | (depths == 0.0)
        count = found.sum(axis=1)
        return cls(
            points[count == 3], intersections[found & (count == 2)[:, None]].reshape(-1, 2, 2)
        )

    @property
    def edges(self) -> Array:
        """Those of the flush triangles."""
        return np.stack((self.flush, np.roll(self.flush, -1, axis=1)), axis=2).reshape(-1, 2, 2)

    @property
    def segments(self) -> Array:
        return np.concatenate((self.cuts, self.edges))

    def covers(self, point: Array) -> bool:
        """Whether a point is on one of the flush triangles."""
        corners = self.flush - point
        turns = cross(corners, np.roll(corners, -1, axis=1))
        inside = (turns.min(axis=1) >= 0.0) | (turns.max(axis=1) <= 0.0)
        return bool((inside & (np.abs(turns.sum(axis=1)) > 1e-12)).any())


def cross(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def intersections(segments: Array, point: Array, ways: Array) -> Array:
    """How far along each unit way each segment is met, which may be behind; else infinity."""
    starts, spans = segments[:, 0] - point, segments[:, 1] - segments[:, 0]
    lengths = np.linalg.norm(spans, axis=1)
    turn = cross(ways[:, None], spans)
    parallel = np.abs(turn) <= 1e-5 * lengths
    turn = np.where(parallel, 1.0, turn)
    along = cross(starts, ways[:, None]) / turn * lengths
    met = ~parallel & (along >= -_OVERLAP) & (along <= lengths + _OVERLAP)
    return np.where(met, cross(starts, spans) / turn, np.inf)


def cast(segments: Array, point: Array, ways: Array = WAYS) -> tuple[Array, NDArray[np.intp]]:
    """The distance to the first segment along each unit way, or infinity, and its row."""
    if not len(segments):
        return np.full(len(ways), np.inf), np.zeros(len(ways), np.intp)
    found = intersections(segments, point, ways)
    found[found < 0.0] = np.inf
    return found.min(axis=1), found.argmin(axis=1)


def run(intervals: Array, gap: float) -> tuple[float, float]:
    """The ends of the chain of intervals around zero, whose links are less than `gap` apart."""
    ends = []
    for side in (-intervals, intervals):
        reach = 0.0
        for low, high in sorted(np.sort(side, axis=1).tolist()):
            reach = max(reach, high) if low <= reach + gap else reach
        ends.append(reach)
    return -ends[0], ends[1]
