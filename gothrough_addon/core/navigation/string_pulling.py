"""Pulling a string taut through a given row of openings.

With each room unfolded into the first, the length is a convex function of where the string
meets each convex opening. An opening of another shape is split until its hull is as good.
"""

import heapq
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..geometry import maps, polygons
from ..geometry.maps import Array
from ..geometry.polygons import Polygon
from ..portals import outlines
from ..portals.opening import Opening
from ..portals.passage import Passage

#: The share of the length by which the answer may be too long.
_TOLERANCE = 1e-7
#: After this many splits, only the most promising piece is followed.
_MOST_SPLITS = 48


@dataclass(frozen=True, eq=False)
class Way:
    """A shortest line through portals, which ignores walls.

    `legs` are the corners between portals, in the world. `length` is in the start's units.
    """

    length: float
    legs: Sequence[Sequence[Array]]
    taken: Sequence[Passage]

    def sectors(self, first: int) -> list[int]:
        """The sector of each leg."""
        return [first, *(passage.exit_space.sector for passage in self.taken)]


def pull(start: Array, end: Array, taken: Sequence[Passage], bound: float = math.inf) -> Way | None:
    """The shortest way that takes exactly these passages, if it is shorter than `bound`."""
    to_unfolded, surfaces = maps.translation(-start), []
    for passage in taken:
        surfaces.append((to_unfolded @ passage.entry.surface)[:3])
        to_unfolded = to_unfolded @ passage.exit_to_entry
    stack, target = maps.array(surfaces), maps.apply(to_unfolded, end)
    found = tighten([passage.entry for passage in taken], stack, stack, target, bound)
    if found is None:
        return None
    points = [outlines.in_world(p.entry, xz) for p, xz in zip(taken, found[1], strict=True)]
    exits = [maps.apply(p.entry_to_exit, at) for p, at in zip(taken, points, strict=True)]
    return Way(found[0], list(zip([start, *exits], [*points, end], strict=True)), taken)


def tighten(
    openings: Sequence[Opening], reached: Array, left: Array, target: Array, bound: float
) -> tuple[float, Array] | None:
    """The least length from the origin to `target`, if under `bound`, and X and Z on each opening.

    `reached` and `left` map an opening's `(x, z, 1)` to the end of the leg before it and the start
    of the leg after it, each in coordinates in which that leg's length is true.
    """
    order = itertools.count()
    waiting: list[tuple[float, int, Array, list[list[Polygon]]]] = []

    def consider(parts: list[list[Polygon]]) -> None:
        hulls = [polygons.hull(itertools.chain(*group)) for group in parts]
        length, flat = _through_convex(reached, left, hulls, target, bound)
        if length < bound:
            heapq.heappush(waiting, (length, next(order), flat, parts))

    consider([opening.parts for opening in openings])
    splits = 0
    while waiting:
        length, _, flat, parts = heapq.heappop(waiting)
        astray = (
            row
            for row, (opening, xz) in enumerate(zip(openings, flat, strict=True))
            if len(parts[row]) > 1
            and not opening.covers(outlines.in_world(opening, xz), 1e-6 * opening.radius)
        )
        row = next(astray, None)
        if row is None:
            return length, flat
        splits += 1
        if splits > _MOST_SPLITS:
            waiting.clear()
        for half in _halves(parts[row]):
            consider([*parts[:row], half, *parts[row + 1 :]])
    return None


def _halves(parts: list[Polygon]) -> tuple[list[Polygon], list[Polygon]]:
    middles = maps.array([np.mean(part, axis=0) for part in parts])
    ranked = [parts[i] for i in np.argsort(middles[:, np.ptp(middles, axis=0).argmax()])]
    return ranked[: len(parts) // 2], ranked[len(parts) // 2 :]


def _through_convex(
    reached: Array, left: Array, hulls: list[Polygon], target: Array, bound: float
) -> tuple[float, Array]:
    """As `tighten`, for convex outlines.

    This is Newton's method with a barrier at the edges. Moving one point at a time would stall
    where two openings touch. It stops early once the length is sure to pass `bound`.
    """
    count = len(hulls)
    sides = [polygons.sides(hull) for hull in hulls]
    owners = np.repeat(np.arange(count), [len(group) for group in sides])
    flat = maps.array([side for group in sides for side in group])
    walls = np.zeros((len(flat), count, 2))
    walls[np.arange(len(flat)), owners] = flat[:, :2]
    walls, offsets = walls.reshape(len(flat), -1), flat[:, 2]

    # The legs are `slopes @ x + bases`.
    slopes = np.zeros((count + 1, 3, count, 2))
    for row in range(count):
        slopes[row, :, row], slopes[row + 1, :, row] = reached[row, :, :2], -left[row, :, :2]
    slopes = slopes.reshape(count + 1, 3, -1)
    bases = np.vstack((reached[:, :, 2], target)) - np.vstack((np.zeros(3), left[:, :, 2]))

    def measure(x: Array, blur: float) -> tuple[Array, Array]:
        legs = slopes @ x + bases
        return legs, np.sqrt(np.einsum("ij,ij->i", legs, legs) + blur * blur)

    x = maps.array([np.mean(hull, axis=0) for hull in hulls]).ravel()
    size = max(float(measure(x, 0.0)[1].sum()), float(np.abs(reached[0, :, :2]).max()) * 1e-3)
    blur = 0.004 * size / count
    while blur * count > 0.03 * _TOLERANCE * size:
        for _ in range(30):
            legs, lengths = measure(x, blur)
            room = walls @ x + offsets
            pulls = np.einsum("ij,ijk->ik", legs / lengths[:, None], slopes)
            pushes = walls / room[:, None]
            gradient = pulls.sum(axis=0) - blur * pushes.sum(axis=0)
            stiff = (slopes / np.sqrt(lengths)[:, None, None]).reshape(-1, len(x))
            hessian = stiff.T @ stiff - (pulls.T / lengths) @ pulls + blur * pushes.T @ pushes
            hessian.flat[:: len(x) + 1] *= 1.0 + 1e-12
            step = -np.linalg.solve(hessian, gradient)
            gain = -float(gradient @ step)
            if gain < 0.05 * blur:
                break
            closing = pushes @ step
            share = 0.97 / max(-float(closing.min()), 0.97)
            while share > 1e-9:
                change = (measure(x + step * share, blur)[1] - lengths).sum()
                if change - blur * np.log1p(closing * share).sum() < -0.1 * share * gain:
                    x = x + step * share
                    break
                share /= 2.0
        if measure(x, 0.0)[1].sum() - 2.0 * blur * (len(walls) + count) > bound:
            break
        blur /= 25.0
    return float(measure(x, 0.0)[1].sum()), x.reshape(-1, 2)
