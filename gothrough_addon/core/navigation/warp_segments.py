"""Straight lines of the world, which count at their inside length wherever they are in a warp.

A line that lies on a warp's face runs on whichever side of it is shorter.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.spaces import Warp
from ..portals.passage import Passages

#: The share of a box's size, or of a line's length, that is put down to rounding.
_HAIR = 1e-6
_BITS = 1 << np.arange(6)


class Segment(NamedTuple):
    """A line in world coordinates that is wholly inside `warp`, or outside every warp."""

    start: Array
    end: Array
    warp: Warp | None

    @property
    def length(self) -> float:
        line = self.end - self.start
        return maps.length(self.warp.to_inside[:3, :3] @ line if self.warp else line)


def warps_in(passages: Passages, sector: int) -> list[Warp]:
    return [space.warp for space in passages.spaces if space.warp and space.sector == sector]


def hair(warp: Warp) -> Array:
    """How near to each pair of faces a point counts as on them."""
    return _HAIR * warp.half + 1e-14 * maps.length(warp.frame[:3, 3])


def split(warps: Sequence[Warp], start: Array, end: Array) -> list[Segment]:
    """A line in order, cut at the faces that it crosses."""
    spans = [(*span, warp) for warp in warps if (span := _span(warp, start, end))]
    parts: list[Segment] = []
    done, line = 0.0, end - start
    for enter, leave, warp in sorted(spans, key=lambda span: span[0]):
        if enter > done:
            parts.append(Segment(start + line * done, start + line * enter, None))
        parts.append(Segment(start + line * enter, start + line * leave, warp))
        done = leave
    if done < 1.0:
        parts.append(Segment(start + line * done, end, None))
    return parts


def _span(warp: Warp, start: Array, end: Array) -> tuple[float, float] | None:
    """As `_insides` for one line, for which plain floats are much quicker than arrays."""
    starts, ends = maps.apply(warp.world_to_box, np.array((start, end))).tolist()
    enter, leave, is_held, is_aside = 0.0, 1.0, True, False
    for a, b, half, slack in zip(
        starts, ends, warp.half.tolist(), hair(warp).tolist(), strict=True
    ):
        is_held = is_held and max(abs(a), abs(b)) <= half + slack
        if min(a, b) > half - slack or max(a, b) < slack - half:
            is_aside = True
        elif a != b:
            low, high = sorted(((-half - a) / (b - a), (half - a) / (b - a)))
            enter, leave = max(enter, low), min(leave, high)
    if is_held:
        is_in = not is_aside or Segment(start, end, warp).length < maps.length(end - start)
        return (0.0, 1.0) if is_in else None
    return (enter, leave) if not is_aside and leave - enter > _HAIR**2 else None


def length(warps: Sequence[Warp], start: Array, end: Array) -> float:
    return sum(part.length for part in split(warps, start, end))


def lengths(warps: Sequence[Warp], starts: Array, ends: Array) -> Array:
    """The length from each of `starts`, in rows, to each of `ends`."""
    table = np.sqrt(sum((starts[:, None, k] - ends[:, k]) ** 2 for k in range(3)))
    for warp in warps:
        rows, columns, enter, leave, extra = _insides(warp, starts, ends)
        table[rows, columns] += (leave - enter) * extra
    return table


def _insides(
    warp: Warp, starts: Array, ends: Array
) -> tuple[NDArray[np.intp], NDArray[np.intp], Array, Array, Array]:
    """The pairs whose line may be in a warp, the shares at which it enters and leaves, and how
    much longer the whole line would be inside."""
    a, b = maps.apply(warp.world_to_box, starts), maps.apply(warp.world_to_box, ends)
    half, slack = warp.half, hair(warp)
    aside = (_beyond(a, half - slack)[:, None] & _beyond(b, half - slack)) != 0
    held = (_beyond(a, half + slack)[:, None] | _beyond(b, half + slack)) == 0
    rows, columns = np.nonzero(held | ~aside)
    line = b[columns] - a[rows]
    extra = np.linalg.norm(line * warp.stretch, axis=1) - np.linalg.norm(line, axis=1)
    steps = 1.0 / np.where(np.abs(line) < 1e-30, 1e-30, line)
    middles, reaches = -a[rows] * steps, half * np.abs(steps)
    enter = np.clip((middles - reaches).max(axis=1), 0.0, 1.0)
    leave = np.clip((middles + reaches).min(axis=1), enter, 1.0)
    whole = held[rows, columns]
    enter[whole] = 0.0
    leave[whole] = (~aside[rows, columns] | (extra < 0.0))[whole]
    return rows, columns, enter, leave, extra


def _beyond(points: Array, half: Array) -> NDArray[np.uint8]:
    """One bit for each face that a point is in front of."""
    return (np.hstack((points > half, points < -half)) @ _BITS).astype(np.uint8)
