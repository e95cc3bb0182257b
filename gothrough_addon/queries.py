"""Rays, distances and paths in the current scene.

Lengths are as a traveller measures them: in the units of the start, whatever portals do to its
size on the way. Points and directions are in world coordinates, also inside a warp.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import bpy
import numpy as np
from bpy.types import Collection, Object
from mathutils import Vector

from . import arguments
from .arguments import FURTHEST, Point
from .blender import units
from .core.geometry import maps
from .core.geometry.maps import Array
from .core.geometry.meshes import bounds_in
from .core.geometry.spaces import Space
from .core.navigation.astar import PathSearch
from .core.navigation.distance import shortest_way
from .core.navigation.ground_probe import GroundProbe
from .core.navigation.heuristic import Goal
from .core.navigation.nav_grid import AgentSize, NavGrid
from .core.navigation.string_pulling import Way
from .core.physics.character import CharacterController
from .core.physics.walking_capsule import CharacterSettings
from .core.portals import rays
from .core.portals.opening import RIM
from .core.portals.passage import Passage, Passages, teleports_among
from .errors import UserError
from .play.snapshots import current_snapshot
from .poses import ray_targets
from .poses.snapshot import Snapshot
from .settings import properties
from .sync import bodies
from .sync.cache import current_level
from .sync.level import Level

_NOT_JOINED = "No portals lead to the sector of the end"


@dataclass(frozen=True)
class Hit:
    """The unit `normal` faces the ray. `portals` are the entries that it passed, in order."""

    object: Object
    location: Vector
    normal: Vector
    distance: float
    portals: list[Object]
    #: The sector in which the ray ended.
    sector: Collection | None = None


@dataclass(frozen=True)
class Path:
    """`legs` are lines of points. Each but the last ends in the entry of one of `portals`."""

    length: float
    legs: list[list[Vector]]
    portals: list[Object]
    #: The sector of each leg.
    sectors: list[Collection | None]

    @property
    def points(self) -> list[Vector]:
        """All the corners. At each portal, one in the entry is followed by one in the exit."""
        return [point for leg in self.legs for point in leg]


@dataclass(frozen=True, eq=False)
class Location:
    """A point of the world, and the key of its sector or 0."""

    point: Array
    sector: int = 0


class NoPath(Exception):
    """Says why, in a sentence for the user."""


def ray_cast(
    origin: Point, direction: Point, distance: float = 1e4, *, sector: Collection | None = None
) -> Hit | None:
    """The first surface that a ray meets, through any portals, mirrors and warps.

    It starts in `sector`, or else in the player's. The scene's own collection means no sector.
    """
    point, way = _place("origin", origin), arguments.vector("direction", direction)
    if not way.any():
        raise UserError("direction must not be zero")
    reach = arguments.number("distance", distance, 0.0)
    snapshot = current_snapshot()
    level, passages = snapshot.level, snapshot.level.portals.passages
    space = passages.locate(_start_sector(snapshot, _sector_key("sector", sector)), point)
    start = maps.apply(space.from_world, point)
    way = space.from_world[:3, :3] @ (way / np.abs(way).max())
    solids = ray_targets.solids(snapshot, start, way, space)
    found = rays.trace(passages.of(space), solids, start, way, reach)
    if found.hit is None:
        return None
    location, normal = _in_world(found.hit, found.space)
    return Hit(
        level.roles.objects[found.hit.placement.owner],
        Vector(location.tolist()),
        Vector(normal.tolist()),
        found.travelled,
        _entries(level, found.taken),
        level.roles.sector_collections.get(found.space.sector),
    )


def seen_along(
    origin: Point,
    direction: Point,
    *,
    on_floor: bool,
    sector: int | None = None,
    eye: Array | None = None,
    depth: int | None = None,
) -> Location | None:
    """The point that a viewport shows along a ray, or the floor under that.

    With no `sector` it shows them all, and what is in none counts as in the player's. `eye` is
    where it looks from, if that is not the ray's origin.
    """
    start, way = _place("origin", origin), arguments.vector("direction", direction)
    snapshot, settings = current_snapshot(), properties.scene_settings(bpy.context.scene)
    level = snapshot.level
    eye = start if eye is None else eye

    def look(key: int) -> rays.Trace:
        passages = level.portals.passages if settings.show_portals else Passages()
        space = passages.locate(key, eye)
        # An eye keeps its shape in a warp, so its rays are moved and not turned.
        moved = start + (maps.apply(space.from_world, eye) - eye)
        solids = ray_targets.solids(snapshot, moved, way, space)
        most = settings.depth if depth is None else depth
        return rays.trace(passages.of(space), solids, moved, way, FURTHEST, most)

    own = _start_sector(snapshot, sector)
    keys = [own, *level.roles.sector_collections] if sector is None else [own]
    found = min(
        map(look, dict.fromkeys(keys)),
        key=lambda trace: [round(maps.length(b - a), 4) for a, b in trace.legs],
    )
    if found.hit is None:
        return None
    (location, normal), sector = _in_world(found.hit, found.space), found.space.sector
    if on_floor:
        down = units.gravity() if units.gravity().any() else -maps.IDENTITY[:3, 2]
        clear = location + normal * RIM
        floor = rays.straight(level.geometry.static, Space(sector), clear, down, FURTHEST).hit
        location = floor.location if floor else location
    return Location(location, sector)


def distance(
    a: Point, b: Point, *, sector: Collection | None = None, end_sector: Collection | None = None
) -> float:
    """The shortest way from `a` to `b` through any portals' openings, ignoring walls.

    `a` is in `sector`, or else in the player's. `b` is in `end_sector`, or else in any. The length
    is infinite if no portals lead there.
    """
    try:
        return measure(a, b, *_sector_keys(sector, end_sector)).length
    except NoPath:
        return math.inf


def measure(a: Point, b: Point, sector: int | None = None, end_sector: int | None = None) -> Path:
    """The way whose length is `distance`, with sectors given by key. Raises `NoPath`."""
    start, end = _place("a", a), _place("b", b)
    snapshot = current_snapshot()
    level = snapshot.level
    sector = _start_sector(snapshot, sector)
    way = shortest_way(level.portals.passages.of(Space(sector)), start, end, end_sector)
    if way is None:
        raise NoPath(_NOT_JOINED)
    return _path(level, sector, way)


def find_path(
    a: Point, b: Point, *, sector: Collection | None = None, end_sector: Collection | None = None
) -> Path | None:
    """A way that the player can walk from the floor under `a` to the floor under `b`.

    `a` is in `sector`, or else in the player's. `b` is in `end_sector`, or else in any.
    """
    try:
        return walk(a, b, *_sector_keys(sector, end_sector))
    except NoPath:
        return None


def walk(a: Point, b: Point, sector: int | None = None, end_sector: int | None = None) -> Path:
    """As `find_path`, with sectors given by key. Raises `NoPath`."""
    start, end = _place("a", a), _place("b", b)
    snapshot = current_snapshot()
    level = snapshot.level
    sector, character = _start_sector(snapshot, sector), _character(snapshot)
    probe = GroundProbe(
        NavGrid(level.geometry.static, level.portals.passages, AgentSize.of(character))
    )
    own_way_up = character.tilt is not None and character.key in snapshot.poses
    up = maps.unit(character.pose[:3, 2]) if own_way_up else character.up(units.gravity())
    stance = probe.stand(up, character.scale, sector, start)
    if stance is None:
        raise NoPath("The player cannot stand at the start")
    search = PathSearch(probe, stance, Goal(end, end_sector))
    search.advance()
    if (route := search.route) is not None:
        return _path(level, sector, Way(route.length * character.unit, route.legs, route.taken))
    if not search.is_joined:
        raise NoPath(_NOT_JOINED)
    if search.gave_up:
        raise NoPath("The search reached its limit")
    if not search.visited:
        raise NoPath("The player cannot stand at the end")
    raise NoPath("The player cannot walk there")


def _character(snapshot: Snapshot) -> CharacterController:
    """The scene's player, or a default one, at the size that portals have given it."""
    player, _ = bodies.bind_all(snapshot.level, maps.IDENTITY, CharacterSettings())
    assert player is not None
    character = player[0].body
    assert isinstance(character, CharacterController)
    if character.key not in snapshot.poses:
        return character
    pose, corners = snapshot.pose(character.key), character.corners
    if instances := snapshot.carried(character.key):
        corners = bounds_in(instances, pose.in_world)
    posed = CharacterController(character.key, pose.matrix, corners, character.settings)
    posed.tilt, posed.unit = character.tilt, pose.unit
    return posed


def _place(name: str, value: Point) -> Array:
    point = arguments.vector(name, value)
    if np.abs(point).max() > FURTHEST:
        raise UserError(f"{name} is further from the origin than the limit of {FURTHEST:g}")
    return point


def _sector_key(name: str, value: object) -> int | None:
    if value is None:
        return None
    if not isinstance(value, Collection):
        raise UserError(f"{name} must be a collection, not {type(value).__name__}")
    try:
        collection = value.original
    except ReferenceError:
        raise UserError(f"{name} is a collection that has been removed") from None
    if collection == bpy.context.scene.collection:
        return 0
    if collection.session_uid not in current_level().roles.sector_collections:
        raise UserError(f'{name} "{collection.name}" is not a sector of this scene')
    return collection.session_uid


def _sector_keys(sector: object, end_sector: object) -> tuple[int | None, int | None]:
    return _sector_key("sector", sector), _sector_key("end_sector", end_sector)


def _start_sector(snapshot: Snapshot, chosen: int | None) -> int:
    """The chosen sector, or else the one that the player is in now."""
    if chosen is not None or not snapshot.level.roles.sector_collections:
        return chosen or 0
    player = bodies.choose_player(snapshot.level)
    return 0 if player is None else snapshot.sector_of(player.session_uid)


def _in_world(hit: rays.RayHit, space: Space) -> tuple[Array, Array]:
    """The place and the unit normal."""
    normal = hit.normal @ space.from_world[:3, :3]
    return maps.apply(space.to_world, hit.location), maps.unit(normal)


def _entries(level: Level, taken: Iterable[Passage]) -> list[Object]:
    return [level.roles.portals[passage.entry_key] for passage in teleports_among(taken)]


def _path(level: Level, sector: int, way: Way) -> Path:
    legs = [[Vector(point.tolist()) for point in leg] for leg in way.legs]
    sectors = [level.roles.sector_collections.get(key) for key in way.sectors(sector)]
    return Path(way.length, legs, _entries(level, way.taken), sectors)
