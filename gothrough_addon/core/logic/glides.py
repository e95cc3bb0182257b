"""An object's way from one pose to another over some seconds."""

from dataclasses import dataclass
from functools import cached_property

from ..geometry import maps
from ..geometry.maps import Array


@dataclass(frozen=True, eq=False)
class Glide:
    """The origin goes in a straight line while the object turns the short way, and keeps its size.

    `start` is a matrix in the world, and `goal` a frame with no scale.
    """

    start: Array
    goal: Array
    began: float
    seconds: float
    ease: bool = False

    @cached_property
    def _turn(self) -> Array:
        return maps.turn_between(maps.frame_of(self.start), self.goal)

    def is_over(self, time: float) -> bool:
        return time >= self.began + self.seconds - 1e-6

    def at(self, time: float) -> Array:
        share = 1.0 if self.is_over(time) else max(time - self.began, 0.0) / self.seconds
        if self.ease:
            share = share * share * (3.0 - 2.0 * share)
        matrix = maps.turn(self._turn * share) @ self.start
        matrix[:3, 3] = self.start[:3, 3] + (self.goal[:3, 3] - self.start[:3, 3]) * share
        return matrix
