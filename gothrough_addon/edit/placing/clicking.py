"""Placing a portal where a ray points, as a click of the Place Portals tool does."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import bpy
from bpy.types import Collection, Object
from mathutils import Matrix

from ... import arguments
from ...arguments import FURTHEST, Point
from ...blender import units
from ...blender.convert import to_matrix
from ...core.geometry.maps import Array
from ...core.geometry.polygons import Polygon
from ...core.portals import outlines
from ...core.portals.opening import RIM
from ...errors import UserError
from ...settings import properties
from ...sync.cache import current_level
from ...sync.level import Level
from .. import build
from . import aiming, cutting, doorways, naming, reading, rims, shaping, walls
from .aiming import Aim


@dataclass(frozen=True)
class PlaceOptions:
    """The settings of the tool."""

    outline: str = "RECTANGLE"
    width: float = 1.0
    height: float = 2.0
    fit: bool = True
    lie_flat: bool = False
    double_sided: bool = False
    cut: bool = False
    rim: Sequence[float] | None = None

    @property
    def corners(self) -> Polygon:
        kind = arguments.choice("outline", self.outline, outlines.KINDS)
        return outlines.ready(
            kind, build.side("width", self.width), build.side("height", self.height)
        )


class Click(NamedTuple):
    """The portal that was made or taken, and why its wall could not be cut."""

    portal: Object
    warning: str | None = None


def place_portal(
    origin: Point,
    direction: Point,
    width: float = 1.0,
    height: float = 2.0,
    name: str = "Portal",
    *,
    outline: str = "RECTANGLE",
    fit: bool = True,
    lie_flat: bool = False,
    sector: Collection | None = None,
) -> Object:
    """Add a portal where a ray points, facing the ray's start.

    With `fit` it takes the outline of the first doorway on the ray, and on a wall it goes down to
    a floor that is near. On a floor it stands, unless it is to `lie_flat`. With a `sector`, the
    ray passes the objects of the others.
    """
    start, way = arguments.vector("origin", origin), arguments.vector("direction", direction)
    if not way.any() or abs(start).max() > FURTHEST:
        raise UserError(f"direction must not be zero, nor origin further than {FURTHEST:g}")
    if not isinstance(name, str):
        raise UserError(f"name must be text, not {name!r}")
    if sector is not None and not (isinstance(sector, Collection) and properties.is_sector(sector)):
        raise UserError("sector must be a collection that is a sector")
    corners, level = PlaceOptions(outline, width, height).corners, current_level()

    def shows(key: int) -> bool:
        return sector is None or level.roles.sector_of(key) in (0, sector.session_uid)

    found = aiming.aim(level, start, way, corners, fit=fit, lie_flat=lie_flat, shows=shows)
    if found is None:
        raise UserError("The ray meets no surface, no doorway and not the ground")
    return _add(level, found, name)


def waiting(level: Level) -> Object | None:
    """The portal that the next click links to: the active one, while it leads nowhere."""
    obj = bpy.context.view_layer.objects.active
    if obj is None or not obj.select_get() or obj.library is not None:
        return None
    works = obj.session_uid in level.portals.openings and not properties.is_mirror(obj)
    return obj if works and build.destination(obj) is None else None


def preview(
    level: Level,
    origin: Array,
    way: Array,
    options: PlaceOptions,
    shows: Callable[[int], bool],
    culls_backs: bool = False,
) -> Aim | None:
    """What `click` would do. The second of a pair takes the first's outline, to keep the scale."""
    corners = options.corners
    if (first := waiting(level)) is not None:
        door = level.portals.openings[first.session_uid]
        kind = outlines.kind_of(door)
        turned = [(-x, z) for x, z in reversed(door.hull)]
        corners = outlines.ready(kind, door.width, door.height) if kind else turned
    return aiming.aim(
        level,
        origin,
        way,
        corners,
        fit=options.fit,
        lie_flat=options.lie_flat,
        shows=shows,
        picks_portals=True,
        culls_backs=culls_backs,
    )


def click(level: Level, found: Aim, options: PlaceOptions) -> Click:
    """Make or take a portal, and link it to the one that is waiting."""
    first = waiting(level)
    if found.kind == "PORTAL":
        portal = level.roles.objects[found.key]
        if first is not None and first != portal:
            build.link(first, portal)
        return Click(portal)

    if (portal := _behind(level, found)) is None:
        portal = _add(level, found, "Portal")
        naming.name_automatically(portal)
    if first is not None:
        if found.kind != "DOORWAY":
            if outlines.kind_of(reading.opening_of(first)) is None:
                shaping.match_size(portal, first)
        elif _is_as_made(level, first, options):
            shaping.match_size(first, portal)
        build.link(first, portal)
    if options.double_sided:
        backs = [doorways.make_double_sided(portal), *(reading.sides(first)[1:] if first else ())]
        if len(backs) == 2 and not any(map(build.destination, backs)):
            build.link(backs[0], backs[1])
    if options.rim is not None:
        rims.set_rim(portal, options.rim)
    warning = None
    if found.kind == "SURFACE" and (options.cut or options.double_sided):
        warning = cut_through(level, portal, centred=options.double_sided)
    # The names and the numbers follow now, and so are part of this click's undo step.
    bpy.context.view_layer.update()
    return Click(portal, warning)


def cut_through(level: Level, portal: Object, centred: bool) -> str | None:
    """Cut the wall that a portal is on, if any, and perhaps stand it half-way through.

    If the wall cannot be cut, the portal stays on it and the reason is given.
    """
    depth, place = cutting.middle_of_wall(level, portal), portal.matrix_world.copy()
    if depth is None:
        return None
    if centred:
        shift = reading.opening_of(portal).normal * -depth
        portal.matrix_world = Matrix.Translation(shift.tolist()) @ place
    try:
        cutting.cut(level, portal)
    except UserError as error:
        portal.matrix_world = place
        return str(error)
    return None


def _is_as_made(level: Level, portal: Object, options: PlaceOptions) -> bool:
    """Whether a portal has the tool's own size, and so was neither fitted nor shaped."""
    door = reading.opening_of(portal)
    same = abs(door.width - options.width) + abs(door.height - options.height) < RIM * units.metre()
    ahead = door.centre + door.normal * (0.01 * units.metre())
    there = aiming.aim(level, ahead, -door.normal, door.hull)
    is_fitted = there is not None and there.kind == "DOORWAY" and aiming.fills(door, there.fit)
    is_fitted = is_fitted and not cutting.cuts_of(portal)
    plain = shaping.is_plain(portal) and not shaping.obstacle(portal)
    return same and plain and not is_fitted and outlines.kind_of(door) == options.outline


def _behind(level: Level, found: Aim) -> Object | None:
    """The back of a portal that is already in a doorway."""
    for key, door in level.portals.openings.items():
        front = level.roles.portals[key]
        together = level.roles.sector_of(key) == level.roles.sector_of(found.key)
        opposed = door.normal @ found.fit.frame[:3, 1] > 0.99 and aiming.fills(door, found.fit)
        is_own = not front.library and key not in level.roles.copies
        if found.kind == "DOORWAY" and together and opposed and is_own:
            return doorways.make_double_sided(front)
    return None


def _add(level: Level, found: Aim, name: str) -> Object:
    # Or its panel would show a location of -0.
    frame = found.fit.frame.round(7) + 0.0
    portal = build.add_outline(to_matrix(frame), found.fit.outline, name)
    roles = level.refresh().roles
    host, sector = roles.objects.get(found.key), roles.sector_of(portal.session_uid)
    # What is in no sector is shared by all, and a door on it stays in the one being worked on.
    if host is not None and (roles.sector_of(found.key) or not sector):
        build.put_beside(portal, host)
    if host is not None and found.is_wall:
        walls.follow(portal, host)
    return portal
