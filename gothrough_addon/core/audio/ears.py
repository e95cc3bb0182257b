"""How loud a source is in each ear, given the ways that its sound takes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..geometry import vec3
from ..geometry.maps import Array
from ..geometry.vec3 import Vec3
from .propagation import SoundWay

#: In hertz. Walls and corners take more from what is above this.
CROSSOVER = 700.0
#: What one wall leaves of the low and of the high band.
WALL = (0.18, 0.02)
#: Bends that add this many metres to a way take about half its power. They leave at least about
#: `DEEPEST` of its gain, and take twice the decibels from the high band.
SHADOW, DEEPEST = 0.6, 0.3
#: The share of a sound's power that moves to the nearer ear when it is straight to one side.
PAN = 0.8
#: What is left of the high band from straight behind.
BEHIND = 0.7
#: In metres: nearer than this, a sound moves into the middle of the head.
HEAD = 0.3
#: In seconds: how quickly gains follow a change, and how quickly once their way is lost.
EASE, FADE = 0.05, 0.3


@dataclass(frozen=True)
class Emitter:
    """How a source's loudness falls with distance and angle. The names are a Speaker's."""

    volume_min: float = 0.0
    volume_max: float = 1.0
    attenuation: float = 1.0
    distance_reference: float = 1.0
    distance_max: float = math.inf
    #: Whole angles, in degrees.
    cone_angle_inner: float = 360.0
    cone_angle_outer: float = 360.0
    cone_volume_outer: float = 1.0
    #: One of the scene's distance models.
    model: str = "INVERSE_CLAMPED"

    def gain(self, distance: float, cosine: float) -> float:
        """`cosine` is that of the angle between its axis and the way that the sound leaves."""
        inner, outer = self.cone_angle_inner, self.cone_angle_outer
        angle = 2.0 * math.degrees(math.acos(min(max(cosine, -1.0), 1.0)))
        outside = min(max((angle - inner) / max(outer - inner, 1e-6), 0.0), 1.0)
        gain = self._falloff(distance) * (1.0 + outside * (self.cone_volume_outer - 1.0))
        return min(max(gain, self.volume_min), self.volume_max)

    def _falloff(self, distance: float) -> float:
        near, far, rate = max(self.distance_reference, 1e-6), self.distance_max, self.attenuation
        if self.model.endswith("_CLAMPED"):
            distance = max(min(distance, far), near)
        if self.model.startswith("INVERSE"):
            return near / max(near + rate * (distance - near), 1e-9)
        if self.model.startswith("LINEAR"):
            return max(1.0 - rate * (distance - near) / max(far - near, 1e-9), 0.0)
        if self.model.startswith("EXPONENT"):
            return math.exp(min(-rate * math.log(max(distance / near, 1e-9)), 20.0))
        return 1.0


@dataclass(frozen=True)
class Ears:
    """A listener's unit axes, and how many times larger portals have made it."""

    right: Vec3
    ahead: Vec3
    scale: float
    metre: float


def gains(ways: Sequence[SoundWay], emitter: Emitter, axis: Vec3, ears: Ears) -> Array:
    """The low and the high band's gain, each for the left and the right ear.

    The loudest way decides. One that is nearly as loud is blended in, so that nothing leaps when
    they change places.
    """
    powers, total = np.zeros((2, 2)), 0.0
    for way in ways:
        distance = way.length / ears.scale
        excess = way.excess / (ears.scale * ears.metre)
        bent = 1.0 / math.sqrt(1.0 + excess / (SHADOW + excess * DEEPEST**2))
        gain = emitter.gain(distance, -vec3.dot(way.arrival, axis)) * bent
        apart = min(distance / (HEAD * ears.metre), 1.0)
        side = PAN * apart * vec3.dot(way.heading, ears.right)
        behind = apart * max(-vec3.dot(way.heading, ears.ahead), 0.0)
        low = gain * WALL[0] ** way.walls
        high = gain * bent * WALL[1] ** way.walls * (1.0 + behind * (BEHIND - 1.0))
        weight = low**8
        powers += weight * np.outer((low**2, high**2), (0.5 - side / 2.0, 0.5 + side / 2.0))
        total += weight
    return np.sqrt(powers / total) if total else powers


def eased(before: Array, wanted: Array, seconds: float) -> Array:
    """The gains some time after they were `before`."""
    is_lost = wanted.max() < 0.25 * before.max()
    return wanted + (before - wanted) * math.exp(-seconds / (FADE if is_lost else EASE))
