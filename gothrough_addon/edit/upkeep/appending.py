"""Leaving the neighbours behind when a room or a door is appended or pasted.

Blender brings all that an object points at. A door points at its destination, that at its wall,
and that at its other doors, so one room would bring the whole level.
"""

from collections import defaultdict
from collections.abc import Callable, Container

import bpy
from bpy.types import ID, Object

from ...settings import properties
from ...settings.rule_settings import POINTERS
from ..placing import rims, walls
from .inventory import Inventory


def strays(asked: list[ID], brought: list[ID]) -> set[int]:
    """The keys of the objects that came only as a door's wall, or as a door in another wall."""
    if not any(map(_is_portal, brought)):
        return set()
    uses: dict[ID, list[ID]] = defaultdict(list)
    for block, users in bpy.data.user_map(subset=brought).items():
        for user in users:
            uses[user].append(block)

    def reached(is_followed: Callable[[ID, ID], bool]) -> set[ID]:
        found, waiting = set(asked), list(asked)
        while waiting:
            user = waiting.pop()
            fresh = [
                block for block in uses[user] if block not in found and is_followed(user, block)
            ]
            found.update(fresh)
            waiting += fresh
        return found

    near = reached(lambda user, block: _belongs(user, block, ()))
    wanted = reached(lambda user, block: _belongs(user, block, near))
    extra = reached(lambda *_: True) - wanted
    return {block.session_uid for block in extra if isinstance(block, Object)}


def note_selection(portals: list[Object], selected: Container[int]) -> None:
    for portal in portals:
        state, wall = properties.door(portal), walls.wall_of(portal)
        state.selected = portal.session_uid in selected
        state.wall_selected = wall is not None and wall.session_uid in selected


def copied(pasted: list[ID]) -> list[ID]:
    """Of all that was pasted, the objects that may have been selected when it was copied."""
    objects = [block for block in pasted if isinstance(block, Object)]
    unselected = {obj for obj in objects if rims.BORDER.on(obj)}
    for portal in filter(properties.is_portal, objects):
        state, wall = properties.door(portal), walls.wall_of(portal)
        if not state.selected and _is_in_a_wall(portal):
            unselected.add(portal)
        if wall is not None and not state.wall_selected:
            unselected.add(wall)
    return [obj for obj in objects if obj not in unselected]


def _is_in_a_wall(portal: Object) -> bool:
    front = _front(portal)
    return properties.is_portal(front) and bool(properties.door(front).walls)


def _front(portal: Object) -> Object:
    return portal.parent if properties.portal(portal).is_back and portal.parent else portal


def _is_portal(block: ID) -> bool:
    return isinstance(block, Object) and properties.is_portal(block)


def _belongs(user: ID, block: ID, hosts: Container[ID | None]) -> bool:
    """Whether something is wanted for its user's sake. A door on one of `hosts` always is."""
    if not (isinstance(user, Object) and isinstance(block, Object) and _is_portal(user)):
        return True
    if block == walls.wall_of(user):
        return False
    if any(getattr(rule, name) == block for rule in properties.rules(user) for name in POINTERS):
        return True
    if not _is_portal(block) or block in (properties.door(user).other_side, user.parent):
        return True
    return not _is_in_a_wall(block) or _front(block).parent in hosts


def remove(keys: Container[int]) -> None:
    """Remove strays. The doors that pointed at them stay in place, and lead nowhere."""
    gone = {obj for obj in bpy.data.objects if obj.session_uid in keys}
    if not gone:
        return
    for portal in Inventory().portals:
        if properties.portal(portal).destination in gone:
            properties.portal(portal).destination = None
        if portal.parent in gone and portal not in gone:
            walls.reparent(portal, None)
    meshes = {obj.data for obj in gone if obj.data}
    bpy.data.batch_remove(list(gone))
    bpy.data.batch_remove([mesh for mesh in meshes if not mesh.users])
