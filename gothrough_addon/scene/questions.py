"""Rays, distances and paths in the current scene.

Lengths are as a traveller measures them: in the units of the start, whatever portals do to its
size on the way.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Vector

from ..physics import rays
from ..physics.footing import Footing
from ..physics.paths import Search
from ..physics.terrain import Build, Terrain
from ..physics.walker import Gait, Walker
from ..space import maps
from ..space.crossing import RIM
from ..space.distance import shortest_way
from ..space.maps import Array
from ..space.passage import Passage, Passages
from . import arguments, bodies, figures, level, properties, targets
from .convert import to_array
from .level import Level

Point = Sequence[float] | Vector

#: No coordinate may be further from the origin than this.
FURTHEST = 1e9


@dataclass(frozen=True)
class Hit:
    """The unit `normal` faces the ray. `portals` are the entries that it passed, in order."""

    object: Object
    location: Vector
    normal: Vector
    distance: float
    portals: list[Object]


@dataclass(frozen=True)
class Path:
    """`legs` are lines of points. Each but the last ends in the entry of one of `portals`."""

    length: float
    legs: list[list[Vector]]
    portals: list[Object]

    @property
    def points(self) -> list[Vector]:
        """All the corners. At each portal, one in the entry is followed by one in the exit."""
        return [point for leg in self.legs for point in leg]


class NoPath(Exception):
    """Says why, in a sentence for the user."""


def ray_cast(origin: Point, direction: Point, distance: float = 1e4) -> Hit | None:
    """The first surface that a ray meets, through any portals."""
    start, way = _place("origin", origin), arguments.vector("direction", direction)
    if not way.any():
        raise ValueError("direction must not be zero")
    way = way / np.abs(way).max()
    reach = arguments.number("distance", distance, 0.0)
    here = level.current()
    found = rays.trace(here.portals.passages, targets.solids(here, start, way), start, way, reach)
    if found.hit is None:
        return None
    return Hit(
        here.roster.objects[targets.owner(here, found.hit.placement)],
        Vector(found.hit.location.tolist()),
        Vector(found.hit.normal.tolist()),
        found.travelled,
        _entries(here, found.taken),
    )


def seen_along(origin: Point, direction: Point, *, on_floor: bool) -> Vector | None:
    """The point that a viewport shows along a ray, or the floor under that."""
    start, way = _place("origin", origin), arguments.vector("direction", direction)
    here, scene = level.current(), bpy.context.scene
    settings = properties.scene_settings(scene)
    passages = here.portals.passages if settings.show_portals else Passages()
    solids = targets.solids(here, start, way)
    hit = rays.trace(passages, solids, start, way, FURTHEST, settings.depth).hit
    if hit is not None and on_floor:
        down = _gravity() if _gravity().any() else -maps.IDENTITY[:3, 2]
        clear = hit.location + hit.normal * RIM
        hit = rays.trace(Passages(), [here.scenery.fixed], clear, down, FURTHEST).hit or hit
    return hit and Vector(hit.location.tolist())


def distance(a: Point, b: Point) -> float:
    """The shortest way from `a` to `b` through any portals' openings, ignoring walls."""
    return measure(a, b).length


def measure(a: Point, b: Point) -> Path:
    """The way whose length is `distance`."""
    start, end = _place("a", a), _place("b", b)
    here = level.current()
    way = shortest_way(here.portals.passages, start, end)
    return _path(here, way.length, way.legs, way.taken)


def find_path(a: Point, b: Point) -> Path | None:
    """A way that the player can walk from the floor under `a` to the floor under `b`."""
    try:
        return walk(a, b)
    except NoPath:
        return None


def walk(a: Point, b: Point) -> Path:
    """As `find_path`, but raises `NoPath`."""
    start, end = _place("a", a), _place("b", b)
    here = level.current()
    walker = _walker(here)
    terrain = Terrain(here.scenery.fixed, here.portals.passages, Build.of(walker))
    own_way_up = walker.tilt is not None and walker.key in here.postures
    up = maps.unit(walker.pose[:3, 2]) if own_way_up else walker.up(_gravity())
    footing = Footing(terrain)
    stance = footing.stand(terrain.chart(up, walker.scale), start)
    if stance is None:
        raise NoPath("The player cannot stand at the start")
    search = Search(footing, stance, end)
    search.advance()
    if search.route is not None:
        return _path(here, search.route.length, search.route.legs, search.route.taken)
    if search.gave_up:
        raise NoPath("The search reached its limit")
    if not search.visited:
        raise NoPath("The player cannot stand at the end")
    raise NoPath("The player cannot walk there")


def _gravity() -> Array:
    scene = bpy.context.scene
    return to_array(scene.gravity) if scene.use_gravity else np.zeros(3)


def _walker(here: Level) -> Walker:
    """The scene's player, or a default one, at the size that portals have given it."""
    player, _ = bodies.bind_all(here, maps.IDENTITY, Gait())
    assert player is not None
    walker = player[0].body
    assert isinstance(walker, Walker)
    posture = here.postures.get(walker.key)
    if posture is None:
        return walker
    corners = walker.corners
    if instances := here.scenery.carried(walker.key):
        corners = figures.bounds(instances, posture.pose)
    posed = Walker(walker.key, posture.pose, corners, walker.gait)
    posed.tilt = walker.tilt
    return posed


def _place(name: str, value: Point) -> Array:
    point = arguments.vector(name, value)
    if np.abs(point).max() > FURTHEST:
        raise ValueError(f"{name} is further from the origin than the limit of {FURTHEST:g}")
    return point


def _entries(here: Level, taken: Iterable[Passage]) -> list[Object]:
    return [here.roster.portals[passage.entry_key] for passage in taken]


def _path(
    here: Level, length: float, legs: Iterable[Iterable[Array]], taken: Iterable[Passage]
) -> Path:
    lines = [[Vector(point.tolist()) for point in leg] for leg in legs]
    return Path(length, lines, _entries(here, taken))
