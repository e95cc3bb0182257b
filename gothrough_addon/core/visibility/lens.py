"""Projections from the eye's space, which looks down -Z, to the screen."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array


class Rect(NamedTuple):
    """Whole pixels, from the screen's bottom left corner."""

    x: int
    y: int
    width: int
    height: int

    @property
    def area(self) -> int:
        return self.width * self.height

    def union(self, other: "Rect") -> "Rect":
        x, y = min(self.x, other.x), min(self.y, other.y)
        right = max(self.x + self.width, other.x + other.width)
        top = max(self.y + self.height, other.y + other.height)
        return Rect(x, y, right - x, top - y)

    def grown(self, margin: int, limit: "Rect") -> "Rect":
        x, y = max(self.x - margin, limit.x), max(self.y - margin, limit.y)
        right = min(self.x + self.width + margin, limit.x + limit.width)
        top = min(self.y + self.height + margin, limit.y + limit.height)
        return Rect(x, y, right - x, top - y)


@dataclass(frozen=True, eq=False)
class Lens:
    """An OpenGL projection and the screen that it fills."""

    eye_to_clip: Array
    width: int
    height: int
    near: float
    far: float

    @classmethod
    def of(cls, eye_to_clip: Array, width: int, height: int) -> "Lens":
        """Read the clip range out of the matrix."""
        a, b = eye_to_clip[2, 2:].tolist()
        if eye_to_clip[3, 3] != 0.0:
            return cls(eye_to_clip, width, height, (b + 1.0) / a, (b - 1.0) / a)
        # In float32 a far plane ten million times the near one rounds to infinity.
        return cls(eye_to_clip, width, height, b / (a - 1.0), b / min(a + 1.0, -1e-7))

    @property
    def screen(self) -> Rect:
        return Rect(0, 0, self.width, self.height)

    @cached_property
    def perspective(self) -> bool:
        return bool(self.eye_to_clip[3, 3] == 0.0)

    @cached_property
    def eye_to_pixel(self) -> Array:
        """3×4: to homogeneous pixel coordinates."""
        w, h = self.width / 2.0, self.height / 2.0
        return maps.array(((w, 0, 0, w), (0, h, 0, h), (0, 0, 0, 1))) @ self.eye_to_clip

    @cached_property
    def pixel_to_eye(self) -> Array:
        """From `(x, y, 1, nearness)`, where nearness is 1/distance, or -distance if parallel."""
        nearness = (0.0, 0.0, 0.0, 1.0) if self.perspective else (0.0, 0.0, 1.0, 0.0)
        return maps.inverse(np.vstack((self.eye_to_pixel, nearness)))

    @cached_property
    def pixel_size(self) -> float:
        """The width of a pixel: at unit distance in perspective, otherwise anywhere."""
        return 2.0 / abs(float(self.eye_to_clip[0, 0]) * self.width)

    def projection(self, rect: Rect, near: float, far: float) -> Array:
        """The projection in which `rect` fills the viewport."""
        matrix = np.empty((4, 4))
        x, y, w = self.eye_to_pixel
        matrix[0] = (x - w * rect.x) * (2.0 / rect.width) - w
        matrix[1] = (y - w * rect.y) * (2.0 / rect.height) - w
        matrix[2] = depth_row(near, far, self.perspective)
        matrix[3] = w
        return matrix

    def oblique(self, rect: Rect, plane: Array, far: float) -> Array:
        """Like `projection`, with an eye-space plane as the near plane (Lengyel, 2005).

        The far plane tilts too, and touches the old one at the corner where that cuts nothing.
        """
        matrix = self.projection(rect, far / 2.0, far)
        a, b, c, d = (plane @ self.pixel_to_eye).tolist()
        x, y = rect.x + rect.width * (a > 0.0), rect.y + rect.height * (b > 0.0)
        corner = a * x + b * y + c + d * (1.0 / far if self.perspective else -far)
        matrix[2] = plane * (2.0 / max(corner, 1e-12)) - matrix[3]
        return matrix


def depth_row(near: float, far: float, perspective: bool) -> tuple[float, float, float, float]:
    span = far - near
    if perspective:
        return 0.0, 0.0, -(far + near) / span, -2.0 * far * near / span
    return 0.0, 0.0, -2.0 / span, -(far + near) / span
