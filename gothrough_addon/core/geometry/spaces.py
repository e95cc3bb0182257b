"""Places that share world coordinates and are still apart: sectors, and the insides of warps."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from . import maps
from .maps import Array

LEAST_STRETCH, MOST_STRETCH = 0.05, 20.0
#: A warp's faces stand this far outside its box. On a wall or floor, they would open it.
SKIN = 4e-3


@dataclass(frozen=True, eq=False)
class Warp:
    """A box that reaches `half` along the axes of its rigid `frame`, and is `stretch` times that
    inside.

    The inside has coordinates of its own, in which lengths are true: the world's, stretched
    about the box's centre.
    """

    key: int
    frame: Array
    half: Array
    stretch: Array

    @classmethod
    def around(cls, key: int, frame: Array, size: Array, stretch: Array) -> "Warp":
        """The skin adds nothing to the difference in length between inside and outside."""
        skin = SKIN / np.minimum(stretch, 1.0)
        half = size / 2.0 + skin
        return cls(key, frame, half, (size / 2.0 * stretch + skin) / half)

    @cached_property
    def world_to_box(self) -> Array:
        return maps.inverse(self.frame)

    @cached_property
    def to_inside(self) -> Array:
        return self.frame @ np.diag((*self.stretch, 1.0)) @ self.world_to_box

    @cached_property
    def to_world(self) -> Array:
        return maps.inverse(self.to_inside)

    @cached_property
    def corners(self) -> Array:
        return maps.apply(self.frame, maps.box_corners(-self.half, self.half))

    def is_like(self, other: "Warp") -> bool:
        pairs = (self.frame, other.frame), (self.half, other.half), (self.stretch, other.stretch)
        return all(itertools.starmap(np.array_equal, pairs))

    def contains(self, point: Array) -> bool:
        """Whether a point of the world is in the box."""
        return bool((np.abs(maps.apply(self.world_to_box, point)) < self.half).all())

    def overlaps(self, other: "Warp") -> bool:
        own, theirs = self.frame[:3, :3].T, other.frame[:3, :3].T
        for axis in (*own, *theirs, *itertools.starmap(maps.cross, itertools.product(own, theirs))):
            a, b = self.corners @ axis, other.corners @ axis
            if maps.length(axis) > 1e-6 and (a.max() <= b.min() or b.max() <= a.min()):
                return False
        return True


@dataclass(frozen=True)
class Space:
    """Where something is, beyond its coordinates. Sector 0 is no sector."""

    sector: int = 0
    warp: Warp | None = None

    @property
    def from_world(self) -> Array:
        return self.warp.to_inside if self.warp else maps.IDENTITY

    @property
    def to_world(self) -> Array:
        return self.warp.to_world if self.warp else maps.IDENTITY

    def has(self, other: "Space") -> bool:
        """Whether what is in another space is seen, lit and touched in this one."""
        return other.warp is self.warp and other.sector in (0, self.sector)


#: In no sector and no warp. A plain level has no other space.
OPEN = Space()
