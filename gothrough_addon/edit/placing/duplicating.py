"""Copying a room with its doors."""

from collections.abc import Iterable, Iterator
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Object
from mathutils import Matrix, Vector

from ... import arguments
from ...arguments import Point
from ...blender import compat, generated, units
from ...core.geometry.maps import Array
from ...errors import UserError
from ...settings import properties
from ...sync.cache import current_level
from ...sync.level import Level
from .. import build
from . import cutting, naming, reading
from .cut_nodes import OPENING

LINKS = ("NONE", "ORIGINAL", "SAME")
#: The metres that are left between a copy and the rest of the level.
_GAP = 2.0


def duplicate_room(
    room: Collection | Iterable[Object], offset: Point | None = None, link: str = "NONE"
) -> Collection:
    """Copy a collection, or some objects, with their doors, rims and holes into a new collection.

    The copy is moved by `offset`, or else along X until it is clear of the level. Links within
    the room are copied. `link` says where its other doors lead: `"NONE"`, nowhere; `"ORIGINAL"`,
    to and from the door that each is a copy of, if that leads nowhere; `"SAME"`, where that leads.
    """
    arguments.choice("link", link, LINKS)
    shift = None if offset is None else arguments.vector("offset", offset)
    level = current_level()
    members = _members(level, room)
    shift = _clear_offset(level, members) if shift is None else shift

    copies = {obj: _copy(obj) for obj in members}
    made = _collections(room, copies)
    for obj, copy in copies.items():
        for owner, name in _pointers(copy):
            if (target := getattr(owner, name)) in copies:
                setattr(owner, name, copies[target])
        _retarget_nodes(copy, copies)
        if obj.parent in copies:
            copy.parent = copies[obj.parent]
            copy.matrix_parent_inverse = obj.matrix_parent_inverse
        else:
            _shift(copy, shift)
    for obj, copy in copies.items():
        if properties.is_portal(obj) and properties.portal(obj).destination not in copies:
            _link(obj, copy, link)
    bpy.context.view_layer.update()
    for copy in filter(properties.is_portal, copies.values()):
        naming.rename(copy)
    for obj, copy in copies.items():
        if obj.name in bpy.context.view_layer.objects and obj.hide_get():
            copy.hide_set(True)
    return made


def room_of(active: Object, selected: list[Object]) -> Collection | list[Object]:
    """What a selection means by a room: itself, or the collection of an object that is alone."""
    home = next((c for c in active.users_collection if not c.is_embedded_data), None)
    return home if home is not None and len(selected) < 2 else selected or [active]


def _members(level: Level, room: Any) -> list[Object]:
    """A room's objects, their children, and the doors in its walls. Players stay behind."""
    if isinstance(room, Collection):
        given = list(room.all_objects)
    elif isinstance(room, Iterable) and not isinstance(room, str):
        given = [arguments.blender_object("each of room", obj) for obj in room]
    else:
        raise UserError(f"room must be a collection or a list of objects, not {room!r}")
    roles = level.roles
    for obj in given:
        if obj.session_uid not in roles.objects:
            raise UserError(f'"{obj.name}" is not in the current scene')
    found = dict.fromkeys(given)
    found |= {portal: None for obj in given for _, portal in OPENING.on(obj) if portal}
    doors = {
        obj: level.portals.openings[key]
        for key, obj in roles.portals.items()
        if key in level.portals.openings and key not in roles.copies and obj not in found
    }
    for portal, around in cutting.surroundings(level, list(doors), []).items():
        near = any(obj in found for obj, _ in around)
        if near and not found.keys().isdisjoint(cutting.walls_at(doors[portal], around)):
            found[portal] = None
    found |= {reading.front_of(obj): None for obj in found if properties.is_portal(obj)}

    def is_wanted(obj: Object) -> bool:
        line = [obj]
        while line[-1].parent is not None:
            line.append(line[-1].parent)
        is_player = any(
            properties.is_traveller(o) and properties.traveller(o).kind == "PLAYER" for o in line
        )
        return not (is_player or generated.is_generated(obj) or found.keys().isdisjoint(line))

    members = list(filter(is_wanted, roles.objects.values()))
    if not members:
        raise UserError("The room has nothing to copy")
    return members


def clear_offset(level: Level, room: Collection | Iterable[Object]) -> Array:
    """Where `duplicate_room` puts a copy by default."""
    return _clear_offset(level, _members(level, room))


def _clear_offset(level: Level, members: Iterable[Object]) -> Array:
    """The least move along X that takes some objects past all that is level with them."""
    keys = {obj.session_uid for obj in members}
    items = [item for item in level.geometry.static.items if np.isfinite(item.corners).all()]
    own = [item.corners for item in items if item.owner in keys]
    gap = _GAP * units.metre()
    if not own:
        return np.array((gap, 0.0, 0.0))
    low, high = np.vstack(own).min(axis=0), np.vstack(own).max(axis=0)
    boxes = ((item.corners.min(axis=0), item.corners.max(axis=0)) for item in items)
    spans = sorted((a[0], b[0]) for a, b in boxes if (a <= high)[1:].all() and (b >= low)[1:].all())
    shift = 0.0
    for start, end in spans:
        if start < high[0] + shift + gap:
            shift = max(shift, end + gap - low[0])
    return np.array((shift, 0.0, 0.0))


def _copy(obj: Object) -> Object:
    copy: Any = obj.copy()
    if obj.data is not None:
        copy.data = obj.data.copy()
    return copy


def _collections(room: Any, copies: dict[Object, Object]) -> Collection:
    """A collection beside the room's, with the same collections inside it, holding the copies."""
    scene, placed = bpy.context.scene, set()

    def copy_of(source: Collection) -> Collection:
        made = bpy.data.collections.new(source.name)
        made.color_tag, made.hide_render = source.color_tag, source.hide_render
        made.hide_viewport = source.hide_viewport
        if properties.is_sector(source):
            build.make_sector(made)
        for obj in filter(copies.__contains__, source.objects):
            made.objects.link(copies[obj])
            placed.add(obj)
        for child in source.children:
            made.children.link(copy_of(child))
        return made

    everywhere = [scene.collection, *scene.collection.children_recursive]
    if isinstance(room, Collection) and not room.is_embedded_data:
        made = copy_of(room)
        parents = [c for c in everywhere if room in c.children[:]]
    else:
        made = bpy.data.collections.new("Room")
        # So that it stays in the room's sector.
        parents = [c for c in next(iter(copies)).users_collection if c in everywhere]
        while parents and not properties.is_sector(parents[0]):
            parents = [c for c in everywhere if parents[0] in c.children[:]]
    editable = (c for c in parents if not (c.library or c.override_library))
    next(editable, scene.collection).children.link(made)
    for obj in copies.keys() - placed:
        made.objects.link(copies[obj])
    return made


def _pointers(obj: Object) -> Iterator[tuple[Any, str]]:
    yield from properties.object_pointers(obj)
    for owner in (*obj.modifiers, *obj.constraints):
        for about in owner.bl_rna.properties:
            if about.type == "POINTER" and not about.is_readonly:
                yield owner, about.identifier


def _retarget_nodes(copy: Object, copies: dict[Object, Object]) -> None:
    for modifier in copy.modifiers:
        tree: Any = getattr(modifier, "node_group", None)
        for socket in tree.interface.items_tree if tree else ():
            takes_object = getattr(socket, "socket_type", "") == "NodeSocketObject"
            is_input = takes_object and socket.in_out == "INPUT"
            if is_input and (target := compat.get_input(modifier, socket.name)) in copies:
                compat.set_input(modifier, socket.name, copies[target])


def _shift(copy: Object, shift: Array) -> None:
    carry = copy.parent.matrix_world @ copy.matrix_parent_inverse if copy.parent else Matrix()
    move = carry.to_3x3().inverted_safe() @ Vector(shift.tolist())
    # Keyframes would put its location back.
    if copy.animation_data:
        copy.delta_location += move
    else:
        copy.location += move


def _link(original: Object, copy: Object, link: str) -> None:
    if link == "SAME" or properties.is_mirror(original):
        return
    build.unlink(copy)
    if link == "ORIGINAL" and build.destination(original) is None and original.library is None:
        build.link(original, copy)
