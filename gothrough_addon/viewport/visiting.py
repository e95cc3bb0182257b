"""Finding a portal: selecting it, and putting a viewport in front of it or beyond it."""

from collections.abc import Sequence

import bpy
from bpy.types import Object, RegionView3D

from ..blender import units
from ..blender.convert import to_matrix
from ..core.geometry import maps
from ..core.geometry.spaces import Space
from ..core.portals import rays
from ..core.portals.opening import Opening
from ..errors import UserError
from ..settings import properties
from ..sync import bodies
from ..sync.cache import current_level
from ..sync.level import Level
from ..sync.numbering import numbering


def select_only(objects: Sequence[Object]) -> bool:
    """The first becomes active. False, with nothing changed, if none of them can be selected."""
    layer = bpy.context.view_layer
    able = [obj for obj in objects if obj.visible_get() and not obj.hide_select]
    if able:
        for obj in list(layer.objects.selected):
            obj.select_set(False)
        for obj in able:
            obj.select_set(True)
        layer.objects.active = able[0]
    return bool(able)


def look_at(view: RegionView3D, portal: Object) -> None:
    """Face a portal, from as far as shows all of it or as the room allows."""
    level, key = current_level(), portal.session_uid
    opening = _opening(level, portal)
    room = _room_before(level, key, opening, 3.0 * opening.radius)
    _aim(level, view, key, opening.frame, opening.centre + opening.normal * room, room)


def go_through(view: RegionView3D, portal: Object) -> Object:
    """Stand as one who has just come out of a portal's destination, which is given."""
    level = current_level()
    _opening(level, portal)
    link = numbering(level).leads.get(portal.session_uid)
    if link is None:
        raise UserError(f'Portal "{portal.name}" leads nowhere')
    exit = link.exit_key
    opening = level.portals.openings[exit]
    room = _room_before(level, exit, opening, 2.0 * opening.height)
    lift = min(0.8 * opening.height, max(bodies.EYE_HEIGHT * units.metre(), 0.5 * opening.height))
    eye = maps.apply(opening.frame, maps.array((0.0, -0.05 * room, lift)))
    _aim(level, view, exit, opening.frame * (-1.0, -1.0, 1.0, 1.0), eye, 0.5 * room)
    return level.roles.holder(exit)


def _opening(level: Level, portal: Object) -> Opening:
    opening = level.portals.openings.get(portal.session_uid)
    if opening is None:
        raise UserError(f'Portal "{portal.name}" is hidden or broken')
    return opening


def _room_before(level: Level, key: int, opening: Opening, most: float) -> float:
    space = Space(level.roles.sector_of(key))
    start = opening.centre + opening.normal * (0.01 * opening.height)
    found = rays.straight(level.geometry.static, space, start, opening.normal, most / 0.9)
    return max(0.9 * found.travelled, 0.01 * opening.height)


def _aim(
    level: Level, view: RegionView3D, key: int, frame: maps.Array, eye: maps.Array, distance: float
) -> None:
    """Look along a frame's Y from a point in a portal's sector, and orbit `distance` ahead."""
    x, y, z = frame[:3, :3].T
    view.view_perspective = "PERSP"
    view.view_rotation = to_matrix(maps.frame(x, z, -y, eye)).to_quaternion()
    view.view_location, view.view_distance = (eye + y * distance).tolist(), distance
    roles = level.roles
    if sector := roles.sector_collections.get(roles.sector_of(key)):
        properties.scene_settings(bpy.context.scene).view_sector = sector
