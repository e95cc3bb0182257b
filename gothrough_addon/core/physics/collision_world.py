"""What a body can touch, with the far side of each portal put behind its opening.

Space is split into cells, each read when a body first enters it and then shared by all bodies
of about that size. A step's cost is thus tied to what is near.
"""

import itertools
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.meshes import MeshInstance
from ..geometry.spaces import Space
from ..geometry.spatial_index import SpatialIndex
from ..geometry.triangle_bounds import triangles_near
from ..geometry.vec3 import Vec3
from ..portals.opening import Opening
from ..portals.passage import Passage, Passages
from . import carving
from .moving_colliders import ColliderMotions, MovingCollider, changes_between
from .nearby_faces import FaceTable, JoinedTables, Mask
from .portal_motion import PortalMotion, portal_motions
from .triangle_soup import TriangleSoup

_MOST_CELLS = 4096
#: How many portals in a row a long body collides through.
_NESTING = 3
#: A body collides through this many portals at once, the nearest, and this many more beyond them.
#: Each cuts up what the others have left, so that without a limit a tangle would take seconds.
_MOST_OPEN, _MOST_BEYOND = 4, 4
#: Where the objects around have fewer triangles than this, a face table spans a wider cell.
_SPARSE = 1500

#: A cube of a space: its centre, and how far it reaches.
Region = tuple[Space, Array, float]


@dataclass(frozen=True)
class Surroundings:
    """The triangles of a cell, as they are when `through` are the open portals.

    `backstop` is a one-way exit that the body stands in and that has a wall behind it.
    """

    soup: TriangleSoup
    through: tuple[Passage, ...]
    backstop: Opening | None


@dataclass
class CollisionCell:
    """A cube that reaches `half` from its centre. `regions` are all that has been read for it."""

    space: Space
    centre: Array
    half: float
    reach: float
    nearby: list[Passage]
    regions: list[Region]
    views: dict[tuple[Passage, ...], Surroundings] = field(default_factory=dict)
    table: FaceTable | None = None
    #: Whether it has too many triangles for a table.
    is_dense: bool = False

    def time_inside(self, point: Vec3, velocity: Vec3, swerve: float, reach: float) -> float:
        """How long a ball stays inside, if its velocity changes by at most `swerve`."""
        return min(
            (self.half - reach - sign * (p - c)) / closing
            for p, c, v in zip(point, self.centre.tolist(), velocity, strict=True)
            for sign in (1.0, -1.0)
            if (closing := sign * v + swerve + 1e-12) > 0.0
        )


def _rounded_up(size: float) -> float:
    return 1.5 ** math.ceil(math.log(size, 1.5))


def _remoteness(passage: Passage, point: Array) -> tuple[float, int]:
    """How far a point is from the rectangle around an entry, and a key to settle ties."""
    entry = passage.entry
    x, y, z = maps.apply(entry.world_to_frame, point).tolist()
    beside = max(abs(x) - entry.width / 2.0, 0.0), max(-z, z - entry.height, 0.0)
    return math.hypot(y, *beside), passage.entry_key


def _beyond(passage: Passage, region: Region) -> Region:
    """The cube around a region's image on the far side of a passage."""
    (_, centre, half), step = region, passage.entry_to_exit
    growth = float(np.abs(step[:3, :3]).sum(axis=1).max())
    return passage.exit_space, maps.apply(step, centre), half * growth


def _in_cube(triangles: Array, centre: Array, half: float) -> Array:
    gaps = np.maximum(triangles.min(axis=1) - centre, centre - triangles.max(axis=1))
    return triangles[gaps.max(axis=1) <= half]


def _changed_openings(before: Passages, after: Passages) -> dict[Space, list[Opening]]:
    kept = set(before.everywhere) & set(after.everywhere)
    found: dict[Space, dict[Opening, None]] = {}
    for passage in (*before.everywhere, *after.everywhere):
        if passage not in kept:
            found.setdefault(passage.entry_space, {})[passage.entry] = None
            found.setdefault(passage.exit_space, {})[passage.exit] = None
    return {space: list(openings) for space, openings in found.items()}


class CollisionWorld:
    """The level at the end of one tick. `before` is the level a tick earlier, if it has changed."""

    def __init__(
        self,
        placements: SpatialIndex[MeshInstance],
        passages: Passages,
        before: "CollisionWorld | None" = None,
        passable: frozenset[int] = frozenset(),
        jamming: Collection[int] = (),
        metre: float = 1.0,
    ) -> None:
        """Nothing collides with the `passable` objects. Bodies are stuck in the `jamming` ones."""
        self.passable = passable
        passages = passages.walkable
        self.placements, self.passages = placements, passages
        #: What has moved during this tick: portals by key, and objects.
        self.portal_motions: dict[int, PortalMotion] = {}
        changes = changes_between(before.placements if before else None, placements)
        if before is None:
            changes = []
        elif solid := before.passable - passable:
            changes += [(None, item) for item in placements.items if item.owner in solid]
        last = before.motions if before else ColliderMotions()
        self.motions = ColliderMotions(changes, last, jamming, metre)
        self._colliders: dict[tuple[object, ...], list[MovingCollider]] = {}
        #: The ends of the passages that have come, gone or changed, as they were and as they are.
        self.changed_openings: dict[Space, list[Opening]] = {}
        self._cells: dict[tuple[object, ...], CollisionCell] = {}
        self._inherited: dict[tuple[object, ...], CollisionCell] = {}
        #: The face tables of the last tick's props, and those props with their spaces.
        self.joined_tables: JoinedTables | None = None
        self.joined_for: object = None
        self._all_new = before is not None and (
            before.placements is not placements or before.passable != passable
        )
        boxes = [item.corners for pair in changes for item in pair if item]
        boxes += [box for own in (last.boxes | self.motions.boxes).values() for box in own]
        boxes += [maps.apply(s.from_world, box) for s in passages.spaces if s.warp for box in boxes]
        if before is not None:
            self.portal_motions = portal_motions(before.passages, passages)
            self._inherited = {} if self._all_new else before._cells
            if before.passages is not passages:
                self.changed_openings = _changed_openings(before.passages, passages)
                ends = itertools.chain(*self.changed_openings.values())
                boxes += [maps.box_corners(*opening.bounds) for opening in ends]
        corners = maps.array(boxes).reshape(-1, 8, 3)
        self._changes = np.hstack((corners.min(axis=1), -corners.max(axis=1)))
        self._slack = max((motion.travel for motion in self.portal_motions.values()), default=0.0)

    def clear_changes(self) -> None:
        """Serve for another tick, in which nothing has changed and there are no `motions`."""
        if self.has_changed:
            self.portal_motions, self._inherited = {}, {}
            self.changed_openings = {}
            self._all_new, self._changes, self._slack = False, self._changes[:0], 0.0

    @property
    def has_changed(self) -> bool:
        return self._all_new or bool(len(self._changes))

    def disturbs(self, centre: Array, reach: float) -> bool:
        """Whether anything within reach of a point has changed during this tick."""
        if self._all_new or not len(self._changes):
            return self._all_new
        return bool((self._changes - np.append(centre, -centre)).max(axis=1).min() <= reach)

    def may_disturb(self, centres: Array, reaches: Array) -> Mask:
        """Which of many balls may have a change in reach, here or through a portal."""
        if self._all_new:
            return np.ones(len(centres), dtype=bool)
        gaps = self._changes - np.hstack((centres, -centres))[:, None]
        found = gaps.max(axis=2).min(axis=1) <= reaches
        if entries := [passage.entry for passage in self.passages.everywhere]:
            offsets = maps.array([entry.centre for entry in entries]) - centres[:, None]
            spans = np.linalg.norm(offsets, axis=2) - [entry.radius for entry in entries]
            found |= spans.min(axis=1) <= reaches + self._slack
        return found

    def are_far(self, space: Space, centre: Array, reach: float) -> bool:
        return not (
            self.placements.of(space).near(centre, reach) or self.portals_near(space, centre, reach)
        )

    def portals_near(self, space: Space, centre: Array, reach: float) -> list[Passage]:
        """Those in reach at any time during this tick."""
        return self.passages.of(space).near(centre, reach + self._slack)

    def height(self, passage: Passage, point: Vec3, share: float) -> float:
        """How far a point is in front of an entry, at a share of the tick."""
        if self.portal_motions and (motion := self.portal_motions.get(passage.entry_key)):
            point = maps.apply(motion.to_end(share), maps.array(point)).tolist()
        a, b, c, d = passage.entry.coefficients
        return a * point[0] + b * point[1] + c * point[2] + d

    def cell(self, space: Space, point: Vec3, reach: float, size: float) -> CollisionCell:
        """A cell about `size` wide, with all that is in reach of any point of it."""
        reach, size = _rounded_up(reach), _rounded_up(size)
        place = point[0] // size, point[1] // size, point[2] // size
        key = space, reach, size, place
        cell = self._cells.get(key)
        if cell is None:
            cell = self._inherited.get(key)
            if cell is None or any(self.disturbs(centre, half) for _, centre, half in cell.regions):
                centre, half = (maps.array(place) + 0.5) * size, size / 2.0 + reach
                nearby = [
                    p
                    for p in self.portals_near(space, centre, half * 1.74)
                    if self._meets(p, centre, half)
                ]
                cell = CollisionCell(space, centre, half, reach, nearby, [(space, centre, half)])
            if len(self._cells) == _MOST_CELLS:
                del self._cells[next(iter(self._cells))]
            self._cells[key] = cell
        return cell

    def face_table(self, space: Space, point: Vec3, reach: float, sight: float) -> FaceTable:
        """All within `sight` of a point, for a prop whose sub-steps need all within `reach`."""
        cell = self.cell(space, point, max(reach, sight), 16.0 * reach)
        if cell.table is None and not cell.is_dense:
            items = self.placements.of(space).near(cell.centre, cell.half)
            cell.is_dense = sum(len(item.shape.mesh.triangles) for item in items) > _SPARSE
        if cell.is_dense:
            cell = self.cell(space, point, max(reach, sight), 4.0 * reach)
        if cell.table is None:
            moves = any(passage.entry_key in self.portal_motions for passage in cell.nearby)
            cube = *cell.centre.tolist(), cell.half
            soup = self._view(cell, (), None).soup
            cell.table = FaceTable(soup, cube, cell.nearby, self._slack * moves)
        return cell.table

    def _meets(self, passage: Passage, centre: Array, half: float) -> bool:
        low, high = passage.entry.bounds
        return bool(np.maximum(low - centre, centre - high).max() <= half + self._slack)

    def around(
        self, cell: CollisionCell, pivot: Vec3, share: float, one_way: Passage | None = None
    ) -> Surroundings:
        """What a body in a cell can touch. `one_way` leads back through the exit that it is in."""
        nearby = [*cell.nearby, one_way] if one_way else cell.nearby
        through = tuple(p for p in nearby if self.height(p, pivot, share) >= 0.0) if nearby else ()
        if len(through) > _MOST_OPEN:
            point = maps.array(pivot)
            nearest = sorted(through, key=lambda p: (p is not one_way, *_remoteness(p, point)))
            through = tuple(p for p in through if p in nearest[:_MOST_OPEN])
        return self._view(cell, through, one_way)

    def moving_colliders(
        self, cell: CollisionCell, through: tuple[Passage, ...]
    ) -> list[MovingCollider]:
        """Those in a cell, and those that are in it through the open portals."""
        key = cell.space, cell.half, cell.centre.tobytes(), through
        if key not in self._colliders:
            ways = None, *through
            self._colliders[key] = [c for way in ways for c in self._moving(cell, through, way)]
        return self._colliders[key]

    def _moving(
        self, cell: CollisionCell, through: tuple[Passage, ...], way: Passage | None
    ) -> Iterator[MovingCollider]:
        space, centre, half = _beyond(way, cell.regions[0]) if way else cell.regions[0]
        there, here = (way.entry_to_exit, way.exit_to_entry) if way else (maps.IDENTITY,) * 2
        half += self.motions.travel * maps.greatest_scale(space.from_world)
        for item in self.placements.of(space).near(centre, half):
            if item.owner in self.motions.boxes and item.owner not in self.passable:
                triangles = _in_cube(triangles_near(item, centre, half), centre, half)
                if way:
                    triangles = carving.inside_tunnel(maps.apply(here, triangles), way.entry)
                for passage in () if way else through:
                    triangles = carving.outside_tunnel(triangles, passage.entry)
                now, last = (here @ drift @ there for drift in self.motions.drifts(item, space))
                yield MovingCollider(item, here, triangles, now, last)

    def _view(
        self, cell: CollisionCell, through: tuple[Passage, ...], one_way: Passage | None
    ) -> Surroundings:
        if through not in cell.views:
            cell.views[through] = self._read(cell, through, one_way)
        return cell.views[through]

    def _read(
        self, cell: CollisionCell, through: tuple[Passage, ...], one_way: Passage | None
    ) -> Surroundings:
        triangles = self._triangles(*cell.regions[0])
        if not through:
            return Surroundings(TriangleSoup(triangles), through, None)
        backstop = None
        if one_way is not None and one_way in through:
            behind = carving.carve(triangles.tolist(), one_way.entry)[1]
            backstop = one_way.entry if carving.blocks(behind, one_way.entry) else None
        opened = self._open(triangles, through, cell, cell.regions[0], _NESTING, _MOST_BEYOND)
        return Surroundings(TriangleSoup(opened), through, backstop)

    def _open(
        self,
        triangles: Array,
        passages: Sequence[Passage],
        cell: CollisionCell,
        region: Region,
        depth: int,
        most_beyond: int,
    ) -> Array:
        """Put what is in front of each exit behind its entry. A near portal hides a far one."""
        _, centre, half = region
        for passage in sorted(passages, key=lambda p: -maps.length(p.entry.centre - centre)):
            entry, there = passage.entry, _beyond(passage, region)
            cell.regions.append(there)
            far = self._triangles(*there)
            if depth > 1 and (most := most_beyond // len(passages)):
                onward = self._next(passage, cell.reach * there[2] / cell.half)
                onward = sorted(onward, key=lambda p: _remoteness(p, there[1]))[:most]
                far = self._open(far, onward, cell, there, depth - 1, most - len(onward))
            moved = _in_cube(maps.apply(passage.exit_to_entry, far), centre, half)
            parts = carving.outside_tunnel(triangles, entry), carving.inside_tunnel(moved, entry)
            triangles = _in_cube(np.concatenate(parts), centre, half)
        return triangles

    def _next(self, first: Passage, reach: float) -> list[Passage]:
        """The portals that face an exit from so near that a body could lie in both."""
        exit = first.exit
        return [
            passage
            for passage in self.passages.of(first.exit_space).near(exit.centre, reach)
            if passage.keeps_shape
            and maps.height_above(exit.plane, passage.entry.centre) > exit.grain
            and exit.grain < maps.height_above(passage.entry.plane, exit.centre) < reach
        ]

    def _triangles(self, space: Space, centre: Array, half: float) -> Array:
        found = [
            triangles_near(item, centre, half)
            for item in self.placements.of(space).near(centre, half)
            if item.owner not in self.passable and item.owner not in self.motions.boxes
        ]
        if not found:
            return np.empty((0, 3, 3))
        return _in_cube(np.concatenate(found), centre, half)
