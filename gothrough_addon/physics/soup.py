"""Loose triangles near a body, and the questions that collision asks of them."""

from dataclasses import dataclass

import numpy as np

from ..space.maps import Array


@dataclass(frozen=True)
class Contact:
    """Moving a sphere by `depth` along the unit `normal` frees it."""

    normal: Array
    depth: float


class Soup:
    """Triangles, which block from both sides."""

    def __init__(self, triangles: Array) -> None:
        edges = np.roll(triangles, -1, axis=1) - triangles
        normals = np.cross(edges[:, 0], edges[:, 1])
        areas = np.linalg.norm(normals, axis=1)
        real = areas > 1e-12
        self.triangles, self._edges = triangles[real], edges[real]
        self._normals = normals[real] / areas[real, None]
        self._offsets = np.einsum("ij,ij->i", self._normals, self.triangles[:, 0])
        self._edge_squares = np.einsum("ijk,ijk->ij", self._edges, self._edges)
        inward = np.cross(self._normals[:, None], self._edges)
        self._inward = inward / np.sqrt(self._edge_squares)[:, :, None]
        self._inward_offsets = np.einsum("ijk,ijk->ij", self._inward, self.triangles)

    def _insides(self, points: Array, rows: Array | np.ndarray) -> Array:
        """How far each point is inside the nearest edge of its triangle."""
        heights = np.einsum("ijk,ik->ij", self._inward[rows], points) - self._inward_offsets[rows]
        return heights.min(axis=1)

    def deepest(self, centres: Array, radius: float) -> Contact | None:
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
        return Contact(normal, radius - distance)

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
