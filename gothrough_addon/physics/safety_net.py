"""Keeping Play usable in a level that has no floor yet, or that has holes."""

import numpy as np

from ..space.maps import Array
from .obstacles import Obstacles
from .walker import Walker

#: How far below everything a player may fall before starting again.
_DROP = 20.0


class SafetyNet:
    def __init__(self, walker: Walker) -> None:
        self._walker, self._start = walker, walker.pose
        walker.floating = True

    def watch(self, obstacles: Obstacles, gravity: Array) -> None:
        walker, placements = self._walker, obstacles.placements
        up = walker.up(gravity)
        lowest = min(placements.bottom(up), float(self._start[:3, 3] @ up))
        if walker.pivot @ up < lowest - _DROP * walker.scale and not self._portal_below(
            obstacles, up
        ):
            walker.pose, walker.velocity, walker.back = self._start, np.zeros(3), None
            walker.floating = True
        if walker.floating:
            walker.floating = not placements.meet(walker.centre, -up)

    def _portal_below(self, obstacles: Obstacles, up: Array) -> bool:
        height = self._walker.pivot @ up + _DROP * self._walker.scale
        return any(passage.entry.centre @ up < height for passage in obstacles.passages)
