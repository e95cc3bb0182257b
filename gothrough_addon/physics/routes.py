"""Straightening the trail that a search has found, and reducing it to its corners."""

import itertools
import math
from collections.abc import Generator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..space import maps
from ..space.maps import Array
from ..space.passage import Passage
from .footing import STRIDE, Footing, Stance
from .terrain import Build


@dataclass(frozen=True, eq=False)
class Route:
    """`trail` has a stance for about every stride. Lengths are as the walker measures them."""

    trail: list[Stance]
    build: Build

    @property
    def taken(self) -> list[Passage]:
        return [stance.via for stance in self.trail[1:] if stance.via is not None]

    @cached_property
    def _corners(self) -> list[list[Stance]]:
        cuts = [i for i, stance in enumerate(self.trail) if stance.via is not None and i]
        spans = itertools.pairwise((0, *cuts, len(self.trail)))
        return [_corners(self.trail[start:end], self.build) for start, end in spans]

    @property
    def legs(self) -> list[list[Array]]:
        """The corners in the world, in one list for each stretch between portals."""
        return [[stance.point for stance in leg] for leg in self._corners]

    @property
    def length(self) -> float:
        return sum(span(a, b) for leg in self._corners for a, b in itertools.pairwise(leg))


def span(a: Stance, b: Stance) -> float:
    """The length of the move between two stances that follow each other."""
    return 0.0 if b.via is not None else math.hypot(b.x - a.x, b.y - a.y, b.z - a.z)


def filled(trail: list[Stance], build: Build) -> list[Stance]:
    """The same trail with stances put into its leaps over open floor."""
    dense = trail[:1]
    for a, b in itertools.pairwise(trail):
        count = int(span(a, b) / (STRIDE * build.radius)) if a.grounded and b.grounded else 0
        if count > 2 and abs(b.z - a.z) < 0.02 * build.radius:
            dx, dy = (b.x - a.x) / count, (b.y - a.y) / count
            dense += [Stance(a.chart, a.x + dx * i, a.y + dy * i, a.z) for i in range(1, count)]
        dense.append(b)
    return dense


def straight(footing: Footing, stances: list[Stance]) -> list[Stance] | None:
    """A straight walk from the first stance to the last through the same portals, if there is."""
    start, end = stances[0], stances[-1]
    taken = [stance.via for stance in stances[1:] if stance.via is not None]
    target = end.point
    for passage in reversed(taken):
        target = maps.apply(passage.exit_to_entry, target)
    _, x, y, *_ = Stance.at(start.chart, target)
    trail = footing.walk(start, x - start.x, y - start.y, strict=True)
    if trail is None or [stance.via for stance in trail if stance.via is not None] != taken:
        return None
    last, radius = trail[-1], footing.build.radius
    if last.chart is not end.chart or math.dist(last[1:4], end[1:4]) > 0.1 * radius:
        return None
    return [*trail[:-1], end._replace(via=None, back=last.back)]


def smoothed(footing: Footing, trail: list[Stance]) -> Generator[None, None, list[Stance]]:
    """Pull a trail tight from each end in turn. Yields between pieces of work."""
    for way in (1, -1, 1):
        pieces: list[list[Stance]] = []
        at, last = (0, len(trail) - 1) if way > 0 else (len(trail) - 1, 0)
        while at != last:
            count, piece = yield from _longest_cut(footing, trail, at, way, abs(last - at))
            pieces.append(piece)
            at += way * count
        trail = [trail[0], *itertools.chain(*pieces[::way])]
    return trail


def _longest_cut(
    footing: Footing, trail: list[Stance], at: int, way: int, most: int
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
                piece = straight(footing, trail[low : high + 1])
                yield
                if piece and piece[-1].back and not trail[high].back and high + 1 < len(trail):
                    # The rest of the trail may turn round before this cut has cleared the door.
                    piece = None
            elif count + 1 < bad:
                count += 1
                continue
        if piece is None:
            bad = count if bad > most else min(count, (good + bad) // 2)
        else:
            good, best = count, piece
        count = min(4 * good, most) if bad > most else (good + bad) // 2
    return good, best


def _corners(leg: list[Stance], build: Build) -> list[Stance]:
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
