"""Flat convex faces, as props collide with them."""

import math
from collections.abc import Sequence

from ..geometry.vec3 import Vec3, along, cross, dot, minus, on_segment, unit


class Facet:
    """A flat convex face of the level.

    It blocks from both sides. `sides` are the planes that stand on its edges, facing in.
    """

    __slots__ = ("corners", "edges", "normal", "offset", "sides")

    def __init__(self, corners: Sequence[Vec3]) -> None:
        self.corners = corners
        self.edges = [minus(b, a) for a, b in zip(corners, [*corners[1:], corners[0]], strict=True)]
        self.normal = unit(cross(self.edges[0], minus(corners[2], corners[0])))
        self.offset = dot(self.normal, corners[0])
        self.sides: list[Sequence[float]] = []
        for corner, edge in zip(corners, self.edges, strict=True):
            inward = unit(cross(self.normal, edge))
            self.sides.append((*inward, -dot(inward, corner)))

    def height(self, point: Vec3) -> float:
        return dot(self.normal, point) - self.offset

    def overhang(self, point: Vec3) -> float:
        """How far a point is beyond the side that it is farthest beyond; negative inside."""
        x, y, z = point
        return -min([a * x + b * y + c * z + d for a, b, c, d in self.sides])

    def nearest(self, point: Vec3, slack: float = 0.0) -> tuple[Vec3, bool]:
        """The nearest point, and whether that is on the face, widened by `slack`, or its edge."""
        x, y, z = point
        found = [
            on_segment(point, self.corners[i], self.edges[i])
            for i, (a, b, c, d) in enumerate(self.sides)
            if a * x + b * y + c * z + d < -slack
        ]
        if not found:
            return along(point, self.normal, -self.height(point)), True
        return min(found, key=lambda other: math.dist(point, other)), False
