"""Following a ray through portals to the first surface."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..geometry import maps
from ..geometry.bvh import placed_tree
from ..geometry.maps import Array
from ..geometry.meshes import MeshInstance
from ..geometry.spaces import Space
from ..geometry.spatial_index import SpatialIndex
from ..geometry.triangles import area_vectors
from .opening import RIM, Opening
from .passage import Passage, Passages

#: A ray ends at the portal that would be one crossing more than this.
MOST_CROSSINGS = 256
#: The faces of warps do not count as crossings, and have this limit of their own.
MOST_WARP_FACES = 2048
#: It also ends once portals have scaled it by more than this, up or down.
MOST_SCALE = 1e30
#: The cosine of the greatest angle between a portal and a surface that it lies on.
_PARALLEL = 0.99


@dataclass(frozen=True, eq=False)
class ClippedInstance(MeshInstance):
    """A placement less whatever is behind one of `cuts`.

    A ray passes through it until it has travelled `head_start`.
    """

    cuts: tuple[Array, ...] = ()
    head_start: float = 0.0

    def within(self, space: Space) -> Self:
        moved = super().within(space)
        return replace(moved, cuts=tuple(cut @ space.to_world for cut in self.cuts))


@dataclass(frozen=True, eq=False)
class RayHit:
    """Where a ray meets a surface.

    `triangle` is a row of the placement's mesh, and the unit `normal` faces the ray.
    """

    placement: MeshInstance
    triangle: int
    location: Array
    normal: Array


@dataclass(frozen=True, eq=False)
class Trace:
    """A ray's way through portals.

    `legs` are the straight parts, one more than `taken`, each with its start and end.

    `travelled` is in the units of the ray's start. `unfolded_to_world` takes the point that far
    along the unbroken ray to where the ray ends. Each leg is in the coordinates of its own space,
    and the hit in those of the last, `space`.
    """

    hit: RayHit | None
    legs: list[tuple[Array, Array]]
    taken: list[Passage]
    travelled: float
    unfolded_to_world: Array
    space: Space


def trace(
    passages: Passages,
    solids: Sequence[SpatialIndex[MeshInstance]],
    origin: Array,
    direction: Array,
    distance: float,
    most_crossings: int = MOST_CROSSINGS,
) -> Trace:
    """Follow a ray for `distance`, as one who went along it would measure that.

    It starts in the space that `passages` lead out of. Each of `solids` is a whole level's.
    """
    start, pace = origin, maps.unit(direction)
    legs: list[tuple[Array, Array]] = []
    taken: list[Passage] = []
    travelled, unfolded_to_world, depth = 0.0, maps.IDENTITY, 0
    while True:
        left = distance - travelled
        exit = taken[-1].exit if taken else None
        passage, span = next_passage(passages, start, pace, left, exit)
        doors = [door for door in (exit, passage and passage.entry) if door]
        hit, span = _first_surface(
            [s.of(passages.space) for s in solids], start, pace, span, doors, travelled
        )
        end = start + pace * span
        legs.append((start, end))
        travelled += span
        if (
            hit is not None
            or passage is None
            or depth + passage.depth > most_crossings
            or len(taken) + 1 - (depth + passage.depth) > MOST_WARP_FACES
            or not 1.0 / MOST_SCALE < maps.length(pace) < MOST_SCALE
        ):
            return Trace(hit, legs, taken, travelled, unfolded_to_world, passages.space)
        taken.append(passage)
        depth += passage.depth
        step = passage.entry_to_exit
        start, pace = maps.apply(step, end), passage.carry(pace)
        passages = passages.of(passage.exit_space)
        unfolded_to_world = step @ unfolded_to_world


def straight(
    solids: SpatialIndex[MeshInstance],
    space: Space,
    origin: Array,
    direction: Array,
    distance: float,
) -> Trace:
    """Follow a ray that takes no portal, and so stays in its space."""
    return trace(Passages((), space), [solids], origin, direction, distance)


def next_passage(
    passages: Passages, start: Array, pace: Array, most: float, exit: Opening | None
) -> tuple[Passage | None, float]:
    """The first passage whose front `start + t * pace` enters, and that `t`; or None and `most`.

    `exit` is the opening that the ray has just come out of.
    """
    # Judged from clear of the exit, a portal that stands back to back with it is behind the ray.
    clear = start if exit is None else start + exit.normal * (2.0 * exit.grain)
    first: Passage | None = None
    for passage in passages.within(_sleeve(start, maps.unit(pace))) if passages else ():
        entry = passage.entry
        closing = -float(entry.normal @ pace)
        if closing <= 1e-9 * maps.length(pace):
            continue
        if maps.height_above(entry.plane, clear) < -entry.grain:
            continue
        t = max(maps.height_above(entry.plane, start), 0.0) / closing
        if t < most and entry.covers(start + pace * t, entry.grain):
            first, most = passage, t
    return first, most


def _sleeve(start: Array, way: Array) -> Array:
    """Planes that leave nothing in front of them all but the ray and a hair around it."""
    side, other = maps.across(way)
    normals = np.array((way, side, -side, other, -other))
    return np.column_stack((normals, RIM - normals @ start))


def _first_surface(
    solids: Sequence[SpatialIndex[MeshInstance]],
    start: Array,
    pace: Array,
    most: float,
    doors: list[Opening],
    travelled: float,
) -> tuple[RayHit | None, float]:
    first: RayHit | None = None
    for index in solids:
        for enter, leave, placement in _boxes(index, start, pace, most):
            if enter > most:
                break
            near, far = enter, min(leave, most)
            if isinstance(placement, ClippedInstance):
                near = max(near, placement.head_start - travelled)
                near, far = _in_front(placement.cuts, start, pace, near, far)
            found = _cast(placement, start, pace, near, far, doors)
            if found is not None:
                first, most = found
    return first, most


def _boxes(
    index: SpatialIndex[MeshInstance], start: Array, pace: Array, most: float
) -> Iterator[tuple[float, float, MeshInstance]]:
    """Where the ray enters and leaves each bounding box that it meets, nearest first."""
    least = 1e-12 * maps.length(pace)
    steps = 1.0 / np.where(np.abs(pace) < least, least, pace)
    middles, halves = (index.centres - start) * steps, (index.extents + RIM) * np.abs(steps)
    enter = np.maximum((middles - halves).max(axis=1), 0.0)
    leave = (middles + halves).min(axis=1)
    rows = np.flatnonzero(enter <= np.minimum(leave, most))
    for row in rows[np.argsort(enter[rows], kind="stable")].tolist():
        yield float(enter[row]), float(leave[row]), index.items[row]


def _in_front(
    planes: Sequence[Array], start: Array, pace: Array, near: float, far: float
) -> tuple[float, float]:
    for plane in planes:
        height, rate = maps.height_above(plane, start), float(plane[:3] @ pace)
        if rate > 0.0:
            near = max(near, -height / rate)
        elif rate < 0.0:
            far = min(far, -height / rate)
        elif height < 0.0:
            return 1.0, 0.0
    return near, far


def _cast(
    placement: MeshInstance,
    start: Array,
    pace: Array,
    near: float,
    far: float,
    doors: list[Opening],
) -> tuple[RayHit, float] | None:
    """The first triangle between two values of `t` that no door lies on."""
    if near > far:
        return None
    tree, to_tree = placed_tree(placement)
    origin, way = maps.apply(to_tree, start), to_tree[:3, :3] @ pace
    rate = maps.length(way)
    while near <= far:
        _, _, row, gap = tree.ray_cast(
            (origin + way * near).tolist(), (way / rate).tolist(), (far - near) * rate
        )
        if row is None or gap is None:
            break
        triangle = placement.triangles(slice(row, row + 1))
        normal, t = area_vectors(triangle)[0], near + gap / rate
        normal = maps.unit(normal if normal.any() else pace)
        closing = float(normal @ pace)
        if abs(closing) > 1e-3 * maps.length(pace):
            # The tree works in float32.
            t = min(max(float(normal @ (triangle[0, 0] - start)) / closing, near), far)
        location = start + pace * t
        door = next((door for door in doors if lies_on(door, location, normal)), None)
        if door is None:
            return RayHit(placement, row, location, -normal if closing > 0.0 else normal), t
        near = t + door.grain / max(abs(closing), 1e-3 * maps.length(pace))
    return None


def lies_on(door: Opening, location: Array, normal: Array) -> bool:
    """Whether a portal lies flush on a surface at this point, and so opens it."""
    return (
        abs(maps.height_above(door.plane, location)) < RIM + door.grain
        and abs(float(door.normal @ normal)) > _PARALLEL
        and door.covers(location, RIM)
    )
