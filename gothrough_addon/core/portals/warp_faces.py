"""A warp's six faces, as passages between its outside and its inside."""

import itertools
from functools import cached_property

import numpy as np

from ..geometry import maps, polygons
from ..geometry.maps import Array
from ..geometry.spaces import Space, Warp
from .opening import RIM, Opening
from .passage import Passage


class WarpFace(Passage):
    """A passage that stretches space, and that nobody is meant to notice.

    It moves a body and bends its way, but changes neither its shape nor its size.
    """

    depth = 0
    teleports = has_fill = has_rim = opens_wall = keeps_shape = False

    @property
    def warp(self) -> Warp | None:
        return self.entry_space.warp or self.exit_space.warp

    @cached_property
    def scale(self) -> float:
        return 1.0

    def carry(self, vector: Array) -> Array:
        turned = super().carry(vector)
        return turned * (maps.length(vector) / maps.length(turned)) if vector.any() else turned

    def body_to_entry(self, pivot: Array) -> Array:
        return maps.translation(maps.apply(self.exit_to_entry, pivot) - pivot)

    def admits(self, pivot: Array, to_centre: Array) -> bool:
        # No margin on the way in, or a pivot could arrive outside the inside and never leave it.
        return self.entry.covers(pivot, RIM if self.entry_space.warp else 0.0)


def _face(warp: Warp, half: Array, axis: int, sign: float, facing: float) -> Opening:
    axes, upright = warp.frame[:3, :3].T, 1 if axis == 2 else 2
    normal, up = axes[axis] * (sign * facing), axes[upright]
    width, height = 2.0 * float(half[3 - axis - upright]), 2.0 * float(half[upright])
    origin = warp.frame[:3, 3] + axes[axis] * (sign * half[axis]) - up * half[upright]
    outline = polygons.rectangle(-width / 2.0, 0.0, width / 2.0, height)
    return Opening(
        maps.frame(maps.cross(up, normal), -normal, up, origin), width, height, outline, [outline]
    )


def ways_in(warp: Warp, sector: int) -> list[Passage]:
    """Each one's `way_back` leads out again. Their keys are negative, as they are no objects.

    A face is stretched along itself to fit the inside. Across it nothing changes, so a straight
    line that meets it squarely goes on straight, and any other is refracted.
    """
    passages: list[Passage] = []
    for number, (axis, sign) in enumerate(itertools.product(range(3), (-1.0, 1.0))):
        step = np.diag((*warp.stretch, 1.0))
        step[axis, axis] = 1.0
        step[axis, 3] = sign * warp.half[axis] * (warp.stretch[axis] - 1.0)
        key = -(16 * warp.key + 2 * number)
        passages.append(
            WarpFace(
                key,
                key - 1,
                _face(warp, warp.half, axis, sign, 1.0),
                _face(warp, warp.half * warp.stretch, axis, sign, -1.0),
                warp.frame @ step @ warp.world_to_box,
                Space(sector),
                Space(sector, warp),
            )
        )
    return passages


def warp_key(face_key: int) -> int:
    return -face_key // 16
