"""All the triangles that a bake lights, in the world."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..geometry import maps
from ..geometry.joining import join
from ..geometry.maps import Array
from ..geometry.meshes import MeshInstance
from ..geometry.triangles import area_vectors

Rows = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Surfaces:
    """Placed meshes end to end. One that several sectors share is there once for each."""

    #: For each face corner.
    positions: Array
    normals: Array
    #: For each triangle: its corners, wound about its mesh's own front; its instance; its sector.
    triangles: Rows
    instances: Rows
    sectors: Rows
    #: Each instance's first corner.
    starts: Rows

    @staticmethod
    def of(instances: Sequence[MeshInstance], sectors: Sequence[int]) -> "Surfaces":
        mesh, sources = join(instances, np.zeros(3))
        counts = [len(item.shape.mesh.positions) for item in instances]
        arrays = mesh.positions.astype(float), unit_rows(mesh.normals)
        triangles, starts = (
            mesh.triangles.astype(np.intp),
            np.cumsum([0, *counts[:-1]], dtype=np.intp),
        )
        return Surfaces(*arrays, triangles, sources, np.array(sectors)[sources], starts)

    @cached_property
    def area_vectors(self) -> Array:
        """Twice as long as each triangle's area."""
        return area_vectors(self.positions[self.triangles])

    @cached_property
    def face_normals(self) -> Array:
        return unit_rows(self.area_vectors)

    def thickness(self) -> Array:
        """For each closed instance, the side of a cube with as much volume for its area."""
        corners = self.positions[self.triangles[:, 0]] - self.positions[self.starts][self.instances]
        volumes = np.bincount(self.instances, (corners * self.area_vectors).sum(axis=1))
        areas = np.bincount(self.instances, np.linalg.norm(self.area_vectors, axis=1))
        return 2.0 * np.abs(volumes) / np.maximum(areas, 1e-30)


def unit_rows(vectors: Any) -> Array:
    """Those of no length point up."""
    vectors = maps.array(vectors)
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.where(lengths > 1e-30, vectors / np.maximum(lengths, 1e-30), (0.0, 0.0, 1.0))


def sums(groups: Any, values: Any, count: int) -> Array:
    """The sum of the rows of each group."""
    return maps.array([np.bincount(groups, column, count) for column in values.T]).T


def numbered(rows: Any) -> Rows:
    """The same number for equal rows, counting from 0."""
    order = np.lexsort(rows.T)
    numbers = np.empty(len(rows), np.intp)
    numbers[order] = np.cumsum(np.append(False, (rows[order[1:]] != rows[order[:-1]]).any(axis=1)))
    return numbers


def spread(counts: Any) -> tuple[Rows, Rows]:
    """Each row as many times as its count says, and which of those times it is."""
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]
