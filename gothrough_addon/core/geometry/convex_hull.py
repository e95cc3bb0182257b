"""The convex hull of a cloud of points, with as few corners as will do."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from . import maps
from .maps import Array
from .triangles import area_vectors, cross_rows, unit_normals

Indices = NDArray[np.intp]

#: A point that is no farther outside than this share of the cloud's size is left out.
_TOLERANCE = 1e-3
#: Neighbouring triangles whose normals have a greater cosine than this are one face.
_COPLANAR = 1.0 - 1e-6
#: Of a larger cloud, only the farthest point in each of this many directions is looked at.
_MOST_POINTS = 600


@dataclass(frozen=True, eq=False)
class ConvexHull:
    """A convex polyhedron. Its `triangles` index its `vertices`, and face outwards."""

    vertices: Array
    triangles: Indices

    @classmethod
    def around(cls, points: Array, thinnest: float, most_vertices: int) -> "ConvexHull":
        """Points that are flatter than twice `thinnest` are spread to that thickness.

        The farthest point outside is added until none is left, so stopping early loses least.
        """
        points = _thickened(_outermost(points), thinnest)
        triangles = _tetrahedron(points)
        tolerance = _TOLERANCE * maps.length(np.ptp(points, axis=0))
        for _ in range(most_vertices - 4):
            normals = unit_normals(points[triangles])
            heights = np.einsum("ik,jk->ij", points, normals)
            heights -= np.einsum("jk,jk->j", normals, points[triangles[:, 0]])
            apex = int(heights.max(axis=1).argmax())
            if heights[apex].max() <= min(tolerance, 0.2 * thinnest):
                break
            seen = heights[apex] > 1e-8 * tolerance
            edges = {(t[i - 1], t[i]) for t in triangles[seen].tolist() for i in range(3)}
            cone = sorted((a, b, apex) for a, b in edges if (b, a) not in edges)
            triangles = np.concatenate((triangles[~seen], cone))
        used, renumbered = np.unique(triangles, return_inverse=True)
        return cls(points[used], renumbered.reshape(-1, 3))

    def moved(self, matrix: Array) -> "ConvexHull":
        """After a map that does not mirror."""
        return ConvexHull(maps.apply(matrix, self.vertices), self.triangles)

    @cached_property
    def moments(self) -> tuple[float, Array, Array]:
        """Its volume, and the integrals over that of a point and of its outer square."""
        corners = self.vertices[self.triangles]
        a, b, c = corners.transpose(1, 0, 2)
        volumes = np.einsum("ij,ij->i", a, cross_rows(b, c)) / 6.0
        sums = a + b + c
        squares = np.einsum("n,nki,nkj->ij", volumes, corners, corners)
        squares += np.einsum("n,ni,nj->ij", volumes, sums, sums)
        return float(volumes.sum()), volumes @ sums / 4.0, squares / 20.0

    @property
    def volume(self) -> float:
        return self.moments[0]

    @cached_property
    def centre(self) -> Array:
        return self.moments[1] / self.volume

    @cached_property
    def _faces(self) -> tuple[Array, Indices]:
        """The unit normal of each face, and each directed edge's ends, own face and other face."""
        corners = self.vertices[self.triangles]
        normals, rows = unit_normals(corners), self.triangles.tolist()
        faces = (np.einsum("ik,jk->ij", normals, normals) > _COPLANAR).argmax(axis=1)
        while (faces[faces] != faces).any():
            faces = faces[faces]
        faces = np.unique(faces, return_inverse=True)[1]
        sums = np.zeros((int(faces.max()) + 1, 3))
        np.add.at(sums, faces, area_vectors(corners))
        pairs = zip(rows, faces.tolist(), strict=True)
        owners = {(t[i - 1], t[i]): face for t, face in pairs for i in range(3)}
        edges = [(a, b, face, owners.get((b, a), face)) for (a, b), face in owners.items()]
        sums /= np.maximum(np.linalg.norm(sums, axis=1, keepdims=True), 1e-300)
        return sums, np.array([edge for edge in edges if edge[2] != edge[3]])

    @property
    def normals(self) -> Array:
        """Of its faces, each of which may be several triangles."""
        return self._faces[0]

    @cached_property
    def offsets(self) -> Array:
        return np.einsum("ik,jk->ij", self.normals, self.vertices).max(axis=1)

    @cached_property
    def edges(self) -> Indices:
        """Each edge between two faces, once: its two ends, and the faces to its left and right."""
        edges = self._faces[1]
        return edges[edges[:, 0] < edges[:, 1]]

    @cached_property
    def outlines(self) -> list[Indices]:
        """For each face, the two ends of each of its edges, anticlockwise from outside."""
        edges = self._faces[1]
        return [edges[edges[:, 2] == face, :2] for face in range(len(self.normals))]

    @cached_property
    def inner_radius(self) -> float:
        return float((self.offsets - self.normals @ self.centre).min())

    @cached_property
    def outer_radius(self) -> float:
        return float(np.linalg.norm(self.vertices - self.centre, axis=1).max())


def _outermost(points: Array) -> Array:
    points = points[np.unique(points.astype(np.float32).view("V12"), return_index=True)[1]]
    if len(points) <= _MOST_POINTS:
        return points
    # Spread evenly over the ball by the golden angle, and the axes for the sake of flat sides.
    rows = np.arange(_MOST_POINTS - 6)
    z, turns = 1.0 - (2.0 * rows + 1.0) / len(rows), rows * np.pi * (3.0 - 5.0**0.5)
    ring = np.sqrt(1.0 - z * z)
    ways = np.column_stack((ring * np.cos(turns), ring * np.sin(turns), z))
    ways = np.concatenate((ways, np.identity(3), -np.identity(3)))
    ways /= np.maximum(np.ptp(points, axis=0), 1e-12)
    x, y, z = np.ascontiguousarray(points.T)
    return points[sorted({int((a * x + b * y + c * z).argmax()) for a, b, c in ways.tolist()})]


def _thickened(points: Array, thinnest: float) -> Array:
    offsets = points - points.mean(axis=0)
    for axis in np.linalg.eigh(np.einsum("ni,nj->ij", offsets, offsets))[1].T:
        if (lacking := thinnest - float(np.ptp(points @ axis)) / 2.0) > 0.0:
            points = np.concatenate((points - axis * lacking, points + axis * lacking))
    return points


def _tetrahedron(points: Array) -> Indices:
    """The faces of a large one among some points that are not flat."""
    a = int(np.linalg.norm(points - points.mean(axis=0), axis=1).argmax())
    offsets = points - points[a]
    b = int(np.linalg.norm(offsets, axis=1).argmax())
    normals = cross_rows(offsets[b][None], offsets)
    c = int(np.linalg.norm(normals, axis=1).argmax())
    heights = offsets @ normals[c]
    d = int(np.abs(heights).argmax())
    if heights[d] > 0.0:
        b, c = c, b
    return np.array(((a, b, c), (b, a, d), (c, b, d), (a, c, d)))
