"""Making a portal follow its wall, and recording the walls that it is in."""

import zlib
from collections.abc import Iterable
from typing import Any

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ...blender.convert import gather, to_array
from ...settings import properties
from . import reading


def follow(portal: Object, wall: Object) -> None:
    """Make the front of a door the child of a wall."""
    bpy.context.view_layer.update()
    state = properties.door(portal)
    state.follows_wall = True
    reparent(portal, wall)
    state.parent_name = ""
    record(portal, [row.name for row in state.walls if row.is_cut])
    # The upkeep then notes the wall's size, before a script can change it.
    bpy.context.view_layer.update()


def let_go(portal: Object) -> None:
    """Leave a door where it is, to follow its wall no longer."""
    bpy.context.view_layer.update()
    front = reading.front_of(portal)
    state = properties.door(front)
    if state.follows_wall:
        reparent(front, None)
        state.follows_wall, state.parent_name = False, ""
        record(front, [r.name for r in state.walls if r.is_cut])


def wall_of(portal: Object) -> Object | None:
    """The wall that a portal follows."""
    settings = properties.portal(portal)
    return portal.parent if settings.door.follows_wall and not settings.is_back else None


def world_matrix(obj: Object) -> Matrix:
    """An object's matrix in the world. Blender's own is out of date while it is disabled."""
    if obj.constraints or obj.parent_type != "OBJECT":
        return obj.matrix_world.copy()
    if obj.parent is None:
        return obj.matrix_basis.copy()
    return world_matrix(obj.parent) @ obj.matrix_parent_inverse @ obj.matrix_basis


def reparent(obj: Object, parent: Object | None) -> None:
    """Change an object's parent without moving it. Under a parent it keeps its own transform."""
    to_world = world_matrix(obj)
    obj.parent, obj.parent_type = parent, "OBJECT"
    if parent is None:
        obj.matrix_parent_inverse, obj.matrix_world = Matrix(), to_world
    else:
        carry = to_world @ obj.matrix_basis.inverted_safe()
        obj.matrix_parent_inverse = world_matrix(parent).inverted_safe() @ carry


def fingerprint(wall: Object) -> str:
    """Text that differs once a wall has been scaled, or its mesh has changed."""
    found = zlib.crc32((to_array(world_matrix(wall).to_scale()).round(3) + 0.0).tobytes())
    if wall.type == "MESH":
        mesh: Any = wall.data
        found = zlib.crc32(gather(mesh.vertices, "co", np.float32, 3).tobytes(), found)
        found = zlib.crc32(gather(mesh.loops, "vertex_index", np.int32).tobytes(), found)
    return f"{found:08x}"


def record(portal: Object, cut: Iterable[str]) -> None:
    """Note the wall that a portal follows, and those that are to have a hole for it, by name."""
    state, own = properties.door(portal), wall_of(portal)
    names = dict.fromkeys([own.name] if own else (), False) | dict.fromkeys(cut, True)
    state.walls.clear()
    for name, is_cut in names.items():
        row, wall = state.walls.add(), bpy.data.objects.get(name)
        row.name, row.is_cut, row.fingerprint = name, is_cut, fingerprint(wall) if wall else ""
