"""The level as a walker of one size meets it, read a tile at a time as a search gets there."""

import math
from dataclasses import dataclass, field

import numpy as np
from mathutils.bvhtree import BVHTree

from ..geometry import clipping, maps
from ..geometry.clipping import Face
from ..geometry.maps import Array
from ..geometry.meshes import MeshInstance
from ..geometry.spaces import Space
from ..geometry.spatial_index import SpatialIndex
from ..geometry.triangle_bounds import TriangleBounds, triangles_within
from ..physics.character import CharacterController
from ..portals import outlines
from ..portals.crossing import RIM
from ..portals.opening import Opening
from ..portals.passage import Passage, Passages

#: A tile's side, and how far beyond it a walker inside can reach in one step, in radii.
TILE = 16
_HEM = 2.5
#: A few array operations take about as long as this many steps.
_CALL_EFFORT = 12


@dataclass(frozen=True)
class AgentSize:
    """A walker's measures at scale one. `carries_gravity` is whether portals turn its way up."""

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
    """Coordinates in which a walker of some scale and way up has scale one and Z up.

    The "world" of its maps is the coordinates of `space`.
    """

    to_world: Array
    to_chart: Array
    scale: float
    space: Space

    @property
    def up(self) -> Array:
        return maps.unit(self.to_world[:3, 2])


@dataclass(frozen=True, eq=False)
class NavPortal:
    """A passage with its entry's plane and bounds in a chart."""

    passage: Passage
    plane: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]

    @classmethod
    def of(cls, passage: Passage, chart: AgentFrame) -> "NavPortal":
        entry = passage.entry
        corners = maps.apply(chart.to_chart, outlines.in_world(entry, maps.array(entry.hull)))
        plane = maps.unit_plane(entry.plane @ chart.to_world)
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
    """`triangles` are in the chart. Each tree is centred on the tile, for it works in float32."""

    chart: AgentFrame
    centre: tuple[float, ...]
    half: Array
    triangles: TriangleBounds
    doors: list[NavPortal]
    trees: dict[tuple[Passage, ...], BVHTree | None] = field(default_factory=dict)


class NavGrid:
    """`effort` counts the work done on it, in units of about one step."""

    def __init__(
        self, placements: SpatialIndex[MeshInstance], passages: Passages, build: AgentSize
    ) -> None:
        self.placements, self.passages, self.build = placements, passages.walkable, build
        self.effort = 0
        self.tiles: dict[tuple[AgentFrame, int, int, int], NavTile] = {}
        self._charts: dict[tuple[object, ...], AgentFrame] = {}
        self._one_way_exits: dict[Space, Passages] = {}
        self._doors: dict[tuple[Passage, AgentFrame], NavPortal] = {}
        self._side = TILE * build.radius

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

    def chart(self, up: Array, scale: float, space: Space) -> AgentFrame:
        key = space, *(round(value * 1e4) for value in (*up.tolist(), math.log(scale)))
        if key not in self._charts:
            x = maps.IDENTITY[int(np.abs(up).argmin()), :3]
            x = maps.unit(x - up * (x @ up))
            to_world = maps.frame(x * scale, maps.cross(up, x) * scale, up * scale, np.zeros(3))
            self._charts[key] = AgentFrame(to_world, maps.inverse(to_world), scale, space)
        return self._charts[key]

    def tile(self, chart: AgentFrame, x: float, y: float, z: float) -> NavTile:
        """All that a walker whose feet are at a point can touch or enter in its next step."""
        side = self._side
        key = chart, int(x // side), int(y // side), int(z // side)
        tile = self.tiles.get(key)
        if tile is None:
            build = self.build
            centre = (maps.array(key[1:]) + 0.5) * side
            half = side / 2.0 + _HEM * build.radius + maps.array((0.0, 0.0, build.height))
            triangles, doors = self.survey(chart, centre, half)
            tile = self.tiles[key] = NavTile(
                chart, tuple(centre.tolist()), half, TriangleBounds(triangles), doors
            )
        return tile

    def survey(
        self, chart: AgentFrame, centre: Array, half: Array
    ) -> tuple[Array, list[NavPortal]]:
        """The triangles and doors that may reach into a box of a chart."""
        middle, reach = maps.box_bounds(chart.to_world, centre, half)
        triangles = maps.apply(chart.to_chart, self._triangles(chart.space, middle, reach))
        near = self.passages.of(chart.space).near(middle, maps.length(reach))
        doors = [self.door(passage, chart) for passage in near]
        return TriangleBounds(triangles).within(centre, half), [
            d for d in doors if d.meets(centre, half)
        ]

    def door(self, passage: Passage, chart: AgentFrame) -> NavPortal:
        if (passage, chart) not in self._doors:
            self._doors[passage, chart] = NavPortal.of(passage, chart)
        return self._doors[passage, chart]

    def tree(self, tile: NavTile, through: tuple[Passage, ...]) -> BVHTree | None:
        """A tile's triangles, with the far side of some portals put behind their openings."""
        if through not in tile.trees:
            chart, centre = tile.chart, maps.array(tile.centre)
            triangles = maps.apply(chart.to_world, tile.triangles.all)
            added = [
                _rim(door.passage.entry) for door in tile.doors if not door.passage.is_warp_face
            ]
            for passage in through:
                # How far behind the opening a body in front of it can feel.
                lean = abs(self.door(passage, chart).plane[2])
                depth = (_HEM * self.build.radius + 2.0 * lean * self.build.height) * chart.scale
                triangles = self._dig(triangles, passage.entry, depth)[0]
                added.append(self._beyond(passage, tile, depth))
            triangles = maps.apply(chart.to_chart, np.concatenate((triangles, *added)))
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
            step @ tile.chart.to_world, maps.array(tile.centre), tile.half
        )
        tunnel = maps.array((entry.width, depth, entry.height)) / 2.0
        there, size = maps.box_bounds(step @ entry.frame, tunnel * (0.0, 1.0, 1.0), tunnel + RIM)
        low = np.maximum(middle - reach, there - size)
        high = np.minimum(middle + reach, there + size)
        half = np.maximum(high - low, 0.0) / 2.0
        far = self._triangles(passage.exit_space, (low + high) / 2.0, half)
        if passage.is_warp_face:
            return self._dig(maps.apply(passage.exit_to_entry, far), entry, depth)[1]
        # What is left flush with the exit is the wall round one that is narrower than the entry.
        far = maps.apply(passage.exit_to_entry, self._dig(far, passage.exit, RIM)[0])
        rim = maps.apply(passage.exit_to_entry, _rim(passage.exit))
        return np.concatenate((self._dig(far, entry, depth)[1], rim))

    def _dig(self, triangles: Array, opening: Opening, depth: float) -> tuple[Array, Array]:
        """What is left, and what is taken, when a tunnel is dug back from an opening."""
        local = TriangleBounds(maps.apply(opening.world_to_frame, triangles))
        tunnel = maps.array((opening.width, depth, opening.height)) / 2.0
        touched = local.meet(tunnel * (0.0, 1.0, 1.0), tunnel + RIM)
        is_flush = (local.low[1] > -RIM) & (local.high[1] < RIM)
        flush: list[Face] = triangles[touched & is_flush].tolist()
        others: list[Face] = triangles[touched & ~is_flush].tolist()
        taken: list[Face] = []
        behind = (-opening.plane).tolist()
        self.effort += _CALL_EFFORT
        for prism in opening.prisms(RIM):
            self.effort += 2 * (len(flush) + len(others))
            hole, flush = clipping.partition(flush, prism)
            dug, others = clipping.partition(others, [behind, *prism])
            taken += hole + dug
        return np.concatenate((triangles[~touched], _triangles(flush + others))), _triangles(taken)

    def _triangles(self, space: Space, middle: Array, reach: Array) -> Array:
        placements = self.placements.of(space).near(middle, float(reach.max()))
        found = [triangles_within(placement, middle, reach) for placement in placements]
        triangles = np.concatenate((np.empty((0, 3, 3)), *found))
        self.effort += _CALL_EFFORT + 2 * len(found) + len(triangles) // 16
        return triangles


def _triangles(faces: list[Face]) -> Array:
    return maps.array(clipping.triangulate(faces)).reshape(-1, 3, 3)


def _rim(opening: Opening) -> Array:
    """The outline as slivers, so that a path goes wholly through a portal or wholly past it."""
    ends = outlines.in_world(opening, outlines.edges(opening))
    return np.concatenate((ends, ends[:, :1] - opening.normal * opening.grain), axis=1)
