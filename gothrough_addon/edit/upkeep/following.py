"""Doors that follow their parent: a wall, or the front of a doorway."""

import numpy as np
from bpy.types import Object

from ...blender.convert import to_array, to_matrix
from ...core.geometry import maps
from ...errors import UserError
from ...settings import properties
from ..placing import reading, sections, walls
from .inventory import Inventory, is_new


def _follows(portal: Object) -> bool:
    return properties.door(portal).follows_wall or properties.portal(portal).is_back


def _homes(inventory: Inventory, obj: Object) -> str:
    return "\n".join(sorted(collection.name for collection in inventory.collections(obj)))


def remember(inventory: Inventory, portal: Object) -> None:
    state, parent = properties.door(portal), portal.parent
    if parent is not None and _follows(portal):
        state.parent_name, state.parent_scale = parent.name, parent.scale
        state.parent_inverse = to_array(portal.matrix_parent_inverse).ravel().tolist()
        state.parent_collections = _homes(inventory, parent)
    elif state.parent_name:
        state.parent_name = ""


def keep_place(inventory: Inventory, portal: Object) -> None:
    """Leave a door where it was when its parent has gone. Blender would let it jump back."""
    state, parent = properties.door(portal), portal.parent
    if not (state.parent_name and _follows(portal)):
        return
    was = inventory.named(state.parent_name)
    if parent is not None and not inventory.has(parent):
        walls.reparent(portal, None)
    elif not is_new(portal) and was is not None and parent != was:
        # The user has cleared or changed the parent.
        if state.follows_wall and not properties.portal(portal).is_back:
            state.follows_wall = False
            walls.record(portal, [row.name for row in state.walls if row.is_cut])
    elif not is_new(portal) and parent is None:
        portal.matrix_world = to_matrix(to_array(state.to_world).reshape(4, 4))


def was_beside_parent(inventory: Inventory, portal: Object) -> bool:
    """Whether a door is in the collections in which its parent was last seen."""
    return _homes(inventory, portal) == properties.door(portal).parent_collections


def keep_collections(inventory: Inventory, portal: Object) -> None:
    """Take a door along when its parent is moved out of the collections that they shared."""
    state, parent = properties.door(portal), portal.parent
    if parent is not None and _follows(portal) and parent.name == state.parent_name:
        shared = was_beside_parent(inventory, portal)
        if (
            shared
            and inventory.has(parent)
            and _homes(inventory, parent) != _homes(inventory, portal)
        ):
            inventory.move(portal, inventory.collections(parent))


def keep_size(portal: Object) -> bool:
    """Take back the stretch that a door got when its wall was scaled without it.

    False means that the wall has no size just now, so what was last seen must be kept.
    """
    state, wall = properties.door(portal), walls.wall_of(portal)
    if wall is None or not state.parent_name:
        return True
    was, now = np.abs(to_array(state.parent_scale)), np.abs(to_array(wall.scale))
    to_world, inverse = to_array(wall.matrix_world), to_array(portal.matrix_parent_inverse)
    if not np.isfinite(to_world).all() or abs(np.linalg.det(to_world)) < 1e-18:
        return False
    # Applying the wall's scale, or parenting anew, sets another inverse and stretches nothing.
    is_applied = not np.array_equal(inverse.ravel(), state.parent_inverse)
    if is_applied or np.allclose(was, now, 1e-5, 0.0) or wall.animation_data or not was.all():
        return True
    if portal.select_get() and wall.select_get():
        return True
    try:
        door = reading.opening_of(portal)
    except UserError:
        return False
    axes = to_world[:3, :3]
    shrink = axes @ np.diag(was / now) @ np.linalg.inv(axes)
    normal, up = maps.unit(door.normal @ np.linalg.inv(shrink)), shrink @ door.frame[:3, 2]
    # A door that is askew to the wall's axes is turned by the stretch, as its wall is.
    turn = door.frame[:3, :3] @ sections.upright_frame(normal, up, np.zeros(3))[:3, :3].T
    correction, foot = np.identity(4), door.frame[:3, 3]
    correction[:3, :3] = turn @ shrink
    correction[:3, 3] = foot - correction[:3, :3] @ foot
    portal.matrix_parent_inverse = to_matrix(
        maps.inverse(to_world) @ correction @ to_world @ inverse
    )
    return True
