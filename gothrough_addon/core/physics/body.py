"""What all moving things share."""

import math
from abc import ABC, abstractmethod

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.spaces import OPEN, Space
from ..geometry.vec3 import Vec3
from ..portals.opening import Opening
from ..portals.passage import Passage, Passages
from .jamming import Jam
from .triangle_soup import TriangleSoup

#: Portals may make a body this many times larger or smaller than it began, and no more.
MOST_SCALE = 100.0


class Body(ABC):
    """Something that moves, collides and goes through portals.

    `pose` has the pivot as its origin, and the scale that portals have given the body.

    `corners` bound the body in its own frame. `radius` is half of its least thickness.
    """

    def __init__(self, key: int, pose: Array, corners: Array, radius: float) -> None:
        self.key = key
        self.pose = pose
        #: The scale that it began with: the length of a metre.
        self.unit = maps.scale_of(pose)
        # A step asks for the scale dozens of times. Poses are replaced, and never changed.
        self._measured, self._scale = pose, self.unit
        #: Whose coordinates the pose is in.
        self.space = OPEN
        self.corners = corners
        self.radius = radius
        self.velocity: Array = np.zeros(3)
        #: The angular velocity, in world axes.
        self.spin: Array = np.zeros(3)
        self.local_centre: Array = corners.mean(axis=0)
        self.local_reach = maps.length(corners[0] - self.local_centre)
        #: How portals have turned this body's gravity, if it carries that along.
        self.tilt: Array | None = None
        #: The way back through the last portal, for as long as the body stands in its exit or
        #: is within `leash` of it. A camera that trails the body has yet to come through.
        self.back: Passage | None = None
        self.leash = 0.0
        #: The portals whose plane it lies across outside the outline, so that it is passing by.
        self.beside: set[int] = set()
        #: How a warp's face has distorted what it sees, in its own frame.
        self.skew: Array | None = None
        #: The moving colliders that it is stuck in, by key.
        self.jams: dict[int, Jam] = {}
        #: The limits that it has been held to.
        self.clamped: set[str] = set()

    @property
    def pivot(self) -> Array:
        return self.pose[:3, 3]

    @property
    def scale(self) -> float:
        if self._measured is not self.pose:
            self._measured, self._scale = self.pose, maps.scale_of(self.pose)
        return self._scale

    @property
    def size(self) -> float:
        """How many times as large portals have made it."""
        return self.scale / self.unit

    @property
    def centre(self) -> Array:
        return maps.apply(self.pose, self.local_centre)

    @property
    def to_centre(self) -> Array:
        """From the pivot to the point that decides whether the body goes in at a door."""
        return self.pose[:3, :3] @ self.local_centre

    def shift(self, offset: Array) -> None:
        pose = self.pose.copy()
        pose[:3, 3] += offset
        if self._measured is self.pose:
            self._measured = pose
        self.pose = pose

    def put(self, pose: Array, space: Space) -> None:
        """Start again from rest, somewhere else."""
        self.space = space
        self.pose, self.velocity, self.spin, self.back = pose, np.zeros(3), np.zeros(3), None
        self.jams = {}
        self.wake()

    def push_out(self, normal: Array, distance: float) -> None:
        """Move along a unit direction, and lose any velocity against it."""
        self.shift(normal * distance)
        self.velocity = self.velocity - normal * min(float(self.velocity @ normal), 0.0)

    def keep_in_front(self, opening: Opening) -> None:
        if lacking := maps.length(opening.clearance(self.pivot)):
            self.push_out(opening.normal, lacking)

    def refract(self, entry_to_exit: Array, normal: Array) -> Array:
        """What a warp's face does to a body, which keeps its shape: the map only moves it."""
        turned = entry_to_exit[:3, :3] @ self.velocity
        if turned.any():
            self.velocity = maps.unit(turned) * maps.length(self.velocity)
        return maps.translation(maps.apply(entry_to_exit, self.pivot) - self.pivot)

    def teleport(self, entry_to_exit: Array) -> Array:
        """Go through a portal. Returns the map that was applied, which keeps the scale in range."""
        factor = maps.scale_of(entry_to_exit)
        wanted = self.size * factor
        if not 0.999 / MOST_SCALE < wanted < 1.001 * MOST_SCALE:
            self.clamped.add("scale")
            back = min(max(wanted, 1.0 / MOST_SCALE), MOST_SCALE) / wanted
            entry_to_exit = entry_to_exit @ maps.scaling(back, self.pivot)
            factor *= back
        linear = entry_to_exit[:3, :3]
        self.pose = entry_to_exit @ self.pose
        self.velocity = linear @ self.velocity
        self.spin = linear @ self.spin / factor
        if self.tilt is not None:
            self.tilt = linear @ self.tilt / factor
        self.beside.clear()
        return entry_to_exit

    def correct_fall(self, error: Array, flown: Array, gravity: Array) -> None:
        """Take back the work that the wrong gravity has done over the way `flown` past an exit.

        A sub-step falls by the entry's gravity to its end. Seen through the portal, that differs
        from the true `gravity` by `error`, and would add energy at every crossing.
        """
        size = maps.length(error)
        if size <= 1e-5 * maps.length(gravity):
            return
        way = error / size
        speed, distance = float(self.velocity @ way), float(flown @ way)
        square = speed * speed - 2.0 * size * distance
        new_speed = math.copysign(math.sqrt(max(square, 0.0)), speed)
        self.velocity = self.velocity + way * (new_speed - speed)
        if square < 0.0 and (pull := -float(gravity @ way)) > 0.0:
            # It could not have come this far.
            self.shift(way * max(square / (2.0 * pull), -distance))

    def relocate(self, passages: Passages) -> None:
        """Find the body's space anew, after warps have been changed, added or removed."""
        pose = maps.placed(self.pose, self.space.to_world)
        self.space = passages.locate(self.space.sector, pose[:3, 3])
        self.pose, self.back = maps.placed(pose, self.space.from_world), None

    def down(self, gravity: Array) -> Array:
        """This body's own gravity, given the scene's."""
        return gravity if self.tilt is None else self.tilt @ gravity

    @abstractmethod
    def extent(self, up: Vec3) -> float:
        """How far the body reaches below its centre, if this unit direction is up."""

    def is_buried(self, soup: TriangleSoup, opening: Opening) -> bool:
        """Whether its part behind an opening is deeper in the level than contacts allow."""
        return False

    def wake(self) -> None:  # noqa: B027
        """Something has changed that a body at rest would not notice."""
