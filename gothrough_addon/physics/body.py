"""What all moving things share."""

from abc import ABC, abstractmethod

import numpy as np

from ..space import maps
from ..space.maps import Array
from ..space.passage import Passage
from .obstacles import Surroundings
from .soup import Soup


class Body(ABC):
    """`pose` has the pivot as its origin, and the scale that portals have given the body.

    `corners` bound the body in its own frame. `radius` is that of the spheres it collides as.
    """

    def __init__(self, key: int, pose: Array, corners: Array, radius: float) -> None:
        self.key = key
        self.pose = pose
        self.corners = corners
        self.radius = radius
        self.velocity: Array = np.zeros(3)
        self.local_centre: Array = corners.mean(axis=0)
        self.local_reach = maps.length(corners[0] - self.local_centre)
        #: The way back through the last portal, for as long as the body stands in its exit.
        self.back: Passage | None = None
        self.surroundings: Surroundings | None = None

    @property
    def pivot(self) -> Array:
        return self.pose[:3, 3]

    @property
    def scale(self) -> float:
        return maps.scale_of(self.pose)

    @property
    def centre(self) -> Array:
        return maps.apply(self.pose, self.local_centre)

    def shift(self, offset: Array) -> None:
        self.pose = maps.translation(offset) @ self.pose

    def teleport(self, entry_to_exit: Array) -> None:
        self.pose = entry_to_exit @ self.pose
        self.velocity = entry_to_exit[:3, :3] @ self.velocity

    def felt(self, gravity: Array) -> Array:
        """The gravity that acts on this body, given the scene's."""
        return gravity

    def settle(self, gravity: Array, soup: Soup) -> None:  # noqa: B027
        """Take note of the surroundings before the first tick."""

    def steer(self, dt: float, gravity: Array) -> None:  # noqa: B027
        """Change the velocity by the body's own will, once a tick."""

    @abstractmethod
    def move(self, dt: float, gravity: Array, soup: Soup) -> None:
        """Advance by a time in which the body covers less than its radius."""
