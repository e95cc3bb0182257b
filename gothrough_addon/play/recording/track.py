"""Where something was at each moment of a recording, with the jumps that portals made."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from mathutils import Matrix, Quaternion
from numpy.typing import NDArray

from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.physics.timestep import TICK

#: The farthest that smoothing moves an eye, in its own units: well inside its body.
MOST_SHIFT = 0.1


@dataclass(frozen=True, eq=False)
class Track:
    """Samples in time order. A traveller's poses are in the world, and keep angles.

    A sample that `jumps` is the first after a teleport, and follows the last one before it at
    once. `rooms` is how far the nearest portal was.
    """

    times: Array
    poses: Array
    jumps: NDArray[np.bool_]
    sectors: NDArray[np.int32]
    rooms: Array

    @property
    def moves(self) -> bool:
        return bool((self.poses != self.poses[0]).any())

    def row(self, time: float) -> int:
        """The last sample that is not later than `time`."""
        return max(int(np.searchsorted(self.times, time + 1e-9, "right")) - 1, 0)

    def at(self, time: float) -> Array:
        row = self.row(time)
        if row + 1 == len(self.times) or self.jumps[row + 1] or time <= self.times[row] + 1e-9:
            return self.poses[row]
        share = (time - self.times[row]) / (self.times[row + 1] - self.times[row])
        (place, turn, scale), (place2, turn2, scale2) = map(_parts, self.poses[row : row + 2])
        return _pose(
            place + (place2 - place) * share,
            turn.slerp(turn2, share),
            scale + (scale2 - scale) * share,
        )

    def jumps_between(self, start: float, end: float) -> list[int]:
        first = self.row(start) + 1
        return (first + np.flatnonzero(self.jumps[first : self.row(end) + 1])).tolist()

    def seen_from(self, home: float, time: float) -> Array:
        """The pose at `time`, as if nothing had teleported it between then and `home`."""
        pose = self.at(time)
        for row in reversed(self.jumps_between(home, time)):
            pose = self.poses[row - 1] @ maps.inverse(self.poses[row]) @ pose
        for row in self.jumps_between(time, home):
            pose = self.poses[row] @ maps.inverse(self.poses[row - 1]) @ pose
        return pose

    def smoothed(self, seconds: float) -> "Track":
        """A moving average, taken straight through portals.

        No point moves more than half-way to a portal, so each crossing stays where and when it was.
        """
        if seconds <= 0.0 or not self.moves:
            return self
        grid = np.arange(math.floor(self.times[-1] / TICK) + 1) * TICK
        between = [time for time in grid if time - self.times[self.row(time)] > 1e-6]
        times = np.sort(np.concatenate((self.times, between)))
        rows = np.array([self.row(time) for time in times])
        jumps = self.jumps[rows] & (times == self.times[rows])
        raw = np.array([self.at(time) for time in times])

        # Each stretch between two jumps is laid on the end of the one before.
        starts = [0, *np.flatnonzero(jumps).tolist(), len(times)]
        unfolds, straight = [maps.IDENTITY], raw.copy()
        for start, end in pairwise(starts[1:]):
            unfolds.append(straight[start - 1] @ maps.inverse(raw[start]))
            straight[start:end] = unfolds[-1] @ raw[start:end]
        places, turns, scales = zip(*map(_parts, straight), strict=True)
        for before, turn in pairwise(turns):
            if turn.dot(before) < 0.0:
                turn.negate()
        averages = _averaged(times, np.hstack((places, [turn[:] for turn in turns])), seconds)

        rooms = np.interp(times, self.times, self.rooms)
        poses = raw.copy()
        for unfold, (start, end) in zip(unfolds, pairwise(starts), strict=True):
            fold = maps.inverse(unfold)
            ends = [raw[row, :3, 3] for row in (start, end - 1) if 0 < row < len(times) - 1]
            for row in range(start, end):
                turn = Quaternion(averages[row, 3:].tolist()).normalized()
                pose = poses[row] = fold @ _pose(averages[row, :3], turn, scales[row])
                place = raw[row, :3, 3]
                room = min(rooms[row], *(maps.length(place - end) for end in ends), math.inf)
                most = min(room / 2.0, MOST_SHIFT * maps.scale_of(pose))
                poses[row, :3, 3] = place + _held(pose[:3, 3] - place, most)
        return Track(times, poses, jumps, self.sectors[rows], rooms)


def _parts(pose: Array) -> tuple[Array, Quaternion, Array]:
    scale = np.maximum(np.linalg.norm(pose[:3, :3], axis=0), 1e-30)
    return pose[:3, 3], Matrix((pose[:3, :3] / scale).tolist()).to_quaternion(), scale


def _pose(place: Array, turn: Quaternion, scale: Array) -> Array:
    pose = maps.translation(place)
    pose[:3, :3] = np.array(turn.to_matrix()) * scale
    return pose


def _averaged(times: Array, values: Array, seconds: float) -> Array:
    """A bell-shaped average about `seconds` wide, which keeps the first and the last value."""
    grid = np.linspace(times[0], times[-1], max(round((times[-1] - times[0]) / TICK), 1) + 1)
    reach = math.ceil(seconds / TICK)
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) * (3.0 / reach)) ** 2)
    columns = []
    for column in values.T:
        padded = np.pad(np.interp(grid, times, column), reach, "reflect", reflect_type="odd")
        even = np.convolve(padded, weights / weights.sum(), "valid")
        columns.append(np.interp(times, grid, even))
    return np.stack(columns, axis=1)


def _held(shift: Array, most: float) -> Array:
    """A vector that is eased down to a length of at most `most`."""
    length = maps.length(shift)
    return shift * (most * math.tanh(length / most) / length if length and most else 0.0)
