"""Straightening the path that a search has found, and reducing it to its corners."""

import itertools
import math
from collections.abc import Generator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..portals.passage import Passage
from .ground_probe import STRIDE, GroundProbe, Stance
from .nav_grid import AgentSize

#: The most times that the crossings of warps' faces are moved along them.
_SLIDES = 4


@dataclass(frozen=True, eq=False)
class SmoothPath:
    """A found path, pulled tight.

    `stances` has a stance for about every stride. Lengths are as the agent measures them.
    """

    stances: list[Stance]
    agent: AgentSize

    @property
    def taken(self) -> list[Passage]:
        """The portals, which the faces of warps are not among."""
        return [s.via for s in self.stances[1:] if s.via is not None and s.via.teleports]

    @cached_property
    def _corners(self) -> list[list[Stance]]:
        cuts = [i for i, stance in enumerate(self.stances) if stance.via is not None and i]
        spans = itertools.pairwise((0, *cuts, len(self.stances)))
        return [_corners(self.stances[start:end], self.agent) for start, end in spans]

    @property
    def legs(self) -> list[list[Array]]:
        """The corners in the world, in one list for each stretch between portals.

        The face of a warp is a corner like any other.
        """
        legs: list[list[Array]] = []
        for corners in self._corners:
            points = [stance.in_world for stance in corners]
            if legs and _is_past_warp_face(corners[0]):
                legs[-1] += points[1:]
            else:
                legs.append(points)
        return legs

    @property
    def length(self) -> float:
        return sum(span(a, b) for leg in self._corners for a, b in itertools.pairwise(leg))


def span(a: Stance, b: Stance) -> float:
    """The length of the move between two stances that follow each other."""
    return 0.0 if b.via is not None else math.hypot(b.x - a.x, b.y - a.y, b.z - a.z)


def length_of(stances: list[Stance]) -> float:
    return sum(map(span, stances, stances[1:]))


def _is_past_warp_face(stance: Stance) -> bool:
    return stance.via is not None and stance.via.warp is not None


def filled(stances: list[Stance], agent: AgentSize) -> list[Stance]:
    """The same path with stances put into its leaps over open floor."""
    dense = stances[:1]
    for a, b in itertools.pairwise(stances):
        count = int(span(a, b) / (STRIDE * agent.radius)) if a.grounded and b.grounded else 0
        if count > 2 and abs(b.z - a.z) < 0.02 * agent.radius:
            dx, dy = (b.x - a.x) / count, (b.y - a.y) / count
            dense += [Stance(a.frame, a.x + dx * i, a.y + dy * i, a.z) for i in range(1, count)]
        dense.append(b)
    return dense


def straight(probe: GroundProbe, old: list[Stance]) -> list[Stance] | None:
    """A straight walk from the first stance to the last through the same portals, if there is."""
    start, end = old[0], old[-1]
    taken = [stance.via for stance in old[1:] if stance.via is not None]
    target = end.point
    for passage in reversed(taken):
        target = maps.apply(passage.exit_to_entry, target)
    _, x, y, *_ = Stance.at(start.frame, target)
    stances = probe.walk(start, x - start.x, y - start.y, strict=True)
    if stances is None or [stance.via for stance in stances if stance.via is not None] != taken:
        return None
    last, radius = stances[-1], probe.agent.radius
    if last.frame is not end.frame or math.dist(last[1:4], end[1:4]) > 0.1 * radius:
        return None
    return [*stances[:-1], end._replace(via=None, back=last.back)]


def smoothed(probe: GroundProbe, stances: list[Stance]) -> Generator[None, None, list[Stance]]:
    """Pull a path tight from each end in turn. Yields between pieces of work."""
    stances = yield from _straightened(probe, stances, (1, -1, 1))
    for _ in range(_SLIDES if any(map(_is_past_warp_face, stances)) else 0):
        before = length_of(stances)
        stances = yield from _slid(probe, stances)
        if before - length_of(stances) < 0.01 * probe.agent.radius:
            break
        stances = yield from _straightened(probe, stances, (-1, 1))
    return stances


def _slid(probe: GroundProbe, stances: list[Stance]) -> Generator[None, None, list[Stance]]:
    """Move each crossing of a warp's face to where the lines on its two sides are shortest.

    A face bends sight otherwise than it bends the shortest way, so no straight walk finds that.
    """
    at = len(stances) - 1
    while at > 1:
        at -= 1
        if not _is_past_warp_face(stances[at]):
            continue
        low = _next_corner(stances, at - 1, -1, probe.agent)
        high = _next_corner(stances, at, 1, probe.agent)
        old = stances[low : high + 1]
        if low == at - 1 or high == at or not all(s.grounded and not s.back for s in old):
            continue
        shift = _best_shift(old[0], stances[at - 1], stances[at], old[-1])
        for share in (1.0, 0.5, 0.25) if maps.length(shift) > 0.05 * probe.agent.radius else ():
            x, y = maps.array(stances[at - 1][1:3]) + shift * share - old[0][1:3]
            past = 1.0 + 0.02 * probe.agent.radius / max(math.hypot(x, y), 1e-9)
            first = probe.walk(old[0], x * past, y * past, strict=True)
            second = None
            if first and [s.via for s in first if s.via] == [stances[at].via]:
                second = straight(probe, [first[-1], old[-1]])
            yield
            if first and second and length_of([old[0], *first, *second]) < length_of(old):
                stances, at = [*stances[: low + 1], *first, *second, *stances[high + 1 :]], low + 1
                break
    return stances


def _next_corner(stances: list[Stance], at: int, way: int, agent: AgentSize) -> int:
    """The row of the nearest corner, or of the last stance that is clear of the next crossing."""
    end = at
    while 0 <= end + way < len(stances) and stances[max(end, end + way)].via is None:
        end += way
    if 0 <= end + way < len(stances) and end != at:
        end -= way
    rows = range(at, end + way, way)
    corners = _corners([stances[row] for row in rows], agent)
    # No cut ends on a face, so straightening leaves a needless corner just before each.
    clear = (c for c in corners if math.dist(c[1:4], stances[at][1:4]) > 1.5 * agent.radius)
    corner = next(clear, corners[-1])
    return next(row for row in rows if stances[row] is corner)


def _best_shift(start: Stance, before: Stance, after: Stance, end: Stance) -> Array:
    """The level move along a face, in the frame before it, that makes two lines shortest."""
    face = after.via
    assert face is not None
    x, y, _ = before.frame.from_world[:3, :3] @ face.entry.normal * before.frame.scale
    if math.hypot(x, y) < 0.5:
        return np.zeros(2)
    along = maps.unit(maps.array((-y, x)))
    beyond = (after.frame.from_world @ face.entry_to_exit @ before.frame.to_world)[:2, :2] @ along
    first, second = np.subtract(before[1:3], start[1:3]), np.subtract(after[1:3], end[1:3])
    low, high = sorted((-first @ along, -second @ beyond / max(beyond @ beyond, 1e-12)))
    for _ in range(30):
        middle = (low + high) / 2.0
        a, b = first + along * middle, second + beyond * middle
        rising = a @ along * maps.length(b) + b @ beyond * maps.length(a) > 0.0
        low, high = (low, middle) if rising else (middle, high)
    return along * low


def _straightened(
    probe: GroundProbe, stances: list[Stance], ways: tuple[int, ...]
) -> Generator[None, None, list[Stance]]:
    for way in ways:
        pieces: list[list[Stance]] = []
        at, last = (0, len(stances) - 1) if way > 0 else (len(stances) - 1, 0)
        while at != last:
            count, piece = yield from _longest_cut(probe, stances, at, way, abs(last - at))
            pieces.append(piece)
            at += way * count
        stances = [stances[0], *itertools.chain(*pieces[::way])]
    return stances


def _longest_cut(
    probe: GroundProbe, stances: list[Stance], at: int, way: int, most: int
) -> Generator[None, None, tuple[int, list[Stance]]]:
    """How many moves from `at` one straight walk can replace, and that walk."""
    good, best = 1, [stances[max(at, at + way)]]
    bad, count = most + 1, min(2, most)
    while good < count < bad:
        low, high = sorted((at, at + way * count))
        piece = None
        if stances[low].grounded and stances[high].grounded:
            # A line that ends on a portal's plane could end on either side of it.
            if stances[high].via is None and (
                high + 1 == len(stances) or stances[high + 1].via is None
            ):
                piece = straight(probe, stances[low : high + 1])
                yield
                if piece and piece[-1].back and not stances[high].back and high + 1 < len(stances):
                    # The rest of the path may turn round before this cut has cleared the door.
                    piece = None
                if piece and any(map(_is_past_warp_face, piece)):
                    old = length_of(stances[low : high + 1]) + 1e-3 * probe.agent.radius
                    piece = piece if length_of([stances[low], *piece]) <= old else None
            elif count + 1 < bad:
                count += 1
                continue
        if piece is None:
            bad = count if bad > most else min(count, (good + bad) // 2)
        else:
            good, best = count, piece
        count = min(4 * good, most) if bad > most else (good + bad) // 2
    return good, best


def _corners(leg: list[Stance], agent: AgentSize) -> list[Stance]:
    """Douglas and Peucker's reduction, lenient in height so that a flight of stairs is one line."""
    slack = 0.01 * agent.radius, 0.01 * agent.radius, max(0.75 * agent.step, 0.1 * agent.radius)
    points = maps.array([stance[1:4] for stance in leg])
    kept, waiting = {0, len(leg) - 1}, [(0, len(leg) - 1)]
    while waiting:
        first, last = waiting.pop()
        if last - first < 2:
            continue
        line, offsets = (points[last] - points[first]) / slack, points[first:last] - points[first]
        offsets /= slack
        along = np.clip(offsets @ line / max(float(line @ line), 1e-12), 0.0, 1.0)
        errors = np.linalg.norm(offsets - along[:, None] * line, axis=1)
        if errors.max() > 1.0:
            worst = first + int(errors.argmax())
            kept.add(worst)
            waiting += (first, worst), (worst, last)
    return [leg[i] for i in sorted(kept)]
