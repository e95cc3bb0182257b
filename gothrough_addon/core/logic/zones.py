"""Zones: unseen boxes that notice the bodies which touch them, also through portals."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.spaces import Space
from ..physics.body import Body
from ..physics.step import TickMoves
from ..physics.timestep import TICK
from ..portals.passage import Passage, Passages, teleports_among
from .rules import Trigger, Visitor

#: In a body's own units. It enters this far in and leaves this far out, so a touch cannot flicker.
_MARGIN = 0.0013
#: In a body's own units: how far it goes before the zones around it are looked up again.
_LEASH = 0.5
_MOST_SAMPLES = 64
_CUBE = maps.box_corners(-np.ones(3), np.ones(3))


@dataclass(frozen=True, eq=False)
class ZoneBox:
    """The cube from -1 to 1, put into the world by `to_world`.

    The part of a zone that reaches through a portal is a second box, which counts only in front
    of the plane `exit`.
    """

    key: int
    to_world: Array
    sector: int
    exit: Array | None = None

    @cached_property
    def corners(self) -> Array:
        return maps.apply(self.to_world, _CUBE)

    @cached_property
    def from_world(self) -> Array:
        return maps.inverse(self.to_world)

    @cached_property
    def bounds(self) -> list[float]:
        """Along the world's axes: the centre, the half sides, and their growth with its faces."""
        axes, halves = np.abs(self.to_world[:3, :3]), [slab[4] for slab in self._slabs]
        return np.concatenate((self.to_world[:3, 3], axes.sum(1), (axes / halves).sum(1))).tolist()

    @cached_property
    def _slabs(self) -> list[list[float]]:
        """For each pair of faces, the unit plane between them and how far they are from it."""
        rows = self.from_world[:3]
        sizes = np.sqrt((rows[:, :3] ** 2).sum(axis=1, keepdims=True))
        return (np.concatenate((rows, np.ones((3, 1))), axis=1) / sizes).tolist()

    def is_near(self, point: list[float], reach: float) -> bool:
        """Whether none of its faces has a point more than `reach` outside it."""
        x, y, z = point
        for a, b, c, d, half in self._slabs:
            if abs(a * x + b * y + c * z + d) > half + reach:
                return False
        return True

    def touches(self, body: Body, body_to_world: Array, margin: float) -> bool:
        """Whether none of its six faces has all of a body more than `margin` outside it."""
        rows = (self.from_world @ body_to_world)[:3]
        places = (rows[:, :3] @ body.centre + rows[:, 3]).tolist()
        for way, place in zip(rows[:, :3].tolist(), places, strict=True):
            size = math.copysign(math.hypot(*way), -place)
            reach = body.extent([each / size for each in way])
            if abs(place) - 1.0 > (reach + margin) * abs(size):
                return False
        return self.exit is None or (
            maps.height_above(self.exit, maps.apply(body_to_world, body.pivot)) >= 0.0
        )

    def met_at(self, start: Array, end: Array) -> float | None:
        """The share of a segment in the world at which it is first inside."""
        first, last = 0.0, 1.0
        for a, b in maps.apply(self.from_world, maps.array((start, end))).T.tolist():
            near, far = sorted((side - a) / (b - a or 1e-30) for side in (-1.0, 1.0))
            first, last = max(first, near), min(last, far)
        return first if first <= last else None

    def through(self, passage: Passage) -> "ZoneBox | None":
        """What comes out of a passage's exit, if it reaches in at the entry."""
        entry, here, there = passage.entry, passage.entry_space, passage.exit_space
        corners = maps.apply(entry.world_to_frame @ here.from_world, self.corners)
        (left, front, low), (right, back, high) = corners.min(axis=0), corners.max(axis=0)
        is_beside = min(right, -left) < -entry.width / 2.0 or high < 0.0 or low > entry.height
        if is_beside or min(back, -front) < entry.grain or self.sector not in (0, here.sector):
            return None
        to_world = there.to_world @ passage.entry_to_exit @ here.from_world @ self.to_world
        return ZoneBox(self.key, to_world, there.sector, passage.exit.plane @ there.from_world)


class ZoneTable:
    """A level's zones, which can be searched by place."""

    def __init__(self, keys: Iterable[int]) -> None:
        self._rows = {key: row for row, key in enumerate(keys)}
        self._boxes: list[ZoneBox | None] = [None] * len(self._rows)
        # Their bounds, a zone to a column. One that is absent is near nothing.
        self._bounds = np.full((9, len(self._rows)), -1e30)
        self._beyond: dict[int, list[ZoneBox]] = {}
        self._passages = Passages()
        #: The boxes that have come or gone, for whoever empties this list.
        self.changed: list[ZoneBox] = []

    def box(self, key: int) -> ZoneBox | None:
        return self._boxes[self._rows[key]] if key in self._rows else None

    def put(self, key: int, to_world: Array | None, sector: int) -> None:
        """Place a zone. With no matrix, or a flat one, it is absent."""
        row = self._rows[key]
        old, new = self._boxes[row], None
        if to_world is not None and abs(np.linalg.det(to_world)) > 1e-18:
            if old and old.sector == sector and np.array_equal(old.to_world, to_world):
                return
            new = ZoneBox(key, to_world, sector)
        self._boxes[row], self._bounds[:, row] = new, new.bounds if new else -1e30
        self.changed += [*filter(None, (old, new)), *self._beyond.pop(key, ())]
        if new is not None:
            for space in self._passages.spaces:
                centre, half = maps.box_bounds(
                    space.from_world @ new.to_world, np.zeros(3), np.ones(3)
                )
                for passage in self._passages.of(space).near(centre, maps.length(half)):
                    self._extend(new, passage)

    def follow(self, passages: Passages) -> None:
        """Take note of the links that bodies can take now."""
        if passages is not self._passages:
            self._passages = passages
            self.changed += [box for boxes in self._beyond.values() for box in boxes]
            self._beyond = {}
            for passage in passages.everywhere:
                to_world = passage.entry_space.to_world
                reach = passage.entry.radius * maps.greatest_scale(to_world)
                for box in self._own_near(maps.apply(to_world, passage.entry.centre), reach):
                    self._extend(box, passage)

    def _extend(self, box: ZoneBox, passage: Passage) -> None:
        if passage.teleports and (more := box.through(passage)) is not None:
            self._beyond.setdefault(box.key, []).append(more)
            self.changed.append(more)

    def _own_near(self, point: Array, reach: float) -> list[ZoneBox]:
        bounds = self._bounds
        gaps = (np.abs(bounds[:3] - point[:, None]) - bounds[3:6] - reach * bounds[6:]).max(axis=0)
        return [box for row in (gaps < 0.0).nonzero()[0].tolist() if (box := self._boxes[row])]

    def near(self, point: Array, reach: float, sector: int) -> list[ZoneBox]:
        place = point.tolist()
        beyond = (box for boxes in self._beyond.values() for box in boxes)
        found = (*self._own_near(point, reach), *beyond)
        return [box for box in found if box.sector in (0, sector) and box.is_near(place, reach)]


@dataclass
class _Vicinity:
    """What a body can touch while its centre is within `leash` of `origin`, in its own space."""

    origin: list[float]
    leash: float
    space: Space
    boxes: list[ZoneBox]
    portals: list[Passage]
    #: In the world: `origin`, and how far the body reaches from its centre and from there.
    in_world: list[float]
    reach: float
    range: float


@dataclass
class _Watched:
    place: list[float]
    pose: Array | None = None
    local_centre: Array | None = None
    vicinity: _Vicinity | None = None
    inside: set[int] = field(default_factory=set)


class ZoneWatch:
    """Which travellers are in which zones. A body that is far from all costs next to nothing."""

    def __init__(self, table: ZoneTable) -> None:
        self._table = table
        self._passages = Passages()
        self._visitors: Mapping[Body, Visitor] = {}
        self._watched: dict[Body, _Watched] = {}
        self._occupants: dict[int, list[Visitor]] = {}

    def sense(
        self, visitors: Mapping[Body, Visitor], passages: Passages, moves: TickMoves | None = None
    ) -> list[Trigger]:
        """Who has entered and left since the last call. Pass new `visitors` when any come or go.

        With the `moves` of a tick, one who has passed right through a zone in it does both.
        """
        triggers: list[Trigger] = []
        if visitors is not self._visitors:
            for body in [body for body in self._watched if body not in visitors]:
                self._note(self._visitors[body], self._watched.pop(body), set(), triggers)
            self._visitors = visitors
            self._watched = {
                b: self._watched.get(b) or _Watched(b.centre.tolist()) for b in visitors
            }
        if passages is not self._passages or self._table.changed:
            self._catch_up(passages)
        for body, watched in self._watched.items():
            if body.pose is watched.pose and body.local_centre is watched.local_centre:
                continue
            before, place = watched.place, body.centre.tolist()
            watched.place, near = place, watched.vicinity
            if moves is not None and math.dist(before, place) > body.radius * body.scale:
                for inside in self._on_the_way(body, watched, moves):
                    self._note(visitors[body], watched, inside, triggers)
            if (
                near is None
                or math.dist(place, near.origin) > near.leash
                or near.space != body.space
            ):
                near = watched.vicinity = self._vicinity(body, body.pose, body.space)
            if near.boxes or near.portals or body.back or watched.inside:
                inside = self._touched(body, maps.IDENTITY, place, near, body.back, watched.inside)
                self._note(visitors[body], watched, inside, triggers)
            watched.pose, watched.local_centre = body.pose, body.local_centre
        return triggers

    def _catch_up(self, passages: Passages) -> None:
        self._table.follow(passages)
        changed, self._table.changed = self._table.changed, []
        for body, watched in self._watched.items():
            near = watched.vicinity
            if near is not None and (
                passages is not self._passages
                or watched.inside
                or near.portals
                or body.back
                or any(box.is_near(near.in_world, near.range) for box in changed)
            ):
                watched.pose = watched.vicinity = None
        self._passages = passages

    def _note(
        self, visitor: Visitor, watched: _Watched, inside: set[int], triggers: list[Trigger]
    ) -> None:
        for key in sorted(watched.inside - inside):
            self._occupants[key].remove(visitor)
            triggers.append(Trigger("LEAVE", key, visitor, tuple(self._occupants[key])))
        for key in sorted(inside - watched.inside):
            company = self._occupants.setdefault(key, [])
            triggers.append(Trigger("ENTER", key, visitor, tuple(company)))
            company.append(visitor)
        watched.inside = inside

    def _on_the_way(self, body: Body, watched: _Watched, moves: TickMoves) -> Iterator[set[int]]:
        """The zones that a fast body is in at moments of its tick, less than its width apart."""
        width = 2.0 * (body.radius or max(body.local_reach, 0.05)) * body.scale
        count = min(math.ceil(math.hypot(*body.velocity.tolist()) * TICK / width), _MOST_SAMPLES)
        for sample in range(1, count):
            state = moves.step_of(body).at(sample / count)
            near = self._vicinity(body, state.pose, state.space)
            moved = state.pose @ maps.inverse(body.pose)
            yield self._touched(body, moved, near.origin, near, state.back, watched.inside)

    def _vicinity(self, body: Body, pose: Array, space: Space) -> _Vicinity:
        scale, centre = maps.scale_of(pose), maps.apply(pose, body.local_centre)
        reach, leash = (body.local_reach + _MARGIN) * scale, _LEASH * scale
        squeeze = maps.greatest_scale(space.to_world) if space.warp else 1.0
        place, far = maps.apply(space.to_world, centre), (reach + leash) * squeeze
        boxes = self._table.near(place, far, space.sector)
        portals = teleports_among(self._passages.of(space).near(centre, reach + leash))
        return _Vicinity(
            centre.tolist(), leash, space, boxes, portals, place.tolist(), reach * squeeze, far
        )

    def _touched(
        self,
        body: Body,
        moved: Array,
        centre: list[float],
        near: _Vicinity,
        back: Passage | None,
        inside: set[int],
    ) -> set[int]:
        """The zones that a body touches if it is `moved` to `centre`, with its clones."""
        space = near.space
        place = maps.apply(space.to_world, maps.array(centre)).tolist() if space.warp else centre
        close = [box for box in near.boxes if box.is_near(place, near.reach)]
        pieces = []
        for passage in (*near.portals, back) if back and back.teleports else near.portals:
            a, b, c, d = passage.entry.coefficients
            height = a * centre[0] + b * centre[1] + c * centre[2] + d
            if abs(height) > body.local_reach * body.scale and moved is maps.IDENTITY:
                continue
            there, to_far = passage.exit_space, passage.entry_to_exit
            beyond = there.to_world @ to_far if there.warp else to_far
            reach = (body.local_reach + _MARGIN) * body.scale * maps.greatest_scale(beyond @ moved)
            found = self._table.near(maps.apply(beyond, maps.array(centre)), reach, there.sector)
            if (found or close) and _lies_in(body, moved, passage):
                pieces.append((beyond @ moved, _in_front(found, passage.way_back)))
                close = _in_front(close, passage)
        if close:
            pieces.append((space.to_world @ moved, close))
        margin = _MARGIN * body.scale
        return {
            box.key
            for body_to_world, boxes in pieces
            for box in boxes
            if box.touches(body, body_to_world, margin if box.key in inside else -margin)
        }


def _lies_in(body: Body, moved: Array, passage: Passage) -> bool:
    """Whether part of a body has gone in at a passage's entry."""
    entry, plane = passage.entry, maps.unit_plane(passage.entry.plane @ moved)
    return (
        maps.height_above(plane, body.pivot) > -entry.grain
        and maps.height_above(plane, body.centre) < body.extent((-plane[:3]).tolist())
        and entry.covers(maps.apply(moved, body.centre), entry.grain)
    )


def _in_front(boxes: list[ZoneBox], passage: Passage) -> list[ZoneBox]:
    plane = passage.entry.plane @ passage.entry_space.from_world
    return [
        box for box in boxes if (box.corners @ plane[:3]).max() + plane[3] > passage.entry.grain
    ]
