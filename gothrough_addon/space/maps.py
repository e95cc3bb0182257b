"""Affine maps, points and planes.

A plane is four numbers `(nx, ny, nz, d)`; its front is where `n·p + d` is positive.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

IDENTITY: Array = np.identity(4)
IDENTITY.flags.writeable = False

_CUBE = np.array([(x, y, z) for x in (0, 1) for y in (0, 1) for z in (0, 1)], dtype=bool)


def array(values: ArrayLike) -> Array:
    return np.array(values, dtype=np.float64)


def length(vector: Array) -> float:
    return math.sqrt(vector @ vector)


def unit(vector: Array) -> Array:
    return vector / length(vector)


def cross(a: Array, b: Array) -> Array:
    """The cross product of two vectors; `np.cross` takes twenty times as long for one pair."""
    ax, ay, az = a.tolist()
    bx, by, bz = b.tolist()
    return np.array((ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx))


def inverse(matrix: Array) -> Array:
    return np.asarray(np.linalg.inv(matrix), dtype=np.float64)


def translation(offset: ArrayLike) -> Array:
    matrix = IDENTITY.copy()
    matrix[:3, 3] = offset
    return matrix


def rotation(axis: Array, angle: float) -> Array:
    x, y, z = unit(axis)
    skew = np.array(((0.0, -z, y), (z, 0.0, -x), (-y, x, 0.0)))
    matrix = IDENTITY.copy()
    matrix[:3, :3] += math.sin(angle) * skew + (1.0 - math.cos(angle)) * (skew @ skew)
    return matrix


def frame(x: Array, y: Array, z: Array, origin: Array) -> Array:
    matrix = IDENTITY.copy()
    matrix[:3] = np.array((x, y, z, origin)).T
    return matrix


def apply(matrix: Array, points: Array) -> Array:
    """Map one point, or an array of points along its last axis."""
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def scale_of(matrix: Array) -> float:
    """The factor by which a map that keeps angles changes lengths."""
    return length(matrix[:3, 2])


def without_scale(matrix: Array) -> Array:
    """The nearest map that keeps lengths and handedness, and the direction of the Z axis."""
    z = unit(matrix[:3, 2])
    x = unit(cross(matrix[:3, 1], z))
    return frame(x, cross(z, x), z, matrix[:3, 3])


def plane_through(point: Array, normal: Array) -> Array:
    return np.append(normal, -(normal @ point))


def height_above(plane: Array, point: Array) -> float:
    return float(plane[:3] @ point + plane[3])


def unit_plane(plane: Array) -> Array:
    return plane / length(plane[:3])


def box_corners(low: Array, high: Array) -> Array:
    return np.where(_CUBE, high, low)
