"""Travellers that something else moves, along a path that knows nothing of portals."""

import numpy as np

from ..space import maps
from ..space.maps import Array
from ..space.passage import Passage
from ..space.spaces import Space
from .body import Body
from .drift import TICK
from .obstacles import Obstacles
from .stride import Stride
from .triples import Triple


def _is_door(passage: Passage) -> bool:
    """A path is in world coordinates, and goes through a warp as it was keyed."""
    return passage.entry_space.warp is None and passage.exit_space.warp is None


class Puppet(Body):
    """`fold` takes a place on its path to where the portals passed so far have put that."""

    def __init__(self, key: int, pivot: Array, sector: int) -> None:
        super().__init__(key, maps.translation(pivot), np.zeros((8, 3)), 0.0)
        self.space = Space(sector)
        self.fold: Array = maps.IDENTITY

    @property
    def has_crossed(self) -> bool:
        return self.fold is not maps.IDENTITY

    def extent(self, way: Triple) -> float:
        return self.local_reach * self.scale

    def glide(self, obstacles: Obstacles, pivot: Array, centre: Array, reach: float) -> Stride:
        """Go to the next place on the path, given with the ball that bounds the traveller there."""
        doors = obstacles.passages.only(_is_door)
        stride = Stride(self, obstacles, doors)
        self.local_centre, self.local_reach, self.leash = centre - pivot, reach, 2.0 * reach
        start = self.pivot
        self.pose = self.fold @ maps.translation(pivot)
        self.velocity = (self.pivot - start) / TICK
        around = (
            maps.length(self.pivot - start) + (maps.length(self.local_centre) + reach) * self.scale
        )
        stride.arrive(
            TICK, list(filter(_is_door, obstacles.portals_near(self.space, start, around)))
        )
        if stride.taken:
            self.fold = stride.start_to_end @ self.fold
        return stride
