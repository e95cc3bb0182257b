"""Writing a track tick by tick, with the exact moment of each crossing."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.physics.timestep import TICK
from .track import Track

#: A crossing is timed to this share of a tick.
_FINEST = 2.0**-12
#: In a body's own units. Between two ticks nothing moves this far but by starting again.
_LEAP = 0.5


@dataclass(frozen=True)
class TrackSample:
    """A pose for a track.

    `crossed` counts the tick's crossings so far; `passed` is the portals from body to eye.
    """

    pose: Array
    sector: int
    crossed: int = 0
    passed: tuple[int, ...] = ()
    room: float = 0.0

    @property
    def side(self) -> object:
        return self.sector, self.crossed, self.passed


class TrackWriter:
    """Builds a `Track` as a simulation runs."""

    def __init__(self, first: TrackSample) -> None:
        self._last = first
        self._rows = [(0.0, first.pose.astype(np.float32), False, first.sector, first.room)]
        self._resting = False

    def follow(self, end: float, at: Callable[[float], TrackSample]) -> None:
        """Add the tick that ends at the time `end`. `at` gives the moment at a share of it."""
        began = max(1.0 - end / TICK, 0.0)
        last, first, final = self._last, at(began), at(1.0)
        gap = maps.length(first.pose[:3, 3] - last.pose[:3, 3]) / maps.scale_of(last.pose)
        if gap > _LEAP or (first.sector, first.passed) != (last.sector, last.passed):
            self._jump(end - (1.0 - began - _FINEST / 2.0) * TICK, first)
        spans = [(began, first, 1.0, final)]
        while spans:
            a, before, b, after = spans.pop()
            if before.side == after.side:
                continue
            if b - a > _FINEST:
                middle = (a + b) / 2.0, at((a + b) / 2.0)
                spans += [(*middle, b, after), (a, before, *middle)]
            else:
                self._add(end - (1.0 - a) * TICK, before)
                self._jump(end - (1.0 - b) * TICK, after)
        self._add(end, final)

    def _jump(self, time: float, moment: TrackSample) -> None:
        """An eye that is through before its body does not move when the body follows."""
        last, slack = self._last, 2e-3 * maps.scale_of(moment.pose)
        stays = moment.sector == last.sector and np.abs(moment.pose - last.pose).max() < slack
        self._add(time, moment, not stays)

    def _add(self, time: float, moment: TrackSample, jumps: bool = False) -> None:
        then, pose, _, sector, _ = self._rows[-1]
        if time <= then + 1e-8:
            return
        row = time, moment.pose.astype(np.float32), jumps, moment.sector, moment.room
        rests = not jumps and sector == moment.sector and np.array_equal(row[1], pose)
        # A rest needs only its first and its last sample.
        self._rows[len(self._rows) - (rests and self._resting) :] = [row]
        self._last, self._resting = moment, rests

    def track(self) -> Track:
        times, poses, jumps, sectors, rooms = map(np.array, zip(*self._rows, strict=True))
        return Track(times, poses.astype(float), jumps, sectors.astype(np.int32), rooms)
