"""Normals and areas of triangles, given as an array of corners shaped (n, 3, 3)."""

import numpy as np

from .maps import Array


def cross_rows(a: Array, b: Array) -> Array:
    """`np.cross`, at a third of its cost for a few rows."""
    return a[..., (1, 2, 0)] * b[..., (2, 0, 1)] - a[..., (2, 0, 1)] * b[..., (1, 2, 0)]


def area_vectors(triangles: Array) -> Array:
    """Unnormalised normals by the right-hand rule, each as long as twice its triangle's area."""
    return cross_rows(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])


def triangle_areas(triangles: Array) -> Array:
    return np.linalg.norm(area_vectors(triangles), axis=1) / 2.0


def unit_normals(triangles: Array) -> Array:
    """Unit normals, or zero for a triangle with no area."""
    vectors = area_vectors(triangles)
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-30)
