"""Portals that move."""

import math

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..portals.opening import Opening
from ..portals.passage import Passages
from .timestep import TICK

#: A portal that moves by more than this many times its size in one tick has been put somewhere
#: else, and has not swept through what lies between.
_LEAP = 2.0
_SHARPEST_TURN = math.radians(60.0)


class PortalMotion:
    """An opening's motion through one tick. The level is known as it is at the tick's end."""

    def __init__(self, before: Opening, after: Opening) -> None:
        self._origin = after.frame[:3, 3]
        self._shift = self._origin - before.frame[:3, 3]
        self._turn = maps.turn_between(before.frame, after.frame)
        self._to_end: dict[float, Array] = {}
        self.spin: Array = self._turn / TICK
        #: The farthest that any of it moves.
        self.travel = maps.length(self._shift) + 2.0 * after.radius * maps.length(self._turn)
        self.is_sweep = (
            maps.length(self._shift) <= _LEAP * 2.0 * after.radius
            and maps.length(self._turn) <= _SHARPEST_TURN
        )

    def to_end(self, share: float) -> Array:
        """Takes what moves with the opening from a share of the tick to its end."""
        if share not in self._to_end:
            left = 1.0 - share
            start = maps.translation(self._shift * left - self._origin)
            turn = maps.turn(self._turn * left)
            self._to_end[share] = maps.translation(self._origin) @ turn @ start
        return self._to_end[share]

    def velocity(self, point: Array, share: float) -> Array:
        origin = self._origin - self._shift * (1.0 - share)
        return self._shift / TICK + maps.cross(self.spin, point - origin)


def portal_motions(before: Passages, after: Passages) -> dict[int, PortalMotion]:
    """The linked portals that have moved, by key."""
    if before is after:
        return {}
    was, found = before.openings, {}
    for key, opening in after.openings.items():
        old = was.get(key, opening)
        if old is not opening and not np.array_equal(old.frame, opening.frame):
            motion = PortalMotion(old, opening)
            if motion.is_sweep:
                found[key] = motion
    return found
