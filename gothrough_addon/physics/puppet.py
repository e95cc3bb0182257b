"""Travellers that something else moves, along a path that knows nothing of portals."""

import numpy as np

from ..space import maps
from ..space.maps import Array
from .body import Body
from .drift import TICK
from .obstacles import Obstacles
from .stride import Stride
from .triples import Triple


class Puppet(Body):
    """`fold` takes a place on its path to where the portals passed so far have put that."""

    def __init__(self, key: int, pivot: Array) -> None:
        super().__init__(key, maps.translation(pivot), np.zeros((8, 3)), 0.0)
        self.fold: Array = maps.IDENTITY

    def extent(self, way: Triple) -> float:
        return self.local_reach * self.scale

    def glide(self, obstacles: Obstacles, pivot: Array, centre: Array, reach: float) -> Stride:
        """Go to the next place on the path, given with the ball that bounds the traveller there."""
        stride = Stride(self, obstacles)
        self.local_centre, self.local_reach, self.leash = centre - pivot, reach, 2.0 * reach
        start = self.pivot
        self.pose = self.fold @ maps.translation(pivot)
        self.velocity = (self.pivot - start) / TICK
        around = (
            maps.length(self.pivot - start) + (maps.length(self.local_centre) + reach) * self.scale
        )
        stride.arrive(TICK, obstacles.portals_near(start, around))
        if stride.taken:
            self.fold = stride.start_to_end @ self.fold
        return stride
