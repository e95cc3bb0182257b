"""Where a taut line meets each of a row of portals."""

from collections.abc import Sequence

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..portals import outlines
from ..portals.opening import Opening
from ..portals.passage import Passage


def meetings(start: Array, taken: Sequence[Passage], end: Array, berth: float) -> list[Array]:
    """A point on each entry, `berth` inside its rim. `end` is beyond the last exit.

    The line is pinned at the rim that it misses by most, and each half is then pulled alone.
    """
    starts, ends = [start], [end]
    for early, late in zip(taken, reversed(taken), strict=True):
        starts.append(maps.apply(early.entry_to_exit, starts[-1]))
        ends.insert(0, maps.apply(late.exit_to_entry, ends[0]))
    found = [_meeting(p.entry, starts[n], ends[n], berth) for n, p in enumerate(taken)]
    worst = max(range(len(found)), key=lambda n: found[n][1], default=0)
    if len(found) < 2 or not found[worst][1]:
        return [point for point, _ in found]
    pin, beyond = found[worst][0], maps.apply(taken[worst].entry_to_exit, found[worst][0])
    before = meetings(start, taken[:worst], pin, berth)
    return [*before, pin, *meetings(beyond, taken[worst + 1 :], end, berth)]


def _meeting(opening: Opening, a: Array, b: Array, berth: float) -> tuple[Array, float]:
    """The point of an opening on the shortest way from `a` to `b`, and what its rim adds."""
    over, under = (maps.height_above(opening.plane, point) for point in (a, b))
    point = a + (b - a) * (abs(over) / (abs(over) + abs(under) or 1.0))
    point = point - opening.normal * maps.height_above(opening.plane, point)
    added = 0.0
    if not opening.covers(point):
        starts, ends = outlines.in_world(opening, outlines.edges(opening)).transpose(1, 0, 2)
        ways = ends - starts
        shares = [((p - starts) * ways).sum(axis=1) / (ways * ways).sum(axis=1) for p in (a, b)]
        off_a = np.linalg.norm(starts + ways * shares[0][:, None] - a, axis=1)
        off_b = np.linalg.norm(starts + ways * shares[1][:, None] - b, axis=1)
        share = shares[0] + (shares[1] - shares[0]) * off_a / np.maximum(off_a + off_b, 1e-12)
        points = starts + ways * np.clip(share, 0.0, 1.0)[:, None]
        lengths = np.linalg.norm(points - a, axis=1) + np.linalg.norm(points - b, axis=1)
        point, added = points[lengths.argmin()], float(lengths.min()) - maps.length(b - a)
    margin = min(berth, 0.1 * min(opening.width, opening.height))
    return point + opening.way_inside(point, margin), added
