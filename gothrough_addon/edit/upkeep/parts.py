"""Giving a portal that was copied or appended its rim and its other side."""

from typing import Any

from bpy.types import Object
from mathutils import Matrix

from ...blender import compat
from ...settings import properties
from ..placing import reading, rims, walls
from .inventory import Inventory, is_editable, is_new


def complete_sides(inventory: Inventory, portals: list[Object]) -> list[Object]:
    """Point the two sides of each doorway at each other. Gives the sides that had to be added."""
    added, sources = [], {}
    # Backs first, since it is they that know their front.
    for portal in sorted(portals, key=lambda obj: not properties.portal(obj).is_back):
        settings, other = properties.portal(portal), properties.door(portal).other_side
        if other is not None and not (properties.is_portal(other) and is_editable(other)):
            other = None
        partner = other and properties.door(other).other_side
        if other is not None and not inventory.has(other):
            if not is_new(portal) or partner != portal:
                other = None
            else:
                inventory.move(other, inventory.collections(portal))
                added.append(other)
        elif other is not None and is_new(portal) and partner not in (None, portal):
            model, other = other, _copy_side(inventory, portal, other)
            sources[other] = model
            added.append(other)
        elif settings.is_back:
            if is_new(portal) and partner == portal and other is not None and portal.parent is None:
                # Make Instances Real clears parents.
                walls.reparent(portal, other)
            other = _front(inventory, portal)
        elif other is not None and (partner != portal or other.parent != portal):
            other = None
        _pair(portal, other)
    _link_copies(sources)
    return added


def _front(inventory: Inventory, back: Object) -> Object | None:
    front = back.parent
    if front is None or not (inventory.has(front) and properties.is_portal(front)):
        return None
    taken = properties.door(front).other_side
    if not is_editable(front) or (taken != back and inventory.has(taken) and taken.parent == front):
        return None
    # What is hidden is not evaluated, so its place cannot be asked.
    return front if not back.visible_get() or reading.are_together(back, front) else None


def _pair(portal: Object, other: Object | None) -> None:
    state = properties.door(portal)
    was = state.other_side
    if was is not None and was != other and properties.door(was).other_side == portal:
        properties.door(was).other_side = None
    for side, partner in ((portal, other), (other, portal)):
        if side is not None and properties.door(side).other_side != partner:
            properties.door(side).other_side = partner


def _copy_side(inventory: Inventory, portal: Object, model: Object) -> Object:
    """The copy of one side becomes the front, since it is the one that the user is holding."""
    source = properties.door(model).other_side
    settings = properties.portal(portal)
    if settings.is_back:
        front = properties.door(model)
        settings.is_back, settings.door.follows_wall = False, front.follows_wall
        walls.reparent(portal, model.parent)
        cut = (row.name for row in (*front.walls, *settings.door.walls) if row.is_cut)
        walls.record(portal, list(cut))
    back: Any = model.copy()
    if portal.data != source.data:
        back.data = model.data.copy()
    inventory.move(back, inventory.collections(portal))
    back.parent, back.parent_type = portal, "OBJECT"
    back.matrix_basis = model.matrix_world
    back.matrix_parent_inverse = source.matrix_world.inverted_safe()
    own = properties.portal(back)
    own.is_back, own.door.follows_wall, own.door.other_side = True, False, None
    own.door.parent_name = ""
    if model.parent != source:
        own.door.walls.clear()
    return back


def _link_copies(sources: dict[Object, Object]) -> None:
    """Link new backs as Blender would have, had they been selected with their fronts.

    `sources` gives the object that each back is a copy of.
    """
    copies = {sources[back]: back for back in sources}
    copies |= {properties.door(sources[back]).other_side: back.parent for back in sources}
    for side in copies.values():
        if (target := properties.portal(side).destination) in copies:
            properties.portal(side).destination = copies[target]


def complete_rim(inventory: Inventory, portal: Object) -> None:
    """A rim cannot be selected, so Blender neither copies it nor moves it between collections."""
    state, own = properties.door(portal), inventory.rims.get(portal, [])
    rim, model = next(filter(inventory.has, own), None), state.rim
    if rim is None and model is not None and rims.BORDER.on(model):
        if model in own:
            # One that was here before has been deleted by the user.
            rim = model if is_new(portal) else None
        elif is_new(portal):
            rim = model.copy()
            rim.name, rim.data = f"{portal.name} Rim", model.data.copy()
            compat.set_input(rims.BORDER.on(rim)[0][0], "Portal", portal)
            inventory.rims[portal].append(rim)
    if rim is not None:
        if is_new(portal) and not rim.hide_select:
            # Appending and pasting make it selectable.
            rim.hide_select = True
        if rim.parent != portal:
            rim.parent, rim.matrix_parent_inverse = portal, Matrix()
        if set(inventory.collections(rim)) != set(inventory.collections(portal)):
            inventory.move(rim, inventory.collections(portal))
    if state.rim != rim:
        state.rim = rim
