"""Following a straight move through portals."""

from dataclasses import dataclass

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.spaces import Space
from .opening import RIM
from .passage import Passage, Passages

#: More crossings than this in one straight move end it at the last exit.
MOST_CROSSINGS = 64


@dataclass(frozen=True)
class Hop:
    """One crossing, and the share of the move that was done when it happened."""

    passage: Passage
    share: float


@dataclass(frozen=True)
class Transit:
    """The portals that a move goes through.

    `unfolded_to_world` takes the move's end, and all that moves with it, to where it arrives.
    """

    hops: list[Hop]
    unfolded_to_world: Array
    space: Space


def follow(
    passages: Passages,
    start: Array,
    end: Array,
    *,
    to_centre: Array | None = None,
    first: Passage | None = None,
    most: int = MOST_CROSSINGS,
) -> Transit:
    """Move a point from `start` to `end` through every portal whose front it enters.

    `to_centre` is the way from the point to the place that must be inside the outline, for a
    body whose pivot is at its feet. `first` is an extra passage that goes before the scene's
    own at the start of the move.

    A point never comes to rest on a plane, where rounding would choose its side: within one
    `grain` of an entry it has crossed, and it is put at least two grains clear of the exit.
    """
    hops: list[Hop] = []
    passages = passages.walkable
    unfolded_to_world = maps.IDENTITY
    offset = maps.array((0.0, 0.0, 0.0)) if to_centre is None else to_centre
    done = 0.0
    while True:
        reach = maps.length(end - start) + maps.length(offset) + RIM
        candidates = passages.near(start, reach)
        if first is not None and not hops:
            candidates.insert(0, first)
        hit = _first_hit(candidates, start, end, offset)
        if hit is None:
            return Transit(hops, unfolded_to_world, passages.space)

        passage, t = hit
        done += (1.0 - done) * t
        hops.append(Hop(passage, done))
        step, passages = passage.entry_to_exit, passages.of(passage.exit_space)
        start = maps.apply(step, start + (end - start) * t)
        start = start + passage.exit.clearance(start)
        end = maps.apply(step, end)
        nudge = start - end if len(hops) == MOST_CROSSINGS else passage.exit.clearance(end)
        end = end + nudge
        offset = step[:3, :3] @ offset
        unfolded_to_world = maps.translation(nudge) @ step @ unfolded_to_world
        if len(hops) == most:
            return Transit(hops, unfolded_to_world, passages.space)


def _first_hit(
    candidates: list[Passage], start: Array, end: Array, offset: Array
) -> tuple[Passage, float] | None:
    best: tuple[Passage, float] | None = None
    for passage in candidates:
        entry = passage.entry
        before = maps.height_above(entry.plane, start)
        after = maps.height_above(entry.plane, end)
        # Coming from a grain behind counts: that is a point which was placed on the plane.
        if before < -entry.grain or after >= entry.grain or before - after < 1e-9:
            continue
        t = min(max(before / (before - after), 0.0), 1.0)
        if (best is None or t < best[1] - 1e-9) and passage.admits(
            start + (end - start) * t, offset
        ):
            best = passage, t
    return best


def eye_route(
    passages: Passages, pivot: Array, up: Array, eye: Array, back: Passage | None
) -> Transit:
    """The way to where a traveller's eye really is, when a portal lies between it and the pivot.

    The way leads up the body and then out to the eye, so that it meets a door at eye height.
    `back` is the way back through the portal that the pivot has just come out of.
    """
    neck = pivot + up * ((eye - pivot) @ up)
    rise = follow(passages, pivot, neck, first=back)
    so_far = rise.unfolded_to_world
    if rise.hops and not any(hop.passage.keeps_shape for hop in rise.hops):
        # With its feet below a warp or its head above one, a body keeps its sight in shape.
        so_far = maps.translation(maps.apply(so_far, neck) - neck)
    out = follow(
        passages.of(rise.space),
        maps.apply(so_far, neck),
        maps.apply(so_far, eye),
        first=None if rise.hops else back,
    )
    return Transit(rise.hops + out.hops, out.unfolded_to_world @ so_far, out.space)
