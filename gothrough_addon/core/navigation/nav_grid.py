"""The level as an agent of one size meets it, read a tile at a time as a search gets there."""

import math
from dataclasses import dataclass, field

import numpy as np
from mathutils.bvhtree import BVHTree

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.meshes import MeshInstance
from ..geometry.spaces import Space
from ..geometry.spatial_index import SpatialIndex
from ..geometry.triangle_bounds import TriangleBounds, triangles_within
from ..physics import carving
from ..physics.character import CharacterController
from ..portals import outlines
from ..portals.opening import RIM, Opening
from ..portals.passage import Passage, Passages

#: A tile's side, and how far beyond it an agent inside can reach in one step, in radii.
TILE = 16
_BORDER = 2.5
#: A few array operations take about as long as this many steps.
_CALL_EFFORT = 12


@dataclass(frozen=True)
class AgentSize:
    """An agent's measures at scale one. `carries_gravity` is whether portals turn its way up."""

    radius: float
    height: float
    step: float
    steepest: float
    carries_gravity: bool = False
    #: The scale that it begins with.
    unit: float = 1.0

    @classmethod
    def of(cls, character: CharacterController) -> "AgentSize":
        carries_gravity, steepest = character.tilt is not None, character.settings.steepest
        return cls(
            character.radius,
            character.height,
            character.step,
            steepest,
            carries_gravity,
            character.unit,
        )


@dataclass(frozen=True, eq=False)
class AgentFrame:
    """Coordinates in which an agent of some scale and way up has scale one and Z up.

    The "world" of its maps is the coordinates of `space`.
    """

    to_world: Array
    from_world: Array
    scale: float
    space: Space

    @property
    def up(self) -> Array:
        return maps.unit(self.to_world[:3, 2])


@dataclass(frozen=True, eq=False)
class NavPortal:
    """A passage with its entry's plane and bounds in a frame."""

    passage: Passage
    plane: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]

    @classmethod
    def of(cls, passage: Passage, frame: AgentFrame) -> "NavPortal":
        entry = passage.entry
        corners = maps.apply(frame.from_world, outlines.in_world(entry, maps.array(entry.hull)))
        plane = maps.unit_plane(entry.plane @ frame.to_world)
        low, high = corners.min(axis=0), corners.max(axis=0)
        return cls(passage, tuple(plane.tolist()), tuple(low.tolist()), tuple(high.tolist()))

    def meets(self, centre: Array, half: Array) -> bool:
        plane = maps.array(self.plane)
        return bool(
            abs(maps.height_above(plane, centre)) <= np.abs(plane[:3]) @ half
            and (centre + half >= self.low).all()
            and (centre - half <= self.high).all()
        )


@dataclass(eq=False)
class NavTile:
    """A box of the level, with its triangles and portals.

    `triangles` are in the frame. Each tree is centred on the tile, for it works in float32.
    """

    frame: AgentFrame
    centre: tuple[float, ...]
    half: Array
    triangles: TriangleBounds
    doors: list[NavPortal]
    trees: dict[tuple[Passage, ...], BVHTree | None] = field(default_factory=dict)


class NavGrid:
    """The level cut into tiles, as an agent of one size meets it.

    `effort` counts the work done on it, in units of about one step.
    """

    def __init__(
        self, placements: SpatialIndex[MeshInstance], passages: Passages, agent: AgentSize
    ) -> None:
        self.placements, self.passages, self.agent = placements, passages.walkable, agent
        self.effort = 0
        self.tiles: dict[tuple[AgentFrame, int, int, int], NavTile] = {}
        self._frames: dict[tuple[object, ...], AgentFrame] = {}
        self._one_way_exits: dict[Space, Passages] = {}
        self._doors: dict[tuple[Passage, AgentFrame], NavPortal] = {}
        self._side = TILE * agent.radius

    def one_way_exits(self, space: Space) -> Passages:
        """The ways back from the exits in a space that lead nowhere themselves."""
        if space not in self._one_way_exits:
            own = self.passages.of(space)
            self._one_way_exits[space] = Passages(
                p.way_back
                for p in self.passages.everywhere
                if p.exit_space == space and own.entered_at(p.exit_key) is None
            )
        return self._one_way_exits[space]

    def frame(self, up: Array, scale: float, space: Space) -> AgentFrame:
        key = space, *(round(value * 1e4) for value in (*up.tolist(), math.log(scale)))
        if key not in self._frames:
            x = maps.IDENTITY[int(np.abs(up).argmin()), :3]
            x = maps.unit(x - up * (x @ up))
            to_world = maps.frame(x * scale, maps.cross(up, x) * scale, up * scale, np.zeros(3))
            self._frames[key] = AgentFrame(to_world, maps.inverse(to_world), scale, space)
        return self._frames[key]

    def tile(self, frame: AgentFrame, x: float, y: float, z: float) -> NavTile:
        """All that an agent whose feet are at a point can touch or enter in its next step."""
        side = self._side
        key = frame, int(x // side), int(y // side), int(z // side)
        tile = self.tiles.get(key)
        if tile is None:
            agent = self.agent
            centre = (maps.array(key[1:]) + 0.5) * side
            half = side / 2.0 + _BORDER * agent.radius + maps.array((0.0, 0.0, agent.height))
            triangles, doors = self.gather(frame, centre, half)
            tile = self.tiles[key] = NavTile(
                frame, tuple(centre.tolist()), half, TriangleBounds(triangles), doors
            )
        return tile

    def gather(
        self, frame: AgentFrame, centre: Array, half: Array
    ) -> tuple[Array, list[NavPortal]]:
        """The triangles and doors that may reach into a box of a frame."""
        middle, reach = maps.box_bounds(frame.to_world, centre, half)
        triangles = maps.apply(frame.from_world, self._triangles(frame.space, middle, reach))
        near = self.passages.of(frame.space).near(middle, maps.length(reach))
        doors = [self.door(passage, frame) for passage in near]
        return TriangleBounds(triangles).within(centre, half), [
            d for d in doors if d.meets(centre, half)
        ]

    def door(self, passage: Passage, frame: AgentFrame) -> NavPortal:
        if (passage, frame) not in self._doors:
            self._doors[passage, frame] = NavPortal.of(passage, frame)
        return self._doors[passage, frame]

    def tree(self, tile: NavTile, through: tuple[Passage, ...]) -> BVHTree | None:
        """A tile's triangles, with the far side of some portals put behind their openings."""
        if through not in tile.trees:
            frame, centre = tile.frame, maps.array(tile.centre)
            triangles = maps.apply(frame.to_world, tile.triangles.all)
            added = [_rim(door.passage.entry) for door in tile.doors if door.passage.has_rim]
            for passage in through:
                # How far behind the opening a body in front of it can feel.
                lean = abs(self.door(passage, frame).plane[2])
                depth = (_BORDER * self.agent.radius + 2.0 * lean * self.agent.height) * frame.scale
                triangles = self._carve(triangles, passage.entry, depth)[0]
                added.append(self._beyond(passage, tile, depth))
            triangles = maps.apply(frame.from_world, np.concatenate((triangles, *added)))
            corners = (TriangleBounds(triangles).within(centre, tile.half) - centre).reshape(-1, 3)
            faces = np.arange(len(corners)).reshape(-1, 3).tolist()
            self.effort += _CALL_EFFORT + len(faces) // 4
            tile.trees[through] = (
                BVHTree.FromPolygons(corners.tolist(), faces, all_triangles=True) if faces else None
            )
        return tile.trees[through]

    def _beyond(self, passage: Passage, tile: NavTile, depth: float) -> Array:
        """What is in front of the exit, placed behind the entry."""
        step, entry = passage.entry_to_exit, passage.entry
        middle, reach = maps.box_bounds(
            step @ tile.frame.to_world, maps.array(tile.centre), tile.half
        )
        tunnel = maps.array((entry.width, depth, entry.height)) / 2.0
        there, size = maps.box_bounds(step @ entry.frame, tunnel * (0.0, 1.0, 1.0), tunnel + RIM)
        low = np.maximum(middle - reach, there - size)
        high = np.minimum(middle + reach, there + size)
        half = np.maximum(high - low, 0.0) / 2.0
        far = self._triangles(passage.exit_space, (low + high) / 2.0, half)
        if not passage.has_rim:
            return self._carve(maps.apply(passage.exit_to_entry, far), entry, depth)[1]
        # What is left flush with the exit is the wall round one that is narrower than the entry.
        far = maps.apply(passage.exit_to_entry, self._carve(far, passage.exit, RIM)[0])
        rim = maps.apply(passage.exit_to_entry, _rim(passage.exit))
        return np.concatenate((self._carve(far, entry, depth)[1], rim))

    def _carve(self, triangles: Array, opening: Opening, depth: float) -> tuple[Array, Array]:
        """`carving.carve` for the triangles within `depth` of an opening."""
        touched = carving.in_tunnel(triangles, opening, depth)
        self.effort += _CALL_EFFORT + 2 * int(touched.sum()) * len(opening.parts)
        left, taken = map(carving.triangles_of, carving.carve(triangles[touched].tolist(), opening))
        return np.concatenate((triangles[~touched], left)), taken

    def _triangles(self, space: Space, middle: Array, reach: Array) -> Array:
        placements = self.placements.of(space).near(middle, float(reach.max()))
        found = [triangles_within(placement, middle, reach) for placement in placements]
        triangles = np.concatenate((np.empty((0, 3, 3)), *found))
        self.effort += _CALL_EFFORT + 2 * len(found) + len(triangles) // 16
        return triangles


def _rim(opening: Opening) -> Array:
    """The outline as slivers, so that a path goes wholly through a portal or wholly past it."""
    ends = outlines.in_world(opening, outlines.edges(opening))
    return np.concatenate((ends, ends[:, :1] - opening.normal * opening.grain), axis=1)
