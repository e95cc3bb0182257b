"""Vectors as three plain floats. For one vector this is several times quicker than an array."""

import math
from collections.abc import Sequence

Vec3 = Sequence[float]


def dot(a: Vec3, b: Vec3) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vec3, b: Vec3) -> Vec3:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def minus(a: Vec3, b: Vec3) -> Vec3:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def times(a: Vec3, k: float) -> Vec3:
    return a[0] * k, a[1] * k, a[2] * k


def along(a: Vec3, b: Vec3, k: float) -> Vec3:
    """`a + k * b`."""
    return a[0] + b[0] * k, a[1] + b[1] * k, a[2] + b[2] * k


def unit(a: Vec3) -> Vec3:
    return times(a, 1.0 / (math.hypot(*a) or 1.0))


def onto(axes: Sequence[Vec3], a: Vec3) -> Vec3:
    """A vector's coordinates along three axes."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = axes
    x, y, z = a
    return xx * x + xy * y + xz * z, yx * x + yy * y + yz * z, zx * x + zy * y + zz * z


def out_of(axes: Sequence[Vec3], a: Vec3) -> Vec3:
    """The vector with these coordinates along three axes."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = axes
    x, y, z = a
    return xx * x + yx * y + zx * z, xy * x + yy * y + zy * z, xz * x + yz * y + zz * z


def on_segment(point: Vec3, start: Vec3, way: Vec3) -> Vec3:
    """The point from `start` to `start + way` that is nearest to `point`."""
    t = dot(minus(point, start), way) / (dot(way, way) or 1.0)
    return along(start, way, min(max(t, 0.0), 1.0))
