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
_NEXT, _LAST = np.array((1, 2, 0)), np.array((2, 0, 1))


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


def across(way: Array) -> tuple[Array, Array]:
    """Two unit vectors square to a direction and to each other, right-handed with it."""
    side = unit(cross(way, IDENTITY[int(np.abs(way).argmin()), :3]))
    return side, cross(unit(way), side)


def inverse(matrix: Array) -> Array:
    """3×3 and affine matrices are inverted here, since OpenBLAS wakes its threads even for these.

    They then spin beside the renderer, and on a busy machine each call waits milliseconds.
    """
    rows = matrix.tolist()
    affine = len(rows) == 4 and rows[3] == [0.0, 0.0, 0.0, 1.0]
    if affine or len(rows) == 3:
        (a, b, c), (d, e, f), (g, h, i) = (row[:3] for row in rows[:3])
        adjugate = (
            (e * i - f * h, c * h - b * i, b * f - c * e),
            (f * g - d * i, a * i - c * g, c * d - a * f),
            (d * h - e * g, b * g - a * h, a * e - b * d),
        )
        if det := a * adjugate[0][0] + b * adjugate[1][0] + c * adjugate[2][0]:
            if not affine:
                return np.array(adjugate) / det
            x, y, z = rows[0][3], rows[1][3], rows[2][3]
            top = [
                (p / det, q / det, r / det, -(p * x + q * y + r * z) / det) for p, q, r in adjugate
            ]
            return np.array((*top, rows[3]))
    return np.asarray(np.linalg.inv(matrix), dtype=np.float64)


def cofactors(matrices: Array) -> Array:
    """For each of many 3×3 matrices, the transpose of its inverse times its determinant."""
    after, last = matrices[:, _NEXT], matrices[:, _LAST]
    return after[:, :, _NEXT] * last[:, :, _LAST] - after[:, :, _LAST] * last[:, :, _NEXT]


def translation(offset: ArrayLike) -> Array:
    matrix = IDENTITY.copy()
    matrix[:3, 3] = offset
    return matrix


def scaling(factor: float, about: Array) -> Array:
    matrix = np.diag((factor, factor, factor, 1.0))
    matrix[:3, 3] = about * (1.0 - factor)
    return matrix


def rotation(axis: Array, angle: float) -> Array:
    return turn(unit(axis) * angle)


def turn(vector: Array) -> Array:
    """The rotation about a vector by its length."""
    x, y, z = vector.tolist()
    angle = math.hypot(x, y, z)
    if not angle:
        return IDENTITY
    x, y, z = x / angle, y / angle, z / angle
    s, c = math.sin(angle), math.cos(angle)
    k = 1.0 - c
    return np.array((
        (c + x * x * k, x * y * k - z * s, x * z * k + y * s, 0.0),
        (x * y * k + z * s, c + y * y * k, y * z * k - x * s, 0.0),
        (x * z * k - y * s, y * z * k + x * s, c + z * z * k, 0.0),
        (0.0, 0.0, 0.0, 1.0),
    ))  # fmt: skip


def turn_between(start: Array, end: Array) -> Array:
    """The vector whose `turn` takes one frame's axes to another's. Neither may have scale."""
    m = end[:3, :3] @ start[:3, :3].T
    sines = array((m[2, 1] - m[1, 2], m[0, 2] - m[2, 0], m[1, 0] - m[0, 1])) / 2.0
    sine, cosine = length(sines), (float(m.trace()) - 1.0) / 2.0
    if sine < 1e-9 and cosine < 0.0:
        columns = m + IDENTITY[:3, :3]
        return unit(columns[int(columns.diagonal().argmax())]) * math.pi
    return sines * (math.atan2(sine, cosine) / sine) if sine else sines


def frame(x: Array, y: Array, z: Array, origin: Array) -> Array:
    matrix = IDENTITY.copy()
    matrix[:3] = np.array((x, y, z, origin)).T
    return matrix


def apply(matrix: Array, points: Array) -> Array:
    """Map one point, or an array of points along its last axis."""
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def placed(pose: Array, matrix: Array) -> Array:
    """A frame whose origin has been mapped, and whose axes are as they were."""
    if matrix is IDENTITY:
        return pose
    moved = pose.copy()
    moved[:3, 3] = apply(matrix, pose[:3, 3])
    return moved


def greatest_scale(matrix: Array) -> float:
    """No affine map lengthens anything by more than this, which is exact if it keeps angles."""
    linear = matrix[:3, :3]
    return math.sqrt(np.abs(linear.T @ linear).sum(axis=1).max())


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


def box_bounds(matrix: Array, centre: Array, half: Array) -> tuple[Array, Array]:
    """The centre and half sides of the bounds of a box after a map."""
    return apply(matrix, centre), np.abs(matrix[:3, :3]) @ half


def box_corners(low: Array, high: Array) -> Array:
    return np.where(_CUBE, high, low)


def frame_of(matrix: Array) -> Array:
    """An object's axes with no scale, or the world's if it has been scaled to nothing."""
    if abs(np.linalg.det(matrix[:3, :3])) < 1e-18:
        return translation(matrix[:3, 3])
    return without_scale(matrix)
