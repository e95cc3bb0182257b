"""What a click along a ray would do."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...arguments import FURTHEST
from ...blender import units
from ...core.geometry import maps, polygons
from ...core.geometry.maps import Array
from ...core.geometry.meshes import MeshInstance
from ...core.geometry.polygons import Polygon
from ...core.geometry.spaces import OPEN
from ...core.geometry.spatial_index import SpatialIndex
from ...core.geometry.triangles import unit_normals
from ...core.portals import outlines, rays
from ...core.portals.opening import RIM, Opening
from ...core.portals.rays import RayHit
from ...sync.level import Level
from . import faces, fitting, rims, sections
from .fitting import PortalFit

_UP = maps.array((0.0, 0.0, 1.0))
#: The least sine of the angle at which a ray meets the ground of an empty scene.
_GRAZING = 0.02
#: A portal this many metres behind the middle of a doorway is still in that doorway.
_BESIDE = 0.3
_MOST_BACKS = 64


@dataclass(frozen=True, eq=False)
class Aim:
    """`key` is that of the portal, or else of the object that the ray hit, or 0.

    `is_wall` is whether that object holds the portal: as its surface, or as both of its jambs.
    """

    kind: Literal["PORTAL", "DOORWAY", "SURFACE", "STANDING"]
    fit: PortalFit
    key: int
    is_wall: bool = False


def aim(
    level: Level,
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
    way = maps.unit(direction / np.abs(direction).max())
    geometry, metre = level.refresh().geometry, units.metre()
    margin = fitting.LARGEST * metre
    items = [
        item
        for item in geometry.static.within(_beam(origin, way, margin), origin)
        if shows(key := item.owner) and not rims.BORDER.on(level.roles.objects[key])
    ]
    solids = SpatialIndex(items)
    hit, length, normal = _first_hit(solids, origin, way, culls_backs)
    key, is_floor = hit.placement.owner if hit else 0, normal[2] > 0.7
    if hit is not None:
        end = maps.plane_through(origin + way * (length + margin), -way)
        items = solids.within(end[None], origin)

    door = None
    if fit:
        on_floor = is_floor and hit is not None
        door = fitting.doorway(
            faces.of(level, items), origin / metre, way, length / metre, on_floor
        )
        door = door and door.scaled(metre)
    if picks_portals:
        reach = math.inf if door is None else _reach(door.frame, origin, way) + _BESIDE * metre
        if picked := _portal_on(level, origin, way, min(length, reach), shows, door):
            return picked
    if door is not None:
        centre, across = door.corners.mean(axis=0), door.frame[:3, 0]
        hits = (rays.straight(solids, OPEN, centre, across * s, margin).hit for s in (1.0, -1.0))
        jambs = [jamb.placement.owner for jamb in hits if jamb]
        return Aim("DOORWAY", door, [*jambs, key][0], len(jambs) == 2 and jambs[0] == jambs[1])

    if hit is None:
        if abs(way[2]) < _GRAZING or origin[2] * way[2] >= 0.0:
            return None
        length = -origin[2] / way[2]
    point = origin + way * length
    heading = _heading(way, hit.placement.to_world if hit else maps.IDENTITY, fit)
    if is_floor and not lie_flat:
        return Aim(
            "STANDING", PortalFit(sections.upright_frame(-heading, _UP, point), outline), key
        )
    frame = sections.upright_frame(normal, _UP if abs(normal[2]) < 0.99 else heading, point)
    if fit and hit is not None:
        wish, is_wall = PortalFit(frame, outline).scaled(1.0 / metre), abs(normal[2]) <= 0.7
        slid = fitting.on_surface(faces.of(level, items), wish, is_wall)
        return Aim("SURFACE", PortalFit(slid.scaled(metre).frame, outline), key, True)
    down = maps.translation((0.0, 0.0, -polygons.bounds(outline)[3] / 2.0))
    return Aim("SURFACE", PortalFit(frame @ down, outline), key, hit is not None)


def _first_hit(
    solids: SpatialIndex[MeshInstance], origin: Array, way: Array, culls_backs: bool
) -> tuple[RayHit | None, float, Array]:
    """With its distance and its normal, which faces the ray."""
    length = 0.0
    for _ in range(_MOST_BACKS):
        hit = rays.straight(solids, OPEN, origin + way * length, way, FURTHEST).hit
        if hit is None:
            break
        # The search is in float32, and the triangle's own plane is exact.
        triangle = hit.placement.triangles(np.array([hit.triangle]))
        normal = unit_normals(triangle)[0] * np.sign(np.linalg.det(hit.placement.to_world))
        closing = float(normal @ way)
        if closing < 0.0 or (closing > 0.0 and not culls_backs):
            length = float((triangle[0, 0] - origin) @ normal) / closing
            return hit, length, -normal * np.sign(closing)
        length = max(float((hit.location - origin) @ way), length) + RIM / 4.0 * units.metre()
    return None, math.inf, _UP


def _beam(origin: Array, way: Array, margin: float) -> Array:
    """Planes around all that can border a doorway on a ray."""
    frame = sections.upright_frame(way, np.identity(3)[np.abs(way).argmin()], origin)
    normals = way, frame[:3, 0], -frame[:3, 0], frame[:3, 2], -frame[:3, 2]
    return maps.array([maps.plane_through(origin - n * margin, n) for n in normals])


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


def fills(opening: Opening, fit: PortalFit) -> bool:
    """Whether a portal fills a doorway or a spot on a wall, facing either way."""
    width = np.ptp(maps.array(fit.outline)[:, 0])
    return (
        maps.length(opening.frame[:3, 3] - fit.frame[:3, 3]) + abs(opening.width - width)
        < RIM * units.metre()
    )


def _portal_on(
    level: Level,
    origin: Array,
    way: Array,
    reach: float,
    shows: Callable[[int], bool],
    door: PortalFit | None,
) -> Aim | None:
    """The portal whose front a ray meets first, or that fills the doorway which it found."""
    met = []
    for key, opening in level.portals.openings.items():
        if key not in level.roles.mirrors and key not in level.roles.copies and shows(key):
            far = _reach(opening.frame, origin, way)
            if 0.0 < far <= reach + RIM and far < math.inf and opening.covers(origin + way * far):
                met.append((far, key))
            elif door and fills(opening, door) and opening.normal @ door.frame[:3, 1] < 0.0:
                met.append((reach, key))
    if not met:
        return None
    key = min(met)[1]
    opening = level.portals.openings[key]
    kind = outlines.kind_of(opening)
    outline = outlines.ready(kind, opening.width, opening.height) if kind else opening.hull
    return Aim("PORTAL", PortalFit(opening.frame, outline), key, True)
