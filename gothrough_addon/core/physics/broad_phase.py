"""Which bodies may touch in a tick, on one side of a portal or across it."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.spaces import Space
from ..geometry.vec3 import Vec3
from ..portals.opening import RIM
from ..portals.passage import Passage
from .body import Body
from .body_step import BodyStep
from .collision_world import CollisionWorld
from .nearby_faces import Rows

#: The centre and radius of a ball that holds a body for the whole tick.
Proxy = tuple[Array, float]


def overlapping(centres: Array, radii: Array) -> tuple[Rows, Rows]:
    """The pairs of balls that meet, lesser row first: a sweep along the axis of widest spread."""
    along = centres[:, (centres.max(axis=0) - centres.min(axis=0)).argmax()]
    starts = along - radii
    order, places = starts.argsort(kind="stable"), np.arange(len(radii))
    counts = starts[order].searchsorted((along + radii)[order], "right") - places - 1
    firsts = places.repeat(counts)
    seconds = np.arange(len(firsts)) + (places + 1 + counts - counts.cumsum())[firsts]
    a, b = order[firsts], order[seconds]
    apart = centres[a] - centres[b]
    meet = np.einsum("ij,ij->i", apart, apart) <= (radii[a] + radii[b]) ** 2
    return np.minimum(a, b)[meet], np.maximum(a, b)[meet]


def beyond_portals(body: Body, world: CollisionWorld, radius: float) -> Iterator[Proxy]:
    """A ball around a body, as it comes out of each portal that it reaches into."""
    if world.passages.everywhere:
        centre = body.centre
        point, pivot = centre.tolist(), body.pivot.tolist()
        for passage in world.cell(body.space, point, radius, 4.0 * radius).nearby:
            is_before = world.height(passage, pivot, 0.0) >= 0.0
            if is_before and world.height(passage, point, 0.0) < radius:
                step = passage.entry_to_exit
                yield maps.apply(step, centre), radius * maps.greatest_scale(step)


def groups(links: Iterable[tuple[int, int]]) -> dict[int, int]:
    """For each row that has links, the least row that it is linked to through any others."""
    leaders: dict[int, int] = {}

    def leader(row: int) -> int:
        while leaders.setdefault(row, row) != row:
            leaders[row] = leaders[leaders[row]]
            row = leaders[row]
        return row

    for a, b in links:
        low, high = sorted((leader(a), leader(b)))
        leaders[high] = low
    return {row: leader(row) for row in leaders}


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
