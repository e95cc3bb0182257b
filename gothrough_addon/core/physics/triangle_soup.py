"""Loose triangles near a body, and the questions that collision asks of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..geometry.maps import Array
from ..geometry.triangles import area_vectors, cross_rows
from ..geometry.vec3 import Vec3
from .facets import Facet

_FEW_FACES = 8
#: Up to this many faces, a loop finds those near a point sooner than arrays do.
_LISTED_FACES = 64
#: A triangle whose normal has less than this along the way up is a wall, with no height at a point.
_UPRIGHT = 0.05


@dataclass(frozen=True)
class Penetration:
    """Moving a sphere by `depth` along the unit `normal` frees it."""

    normal: Array
    depth: float


class TriangleSoup:
    """Triangles, which block from both sides."""

    def __init__(self, triangles: Array) -> None:
        normals = area_vectors(triangles)
        areas = np.sqrt(np.einsum("ij,ij->i", normals, normals))
        real = areas > 1e-12
        self.triangles = triangles[real]
        self._normals = normals[real] / areas[real, None]
        self._offsets = np.einsum("ij,ij->i", self._normals, self.triangles[:, 0])
        self._facets: dict[int, Facet] = {}

    @cached_property
    def _edges(self) -> Array:
        return self.triangles[:, (1, 2, 0)] - self.triangles

    @cached_property
    def _edge_squares(self) -> Array:
        return np.einsum("ijk,ijk->ij", self._edges, self._edges)

    @cached_property
    def _inward(self) -> Array:
        return (
            cross_rows(self._normals[:, None], self._edges)
            / np.sqrt(self._edge_squares)[:, :, None]
        )

    @cached_property
    def _inward_offsets(self) -> Array:
        return np.einsum("ijk,ijk->ij", self._inward, self.triangles)

    @cached_property
    def faces(self) -> tuple[Array, Array, Array]:
        """Four corners, a box and a plane for each face; two halves of a flat quad are one face."""
        first, second = self.triangles[:-1], self.triangles[1:]
        joins = (first[:, (0, 2)] == second[:, :2]).all(axis=(1, 2))
        joins &= np.abs(self._normals[:-1] - self._normals[1:]).max(axis=1) < 1e-6
        insides = np.einsum("ijk,ik->ij", self._inward[:-1, :2], second[:, 2])
        joins &= (insides >= self._inward_offsets[:-1, :2]).all(axis=1)
        joins[1:] &= ~joins[:-1]
        starts = np.flatnonzero(joins)
        corners = self.triangles[:, (0, 1, 2, 2)]
        corners[starts, 3] = second[starts, 2]
        planes = np.column_stack((self._normals, self._offsets))
        corners, planes = np.delete(corners, starts + 1, 0), np.delete(planes, starts + 1, 0)
        return corners, np.hstack((corners.min(axis=1), -corners.max(axis=1))), planes

    @cached_property
    def _listed_boxes(self) -> list[list[float]]:
        return self.faces[1].tolist()

    def facets(self, centre: Vec3, reach: float) -> list[Facet]:
        """The faces that may come within `reach` of a point."""
        if not len(self.triangles):
            return []
        _, boxes, planes = self.faces
        x, y, z = centre
        if len(boxes) <= _LISTED_FACES:
            u, v, w, p, q, r = x + reach, y + reach, z + reach, reach - x, reach - y, reach - z
            return [
                self.facet(row)
                for row, (a, b, c, d, e, f) in enumerate(self._listed_boxes)
                if a <= u and b <= v and c <= w and d <= p and e <= q and f <= r
            ]
        close = (boxes - (x, y, z, -x, -y, -z)).max(axis=1) <= reach
        rows = close.nonzero()[0].tolist()
        if len(rows) > _FEW_FACES:
            rows = (close & (np.abs(planes @ (x, y, z, -1.0)) <= reach)).nonzero()[0].tolist()
        return [self.facet(row) for row in rows]

    def facet(self, row: int) -> Facet:
        """One of the `faces`."""
        if row not in self._facets:
            face = self.faces[0][row].tolist()
            self._facets[row] = Facet(face[:3] if face[2] == face[3] else face)
        return self._facets[row]

    def _insides(self, points: Array, rows: NDArray[np.intp]) -> Array:
        """How far each point is inside the nearest edge of its triangle."""
        heights = np.einsum("ijk,ik->ij", self._inward[rows], points) - self._inward_offsets[rows]
        return heights.min(axis=1)

    def deepest(self, centres: Array, radius: float) -> Penetration | None:
        """The deepest overlap of any of several equal spheres with any triangle."""
        heights = centres @ self._normals.T - self._offsets
        spheres, rows = np.nonzero(np.abs(heights) < radius - 1e-7)
        if not len(rows):
            return None
        points = centres[spheres]
        insides = self._insides(points, rows)
        if insides.max() < -radius:
            return None

        edges, reaches = self._edges[rows], points[:, None] - self.triangles[rows]
        along = np.einsum("ijk,ijk->ij", reaches, edges) / self._edge_squares[rows]
        from_edges = reaches - edges * np.clip(along, 0.0, 1.0)[:, :, None]
        nearest = np.einsum("ijk,ijk->ij", from_edges, from_edges).argmin(axis=1)
        from_faces = self._normals[rows] * heights[spheres, rows][:, None]
        from_edges = from_edges[np.arange(len(rows)), nearest]
        ways = np.where(insides[:, None] >= 0.0, from_faces, from_edges)

        distances = np.sqrt(np.einsum("ij,ij->i", ways, ways))
        best = int(distances.argmin())
        distance = float(distances[best])
        if distance >= radius - 1e-7:
            return None
        normal = ways[best] / distance if distance > 1e-9 else self._normals[rows[best]]
        return Penetration(normal, radius - distance)

    def first_crossed(self, start: Array, end: Array) -> tuple[float, Penetration] | None:
        """The share of a line at which it first meets a triangle, and how far its end is past."""
        before, after = (self._normals @ point - self._offsets for point in (start, end))
        rows = np.flatnonzero(before * after < 0.0)
        shares = before[rows] / (before[rows] - after[rows])
        met = self._insides(start + shares[:, None] * (end - start), rows) >= -1e-6
        if not met.any():
            return None
        first = int(np.where(met, shares, np.inf).argmin())
        row = rows[first]
        return float(shares[first]), Penetration(
            self._normals[row] * np.sign(before[row]), abs(after[row])
        )

    def has_ground_above(self, point: Array, up: Array, highest: float) -> bool:
        """A quick test of whether `tread` could find anything from the height of a point."""
        heights = self.triangles[abs(self._normals @ up) > _UPRIGHT] @ up - point @ up
        return bool(
            ((heights.max(axis=1) > 1e-3 * highest) & (heights.min(axis=1) <= highest)).any()
        )

    def tread(
        self, points: Array, up: Array, highest: float, headroom: float, least_level: float
    ) -> float:
        """The height of the highest level-enough triangle up to `highest` above any point, or zero.

        One that has another over it within `headroom` of the point is inside or under something.
        """
        levels = self._normals @ up
        rows = np.flatnonzero(np.abs(levels) > _UPRIGHT)
        rises = (self._offsets[rows] - points @ self._normals[rows].T) / levels[rows]
        probes, columns = np.nonzero((rises > 1e-3 * highest) & (rises <= headroom))
        if not len(probes):
            return 0.0
        rises, rows = rises[probes, columns], rows[columns]
        met = self._insides(points[probes] + rises[:, None] * up, rows) >= -1e-6
        tops = np.zeros(len(points))
        np.maximum.at(tops, probes[met], rises[met])
        met &= (rises >= tops[probes]) & (rises <= highest) & (np.abs(levels[rows]) >= least_level)
        return float(rises[met].max(initial=0.0))

    def ground(
        self, points: Array, up: Array, above: float, below: float, least_level: float
    ) -> float | None:
        """The height of the highest level-enough triangle straight above or below any point.

        `least_level` is the cosine of the steepest slope that counts.
        """
        levels = self._normals @ up
        level = np.flatnonzero(np.abs(levels) >= least_level)
        rises = (self._offsets[level] - points @ self._normals[level].T) / levels[level]
        probes, columns = np.nonzero((rises <= above) & (rises >= -below))
        if not len(probes):
            return None
        rises = rises[probes, columns]
        hits = rises[self._insides(points[probes] + rises[:, None] * up, level[columns]) >= -1e-6]
        return float(hits.max()) if len(hits) else None
