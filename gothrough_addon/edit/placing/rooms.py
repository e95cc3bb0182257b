"""Moving the room behind a link so that the floors meet."""

from collections.abc import Iterable

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ... import arguments
from ...blender import units
from ...blender.convert import to_array
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.portals.opening import Opening
from ...errors import UserError
from ...sync.cache import current_level
from ...sync.level import Level
from .. import build
from . import reading, sections

#: A floor is looked for this many metres in front of a portal, and down to this far under its sill.
_AHEAD, _DEEPEST = 0.15, 3.0
#: Objects whose boxes come this close touch.
_TOUCH = 0.02


def align_room(portal: Object, objects: Iterable[Object] | None = None) -> float:
    """Raise or lower the destination's room until the floors meet, and give how far it rose.

    The destination itself stays. The room is `objects`, or else the destination's floor with all
    that is joined to it or stands in it.
    """
    entry = arguments.portal("portal", portal)
    exit = build.destination(entry)
    if exit is None:
        raise UserError(f'"{entry.name}" has no destination, so there is no room to align')
    near, far = reading.opening_of(entry), reading.opening_of(arguments.portal("destination", exit))
    level = current_level()
    (own_floor, own_drop), (floor, drop) = _floor(level, entry, near), _floor(level, exit, far)
    rise = drop - own_drop * far.height / near.height
    if abs(rise) < far.grain:
        return 0.0
    if floor == own_floor:
        raise UserError(
            f'"{entry.name}" and "{exit.name}" share the floor "{floor.name}". Move a portal'
        )
    if objects is None:
        room = _room(level, floor, own_floor, entry, exit)
    elif isinstance(objects, Iterable):
        room = {arguments.blender_object("each of objects", obj) for obj in objects}
    else:
        raise UserError(f"objects must be a list of objects, not {type(objects).__name__}")

    staying = {*reading.sides(entry), *reading.sides(exit)}
    room -= {member for obj in staying for member in (obj, *obj.children_recursive)}
    tops = [arguments.editable("room", obj) for obj in room if room.isdisjoint(_ancestors(obj))]
    if room.isdisjoint((floor, *_ancestors(floor))):
        raise UserError(f'The room must include its floor, "{floor.name}"')
    if not room.isdisjoint((own_floor, *_ancestors(own_floor))):
        raise UserError(f'The room must not include the other floor, "{own_floor.name}"')
    carried = [obj for obj in staying if obj.parent not in staying and room & set(_ancestors(obj))]
    places = [(obj, obj.matrix_world.copy()) for obj in carried]
    for obj in tops:
        obj.matrix_world = Matrix.Translation((far.frame[:3, 2] * rise).tolist()) @ obj.matrix_world
    bpy.context.view_layer.update()
    for obj, place in places:
        obj.matrix_world = place
    bpy.context.view_layer.update()
    return rise


def _ancestors(obj: Object) -> list[Object]:
    return [obj.parent, *_ancestors(obj.parent)] if obj.parent else []


def _floor(level: Level, portal: Object, door: Opening) -> tuple[Object, float]:
    """The floor in front of a portal, and how far under its sill that is."""
    start, half = door.centre + door.normal * (_AHEAD * units.metre()), door.height / 2.0
    reach = half + _DEEPEST * units.metre()
    found = [
        (obj, drop - half)
        for obj, triangles in reading.surfaces_near(
            level, start, reach, reading.sector_of(level, portal)
        )
        for drop in sections.crossings(triangles, start, -door.frame[:3, 2]).tolist()
        if 0.0 < drop < reach
    ]
    if not found:
        raise UserError(f'There is no floor in front of "{portal.name}"')
    return min(found, key=lambda pair: pair[1])


def _room(
    level: Level, floor: Object, own_floor: Object, entry: Object, exit: Object
) -> set[Object]:
    touch = _TOUCH * units.metre()
    sector = reading.sector_of(level, exit)
    members = [
        obj for key, obj in level.roles.objects.items() if level.roles.sector_of(key) == sector
    ]
    if sector and sector != reading.sector_of(level, entry):
        return set(members)

    members = [obj for obj in members if obj != own_floor]
    boxes = {obj: _box(obj) for obj in members} | {floor: _box(floor)}
    for item in level.geometry.static.items:
        # What an object instances is not in its own box.
        if (obj := level.roles.objects[item.owner]) in boxes and obj.type == "EMPTY":
            corners = np.vstack((boxes[obj], item.corners))
            boxes[obj] = maps.array((corners.min(axis=0), corners.max(axis=0)))
    members = list(boxes)
    low, high = maps.array(list(boxes.values())).transpose(1, 0, 2)
    doorstep = reading.opening_of(entry).centre
    # Ground, or a sky, that spans both rooms belongs to neither.
    free = ~((low[:, :2] < doorstep[:2]) & (doorstep[:2] < high[:, :2])).all(axis=1)
    joined, fresh = np.zeros(len(members), bool), [members.index(floor)]
    while fresh:
        row = fresh.pop()
        joined[row] = True
        touching = ((low <= high[row] + touch) & (high >= low[row] - touch)).all(axis=1)
        found = np.flatnonzero(touching & free & ~joined)
        joined[found] = True
        fresh += found.tolist()
    least, most = low[joined].min(axis=0) - touch, high[joined].max(axis=0) + touch
    # A room with no ceiling still has what hangs over its floor.
    most[2] = max(most[2], reading.opening_of(exit).bounds[1][2] + units.metre())
    if ((least < doorstep) & (doorstep < most)).all():
        raise UserError(
            f'The room of "{exit.name}" is joined to that of "{entry.name}". Select its objects'
        )
    inside = ((low >= least) & (high <= most)).all(axis=1)
    return {obj for obj, chosen in zip(members, inside.tolist(), strict=True) if chosen}


def _box(obj: Object) -> Array:
    corners = maps.apply(to_array(obj.matrix_world), to_array(obj.bound_box))
    if obj.type in {"EMPTY", "LIGHT", "CAMERA"}:
        corners = to_array([obj.matrix_world.translation])
    return maps.array((corners.min(axis=0), corners.max(axis=0)))
