"""Travellers that something else moves, along a path that knows nothing of portals."""

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.spaces import Space
from ..geometry.vec3 import Vec3
from ..portals.passage import Passage
from .body import Body
from .body_step import BodyStep
from .collision_world import CollisionWorld
from .timestep import TICK


def _is_door(passage: Passage) -> bool:
    """A path is in world coordinates, and goes through a warp as it was keyed."""
    return passage.entry_space.warp is None and passage.exit_space.warp is None


class KinematicBody(Body):
    """A body that is animated, not simulated.

    `path_to_world` takes a place on its path to where the portals passed so far have put that.
    """

    def __init__(self, key: int, pivot: Array, sector: int) -> None:
        super().__init__(key, maps.translation(pivot), np.zeros((8, 3)), 0.0)
        self.space = Space(sector)
        self.path_to_world: Array = maps.IDENTITY

    @property
    def has_crossed(self) -> bool:
        return self.path_to_world is not maps.IDENTITY

    def extent(self, up: Vec3) -> float:
        return self.local_reach * self.scale

    def move_to(self, world: CollisionWorld, pivot: Array, centre: Array, reach: float) -> BodyStep:
        """Go to the next place on the path, given with the ball that bounds the traveller there."""
        doors = world.passages.only(_is_door)
        body_step = BodyStep(self, world, doors)
        self.local_centre, self.local_reach, self.leash = centre - pivot, reach, 2.0 * reach
        start = self.pivot
        self.pose = self.path_to_world @ maps.translation(pivot)
        self.velocity = (self.pivot - start) / TICK
        around = (
            maps.length(self.pivot - start) + (maps.length(self.local_centre) + reach) * self.scale
        )
        body_step.finish_substep(
            TICK, None, list(filter(_is_door, world.portals_near(self.space, start, around)))
        )
        if body_step.taken:
            self.path_to_world = body_step.start_to_end @ self.path_to_world
        return body_step
