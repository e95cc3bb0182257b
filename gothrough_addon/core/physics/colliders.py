"""The shape that a prop collides as, at one moment."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..geometry import clipping, maps
from ..geometry.maps import Array
from ..geometry.vec3 import Vec3, along, dot, minus, onto, out_of, times

#: The overlap that is left alone: a share of half a prop's thickness, and of its coordinates.
SLOP, SLOP_BY_PLACE = 2e-3, 2e-7


class ContactPoint(NamedTuple):
    """A place where a body meets something, or soon may. The unit `normal` points at the body.

    `gap` is negative for an overlap. `tag` finds the same contact again a moment later.
    """

    point: Vec3
    normal: Vec3
    gap: float
    tag: tuple[int, ...]


def _ball_triangles() -> Array:
    """Thirty-two triangles just inside the unit ball."""
    triangles = []
    for signs in maps.box_corners(-np.ones(3), np.ones(3)):
        x, y, z = np.diag(signs)
        xy, yz, zx = (maps.unit(a + b) for a, b in ((x, y), (y, z), (z, x)))
        triangles += [(x, xy, zx), (y, yz, xy), (z, zx, yz), (xy, yz, zx)]
    return maps.array(triangles)


_BALL = _ball_triangles()
_CUBE = maps.array(
    clipping.triangulate(clipping.box_faces(maps.box_corners(-np.ones(3), np.ones(3)).tolist()))
)


class Collider:
    """A box that reaches `half` along its unit `axes`, or the ball that fits in such a cube."""

    __slots__ = ("axes", "centre", "half", "is_ball", "radius", "reach", "slop")

    def __init__(self, centre: Vec3, axes: Sequence[Vec3], half: Vec3, is_ball: bool) -> None:
        self.centre, self.axes, self.half, self.is_ball = centre, axes, half, is_ball
        #: The radii of the balls that fit inside it and around it.
        self.radius, self.reach = min(half), half[0] if is_ball else math.hypot(*half)
        #: An overlap this small is left alone, and surfaces this near count as one.
        self.slop = SLOP * self.radius + SLOP_BY_PLACE * max(map(abs, centre))

    @classmethod
    def at(cls, pose: Array, half: Vec3, is_ball: bool) -> "Collider":
        x, y, z, centre = pose[:3].T.tolist()
        scale = math.hypot(*z)
        axes = times(x, 1.0 / scale), times(y, 1.0 / scale), times(z, 1.0 / scale)
        return cls(centre, axes, times(half, scale), is_ball)

    def moved(self, centre: Vec3, axes: Sequence[Vec3]) -> "Collider":
        return Collider(centre, axes, self.half, self.is_ball)

    def extent(self, up: Vec3) -> float:
        """How far it reaches below its centre, if this unit direction is up."""
        if self.is_ball:
            return self.half[0]
        x, y, z = onto(self.axes, up)
        return abs(x) * self.half[0] + abs(y) * self.half[1] + abs(z) * self.half[2]

    def to_local(self, point: Vec3) -> Vec3:
        return onto(self.axes, minus(point, self.centre))

    def to_world(self, local: Vec3) -> Vec3:
        return along(self.centre, out_of(self.axes, local), 1.0)

    def face(self, axis: int, sign: float) -> list[Vec3]:
        """The corners of one of a box's faces."""
        axes, half = self.axes, self.half
        x, y, z = along(self.centre, axes[axis], sign * half[axis])
        (a, b, c), (d, e, f) = axes[axis - 1], axes[axis - 2]
        u, v = half[axis - 1], half[axis - 2]
        a, b, c, d, e, f = a * u, b * u, c * u, d * v, e * v, f * v
        return [
            (x - a - d, y - b - e, z - c - f),
            (x + a - d, y + b - e, z + c - f),
            (x + a + d, y + b + e, z + c + f),
            (x - a + d, y - b + e, z - c + f),
        ]

    def way_out(self, point: Vec3) -> tuple[Vec3, Vec3, float]:
        """The surface's nearest point, its outward normal there, and the point's height on it."""
        if self.is_ball:
            away = minus(point, self.centre)
            distance = math.hypot(*away)
            normal = times(away, 1.0 / distance) if distance > 1e-12 else self.axes[2]
            return along(self.centre, normal, self.half[0]), normal, distance - self.half[0]
        local = self.to_local(point)
        nearest = self.to_world([min(max(c, -h), h) for c, h in zip(local, self.half, strict=True)])
        distance = math.dist(point, nearest)
        if distance > 1e-9:
            return nearest, times(minus(point, nearest), 1.0 / distance), distance
        axis = max(range(3), key=lambda i: abs(local[i]) - self.half[i])
        normal = times(self.axes[axis], math.copysign(1.0, local[axis]))
        height = dot(normal, minus(point, self.centre)) - self.half[axis]
        return along(point, normal, -height), normal, height

    def triangles(self) -> Array:
        if self.is_ball:
            return _BALL * self.half[0] + self.centre
        return (_CUBE * self.half) @ maps.array(self.axes) + self.centre
