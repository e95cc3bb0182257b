"""What a click along a ray would do."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np

from ..physics import rays
from ..physics.rays import Impact
from ..scene import level
from ..scene.level import Level
from ..scene.questions import FURTHEST
from ..space import maps, outlines, polygons
from ..space.crossing import RIM
from ..space.geometry import Placement
from ..space.index import Index
from ..space.maps import Array
from ..space.opening import Opening
from ..space.passage import Passages
from ..space.polygons import Polygon
from . import fitting, rims, sections
from .fitting import Faces, Site

#: The most triangles that are searched for doorways. The most detailed objects are left out first.
MOST_TRIANGLES = 100_000
_UP = maps.array((0.0, 0.0, 1.0))
#: How far an empty scene's ground reaches.
_HORIZON = 200.0
_MOST_BACKS = 64

_known: WeakKeyDictionary[Level, tuple[list[Placement], Faces]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Aim:
    """`key` is that of the portal, or else of the object that the ray hit, or 0."""

    kind: Literal["PORTAL", "DOORWAY", "SURFACE", "STANDING"]
    site: Site
    key: int


def aim(
    origin: Array,
    direction: Array,
    outline: Polygon,
    *,
    fit: bool = True,
    lie_flat: bool = False,
    shows: Callable[[int], bool] = lambda _: True,
    picks_portals: bool = False,
    culls_backs: bool = False,
) -> Aim | None:
    """Where a portal would go. `shows` says which objects, by key, are there to be hit.

    With `culls_backs` the ray passes the backs of faces, as the viewport's option has sight do.
    """
    here, way = level.current(), maps.unit(direction / np.abs(direction).max())
    scenery = here.scenery
    beam = _beam(origin, way)
    items = [
        item
        for item in scenery.fixed.within(beam, origin)
        if shows(key := scenery.owner(item)) and not rims.BORDER.on(here.roster.objects[key])
    ]
    hit, length, normal = _first_hit(Index(items), origin, way, culls_backs)
    key = scenery.owner(hit.placement) if hit else 0

    faces, is_floor = _faces(here, items), normal[2] > 0.7
    door = (
        fitting.doorway(faces, origin, way, length, is_floor and hit is not None) if fit else None
    )
    if picks_portals:
        reach = length if door is None else min(length, _reach(door.frame, origin, way) + 0.3)
        if picked := _portal_on(here, origin, way, reach, shows, door):
            return picked
    if door is not None:
        return Aim("DOORWAY", door, _owner_near(here, items, door) or key)

    if hit is None:
        length = -origin[2] / way[2] if way[2] else math.inf
        if not length * abs(way[2]) > 0.0 or length * math.hypot(*way[:2]) > _HORIZON:
            return None
    point = origin + way * length
    heading = _heading(way, hit.placement.to_world if hit else maps.IDENTITY, fit)
    if is_floor and not lie_flat:
        return Aim("STANDING", Site(sections.upright_frame(-heading, _UP, point), outline), key)
    is_wall = abs(normal[2]) <= 0.7
    frame = sections.upright_frame(normal, _UP if abs(normal[2]) < 0.99 else heading, point)
    if fit and hit is not None:
        return Aim("SURFACE", fitting.on_surface(faces, frame, outline, is_wall), key)
    down = maps.translation((0.0, 0.0, -polygons.bounds(outline)[3] / 2.0))
    return Aim("SURFACE", Site(frame @ down, outline), key)


def _first_hit(
    solids: Index[Placement], origin: Array, way: Array, culls_backs: bool
) -> tuple[Impact | None, float, Array]:
    """With its distance and its normal, which faces the ray."""
    length = 0.0
    for _ in range(_MOST_BACKS):
        hit = rays.trace(Passages(), [solids], origin + way * length, way, FURTHEST).hit
        if hit is None:
            break
        # The search is in float32, and the triangle's own plane is exact.
        triangle = hit.placement.triangles(np.array([hit.triangle]))
        normal = sections.normals(triangle)[0] * np.sign(np.linalg.det(hit.placement.to_world))
        closing = float(normal @ way)
        if closing < 0.0 or (closing > 0.0 and not culls_backs):
            return (
                hit,
                float((triangle[0, 0] - origin) @ normal) / closing,
                -normal * np.sign(closing),
            )
        length = max(float((hit.location - origin) @ way), length) + RIM / 4.0
    return None, math.inf, _UP


def _beam(origin: Array, way: Array) -> Array:
    """Planes around all that can border a doorway on a ray."""
    frame = sections.upright_frame(way, np.identity(3)[np.abs(way).argmin()], origin)
    normals = way, frame[:3, 0], -frame[:3, 0], frame[:3, 2], -frame[:3, 2]
    return maps.array([maps.plane_through(origin - n * fitting.LARGEST, n) for n in normals])


def _faces(here: Level, items: list[Placement]) -> Faces:
    items = sorted(items, key=lambda item: (item.shape.faces, id(item)))
    counts = np.cumsum([2 * item.shape.faces for item in items])
    items = items[: max(int(counts.searchsorted(MOST_TRIANGLES)), 1)]
    if here not in _known or _known[here][0] != items:
        triangles = np.concatenate([np.empty((0, 3, 3)), *(item.triangles() for item in items)])
        _known[here] = items, Faces(triangles)
    return _known[here][1]


def _heading(way: Array, to_world: Array, squared: bool) -> Array:
    """The level direction of a ray, or the nearest to it among the axes of what it hits."""
    ahead = way * (1.0, 1.0, 0.0) if math.hypot(*way[:2]) > 1e-3 else maps.array((0.0, 1.0, 0.0))
    axes = [maps.unit(axis) for axis in to_world[:3, :3].T if axis.any()]
    level_axes = [
        sign * axis * (1, 1, 0) for axis in axes if abs(axis[2]) < 0.7 for sign in (1, -1)
    ]
    return maps.unit(max(level_axes, key=ahead.dot, default=ahead) if squared else ahead)


def _reach(frame: Array, origin: Array, way: Array) -> float:
    closing = float(way @ frame[:3, 1])
    return float((frame[:3, 3] - origin) @ frame[:3, 1]) / closing if closing > 1e-6 else math.inf


def fills(opening: Opening, site: Site) -> bool:
    """Whether a portal is at a site, facing either way."""
    width = np.ptp(maps.array(site.outline)[:, 0])
    return maps.length(opening.frame[:3, 3] - site.frame[:3, 3]) + abs(opening.width - width) < RIM


def _portal_on(
    here: Level,
    origin: Array,
    way: Array,
    reach: float,
    shows: Callable[[int], bool],
    door: Site | None,
) -> Aim | None:
    """The portal whose front a ray meets first, or that fills the doorway which it found."""
    met = []
    for key, opening in here.portals.openings.items():
        if shows(key) and key not in here.roster.mirrors:
            far = _reach(opening.frame, origin, way)
            if 0.0 < far <= reach + RIM and far < math.inf and opening.covers(origin + way * far):
                met.append((far, key))
            elif door and fills(opening, door) and opening.normal @ door.frame[:3, 1] < 0.0:
                met.append((reach, key))
    if not met:
        return None
    key = min(met)[1]
    opening = here.portals.openings[key]
    kind = outlines.kind_of(opening)
    outline = outlines.ready(kind, opening.width, opening.height) if kind else opening.hull
    return Aim("PORTAL", Site(opening.frame, outline), key)


def _owner_near(here: Level, items: list[Placement], door: Site) -> int:
    """The key of the object that is a doorway's jamb."""
    centre = door.corners.mean(axis=0)
    hit = rays.trace(Passages(), [Index(items)], centre, door.frame[:3, 0], fitting.LARGEST).hit
    return here.scenery.owner(hit.placement) if hit else 0
