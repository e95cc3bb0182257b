"""Normals and areas of triangles, given as an array of corners shaped (n, 3, 3)."""

import numpy as np

from .maps import Array


def area_vectors(triangles: Array) -> Array:
    """Unnormalised normals by the right-hand rule, each as long as twice its triangle's area."""
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])


def areas(triangles: Array) -> Array:
    return np.linalg.norm(area_vectors(triangles), axis=1) / 2.0


def normals(triangles: Array) -> Array:
    """Unit normals, or zero for a triangle with no area."""
    vectors = area_vectors(triangles)
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-30)
