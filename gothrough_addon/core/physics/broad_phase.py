"""Which bodies may touch in a tick, on one side of a portal or across it."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.spaces import Space
from ..geometry.vec3 import Vec3
from ..portals.opening import RIM
from ..portals.passage import Passage
from .body import Body
from .body_step import BodyStep

#: A body's row, and a ball that holds it for the whole tick, at its own place or beyond a portal.
Proxy = tuple[int, Vec3, float]


def pairs(proxies: Sequence[Proxy], active: Sequence[bool]) -> list[tuple[int, int]]:
    """The bodies whose balls meet. Two that are both at rest are listed too, if any is active."""
    if len(proxies) < 2 or not any(active):
        return []
    size = 4.0 * sorted(radius for _, _, radius in proxies)[len(proxies) // 2]
    cells: dict[tuple[int, ...], list[Proxy]] = {}
    large: list[Proxy] = []
    for proxy in proxies:
        _, centre, radius = proxy
        if radius > 1.5 * size:
            large.append(proxy)
            continue
        spans = [range(int((c - radius) // size), int((c + radius) // size) + 1) for c in centre]
        for cell in itertools.product(*spans):
            cells.setdefault(cell, []).append(proxy)
    crowded = (itertools.combinations(cell, 2) for cell in cells.values() if len(cell) > 1)
    found = {
        (a, b) if a < b else (b, a)
        for (a, here, r), (b, there, s) in itertools.chain(
            itertools.product(large, proxies), *crowded
        )
        if a != b and math.dist(here, there) <= r + s
    }
    return sorted(found)


def proxies_of(row: int, body_step: BodyStep, radius: float) -> Iterator[Proxy]:
    body, world = body_step.body, body_step.world
    centre = body.centre
    point = centre.tolist()
    yield row, point, radius
    if world.passages.everywhere:
        pivot = body.pivot.tolist()
        for passage in world.cell(body.space, point, radius, 4.0 * radius).nearby:
            is_before = world.height(passage, pivot, 0.0) >= 0.0
            if is_before and world.height(passage, point, 0.0) < radius:
                step = passage.entry_to_exit
                yield row, maps.apply(step, centre).tolist(), radius * maps.greatest_scale(step)


def groups(count: int, links: Iterable[tuple[int, int]]) -> list[int]:
    """For each of `count` rows, the least row that it is linked to through any others."""
    leaders = list(range(count))

    def leader(row: int) -> int:
        while leaders[row] != row:
            leaders[row] = leaders[leaders[row]]
            row = leaders[row]
        return row

    for a, b in links:
        low, high = sorted((leader(a), leader(b)))
        leaders[high] = low
    return [leader(row) for row in range(count)]


def ways(first: BodyStep, second: BodyStep, margin: float) -> Iterator[Passage | None]:
    """How two bodies may touch: directly, and by each passage from the first to the second."""
    if _share(first.body.space, second.body.space):
        yield None
    if not (first.through or second.through):
        return
    seen = set()
    onward = [(p, first) for p in first.through] + [(p, second) for p in second.through]
    for passage, inside in onward:
        way = passage if inside is first else passage.way_back
        outside = second if inside is first else first
        body = inside.body
        if (
            (way.entry_key, way.exit_key) not in seen
            and _share(passage.exit_space, outside.body.space)
            and maps.height_above(passage.entry.plane, body.centre)
            < body.local_reach * body.scale + margin
            and maps.height_above(passage.exit.plane, outside.body.pivot) >= 0.0
        ):
            seen.add((way.entry_key, way.exit_key))
            yield way


def _share(a: Space, b: Space) -> bool:
    return a is b or a.has(b) or b.has(a)


def to_near_side(way: Passage | None, far: Body) -> Array:
    """The map that shows a body on the near side of a passage, in its own shape."""
    return maps.IDENTITY if way is None else way.body_to_entry(far.pivot)


def is_real(point: Vec3, first: BodyStep, second: BodyStep, way: Passage | None) -> bool:
    """Whether both bodies are really at a point of the first one's space."""
    if way is not None:
        return way.entry.covers(maps.array(point), RIM)
    # One of them may have gone into a portal there, and the other be standing behind it.
    for passage in (*first.through, *second.through):
        a, b, c, d = passage.entry.coefficients
        if (
            a * point[0] + b * point[1] + c * point[2] + d < RIM
            and min(maps.height_above(passage.entry.plane, s.body.pivot) for s in (first, second))
            < 0.0
            and passage.entry.covers(maps.array(point), RIM)
        ):
            return False
    return True
