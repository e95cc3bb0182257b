"""Straightening the trail that a search has found, and reducing it to its corners."""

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
    """`trail` has a stance for about every stride. Lengths are as the walker measures them."""

    trail: list[Stance]
    build: AgentSize

    @property
    def taken(self) -> list[Passage]:
        """The portals, which the faces of warps are not among."""
        return [s.via for s in self.trail[1:] if s.via is not None and not s.via.is_warp_face]

    @cached_property
    def _corners(self) -> list[list[Stance]]:
        cuts = [i for i, stance in enumerate(self.trail) if stance.via is not None and i]
        spans = itertools.pairwise((0, *cuts, len(self.trail)))
        return [_corners(self.trail[start:end], self.build) for start, end in spans]

    @property
    def legs(self) -> list[list[Array]]:
        """The corners in the world, in one list for each stretch between portals.

        The face of a warp is a corner like any other.
        """
        legs: list[list[Array]] = []
        for corners in self._corners:
            points = [stance.in_world for stance in corners]
            if legs and _is_past_seam(corners[0]):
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


def length_of(trail: list[Stance]) -> float:
    return sum(map(span, trail, trail[1:]))


def _is_past_seam(stance: Stance) -> bool:
    return stance.via is not None and stance.via.is_warp_face


def filled(trail: list[Stance], build: AgentSize) -> list[Stance]:
    """The same trail with stances put into its leaps over open floor."""
    dense = trail[:1]
    for a, b in itertools.pairwise(trail):
        count = int(span(a, b) / (STRIDE * build.radius)) if a.grounded and b.grounded else 0
        if count > 2 and abs(b.z - a.z) < 0.02 * build.radius:
            dx, dy = (b.x - a.x) / count, (b.y - a.y) / count
            dense += [Stance(a.chart, a.x + dx * i, a.y + dy * i, a.z) for i in range(1, count)]
        dense.append(b)
    return dense


def straight(probe: GroundProbe, stances: list[Stance]) -> list[Stance] | None:
    """A straight walk from the first stance to the last through the same portals, if there is."""
    start, end = stances[0], stances[-1]
    taken = [stance.via for stance in stances[1:] if stance.via is not None]
    target = end.point
    for passage in reversed(taken):
        target = maps.apply(passage.exit_to_entry, target)
    _, x, y, *_ = Stance.at(start.chart, target)
    trail = probe.walk(start, x - start.x, y - start.y, strict=True)
    if trail is None or [stance.via for stance in trail if stance.via is not None] != taken:
        return None
    last, radius = trail[-1], probe.build.radius
    if last.chart is not end.chart or math.dist(last[1:4], end[1:4]) > 0.1 * radius:
        return None
    return [*trail[:-1], end._replace(via=None, back=last.back)]


def smoothed(probe: GroundProbe, trail: list[Stance]) -> Generator[None, None, list[Stance]]:
    """Pull a trail tight from each end in turn. Yields between pieces of work."""
    trail = yield from _straightened(probe, trail, (1, -1, 1))
    for _ in range(_SLIDES if any(map(_is_past_seam, trail)) else 0):
        before = length_of(trail)
        trail = yield from _slid(probe, trail)
        if before - length_of(trail) < 0.01 * probe.build.radius:
            break
        trail = yield from _straightened(probe, trail, (-1, 1))
    return trail


def _slid(probe: GroundProbe, trail: list[Stance]) -> Generator[None, None, list[Stance]]:
    """Move each crossing of a warp's face to where the lines on its two sides are shortest.

    A face bends sight otherwise than it bends the shortest way, so no straight walk finds that.
    """
    at = len(trail) - 1
    while at > 1:
        at -= 1
        if not _is_past_seam(trail[at]):
            continue
        low = _next_corner(trail, at - 1, -1, probe.build)
        high = _next_corner(trail, at, 1, probe.build)
        old = trail[low : high + 1]
        if low == at - 1 or high == at or not all(s.grounded and not s.back for s in old):
            continue
        shift = _best_shift(old[0], trail[at - 1], trail[at], old[-1])
        for share in (1.0, 0.5, 0.25) if maps.length(shift) > 0.05 * probe.build.radius else ():
            x, y = maps.array(trail[at - 1][1:3]) + shift * share - old[0][1:3]
            past = 1.0 + 0.02 * probe.build.radius / max(math.hypot(x, y), 1e-9)
            first = probe.walk(old[0], x * past, y * past, strict=True)
            second = None
            if first and [s.via for s in first if s.via] == [trail[at].via]:
                second = straight(probe, [first[-1], old[-1]])
            yield
            if first and second and length_of([old[0], *first, *second]) < length_of(old):
                trail, at = [*trail[: low + 1], *first, *second, *trail[high + 1 :]], low + 1
                break
    return trail


def _next_corner(trail: list[Stance], at: int, way: int, build: AgentSize) -> int:
    """The row of the nearest corner, or of the last stance that is clear of the next crossing."""
    end = at
    while 0 <= end + way < len(trail) and trail[max(end, end + way)].via is None:
        end += way
    if 0 <= end + way < len(trail) and end != at:
        end -= way
    rows = range(at, end + way, way)
    corners = _corners([trail[row] for row in rows], build)
    # No cut ends on a face, so straightening leaves a needless corner just before each.
    clear = (c for c in corners if math.dist(c[1:4], trail[at][1:4]) > 1.5 * build.radius)
    corner = next(clear, corners[-1])
    return next(row for row in rows if trail[row] is corner)


def _best_shift(start: Stance, before: Stance, after: Stance, end: Stance) -> Array:
    """The level move along a face, in the chart before it, that makes two lines shortest."""
    seam = after.via
    assert seam is not None
    x, y, _ = before.chart.to_chart[:3, :3] @ seam.entry.normal * before.chart.scale
    if math.hypot(x, y) < 0.5:
        return np.zeros(2)
    along = maps.unit(maps.array((-y, x)))
    beyond = (after.chart.to_chart @ seam.entry_to_exit @ before.chart.to_world)[:2, :2] @ along
    first, second = np.subtract(before[1:3], start[1:3]), np.subtract(after[1:3], end[1:3])
    low, high = sorted((-first @ along, -second @ beyond / max(beyond @ beyond, 1e-12)))
    for _ in range(30):
        middle = (low + high) / 2.0
        a, b = first + along * middle, second + beyond * middle
        rising = a @ along * maps.length(b) + b @ beyond * maps.length(a) > 0.0
        low, high = (low, middle) if rising else (middle, high)
    return along * low


def _straightened(
    probe: GroundProbe, trail: list[Stance], ways: tuple[int, ...]
) -> Generator[None, None, list[Stance]]:
    for way in ways:
        pieces: list[list[Stance]] = []
        at, last = (0, len(trail) - 1) if way > 0 else (len(trail) - 1, 0)
        while at != last:
            count, piece = yield from _longest_cut(probe, trail, at, way, abs(last - at))
            pieces.append(piece)
            at += way * count
        trail = [trail[0], *itertools.chain(*pieces[::way])]
    return trail


def _longest_cut(
    probe: GroundProbe, trail: list[Stance], at: int, way: int, most: int
) -> Generator[None, None, tuple[int, list[Stance]]]:
    """How many moves from `at` one straight walk can replace, and that walk."""
    good, best = 1, [trail[max(at, at + way)]]
    bad, count = most + 1, min(2, most)
    while good < count < bad:
        low, high = sorted((at, at + way * count))
        piece = None
        if trail[low].grounded and trail[high].grounded:
            # A line that ends on a portal's plane could end on either side of it.
            if trail[high].via is None and (high + 1 == len(trail) or trail[high + 1].via is None):
                piece = straight(probe, trail[low : high + 1])
                yield
                if piece and piece[-1].back and not trail[high].back and high + 1 < len(trail):
                    # The rest of the trail may turn round before this cut has cleared the door.
                    piece = None
                if piece and any(map(_is_past_seam, piece)):
                    old = length_of(trail[low : high + 1]) + 1e-3 * probe.build.radius
                    piece = piece if length_of([trail[low], *piece]) <= old else None
            elif count + 1 < bad:
                count += 1
                continue
        if piece is None:
            bad = count if bad > most else min(count, (good + bad) // 2)
        else:
            good, best = count, piece
        count = min(4 * good, most) if bad > most else (good + bad) // 2
    return good, best


def _corners(leg: list[Stance], build: AgentSize) -> list[Stance]:
    """Douglas and Peucker's reduction, lenient in height so that a flight of stairs is one line."""
    slack = 0.01 * build.radius, 0.01 * build.radius, max(0.75 * build.step, 0.1 * build.radius)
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
