"""Taking away the parts of a deleted portal, and bringing them back if it returns.

Blender only unlinks a deleted object that something points at. Removing it for good would leave
its links empty after an undo, and would destroy one that a script is moving between collections.
So it lingers under another name, is left out of saved files, and goes when a file is opened.
"""

import bpy
from bpy.types import Object

from ...blender import compat
from ...settings import properties
from . import following
from .inventory import Inventory, is_editable
from .pointers import RemovedCut, UndoGuard


def is_deleted(obj: Object) -> bool:
    return properties.has_settings(obj) and bool(properties.object_settings(obj).former_name)


def was_deleted(inventory: Inventory, portal: Object) -> bool:
    """As `is_deleted`. Older files say so by the Deleted input of a portal's holes."""
    cuts = inventory.cuts.get(portal, ())
    return is_deleted(portal) or any(compat.get_input(cut, "Deleted") for _, cut in cuts)


class DeletedDoors:
    """What each deleted portal took with it, by `session_uid`."""

    def __init__(self) -> None:
        self._cuts: dict[int, list[RemovedCut]] = {}
        self._backs: set[int] = set()

    def take_away(self, inventory: Inventory, portal: Object) -> None:
        """Close its holes, and take its rim and its back out of the scene."""
        state = properties.door(portal)
        removed = self._cuts.setdefault(portal.session_uid, [])
        removed += [RemovedCut(*cut) for cut in inventory.cuts.pop(portal, ())]
        for part in (portal, *inventory.rims.get(portal, ())):
            inventory.move(part, ())
            settings = properties.object_settings(part)
            if not settings.former_name:
                settings.former_name, part.name = part.name, f"{part.name} (deleted)"
        back = state.other_side
        # A back that was given a collection of its own is a door of that room.
        is_own = inventory.has(back) and back.parent == portal and is_editable(back)
        if is_own and following.was_beside_parent(inventory, back):
            self._backs.add(back.session_uid)
            self.take_away(inventory, back)

    def has_returned(self, portal: Object) -> bool:
        return portal.session_uid in self._cuts or is_deleted(portal)

    def bring_back(self, inventory: Inventory, portal: Object, guard: UndoGuard) -> None:
        state = properties.door(portal)
        self._backs.discard(portal.session_uid)
        removed = {cut.wall: cut for cut in self._cuts.pop(portal.session_uid, ())}
        # An undo may have gone back to before the hole was cut.
        wanted = sum(row.is_cut for row in state.walls)
        for wall in filter(lambda obj: obj.session_uid in removed, bpy.data.objects):
            cuts = inventory.cuts[portal]
            if len(cuts) < wanted and all(owner != wall for owner, _ in cuts):
                cuts.append((wall, removed[wall.session_uid].put_back(wall, portal)))
                guard.watch(wall, portal)
        for part in filter(None, (portal, state.rim)):
            if not inventory.has(part):
                inventory.move(part, inventory.collections(portal))
            if is_deleted(part):
                settings = properties.object_settings(part)
                part.name, settings.former_name = settings.former_name, ""
        back = state.other_side
        if back is not None and back.session_uid in self._backs and not inventory.has(back):
            inventory.move(back, inventory.collections(portal))
            self.bring_back(inventory, back, guard)


def remove_leftovers(inventory: Inventory) -> None:
    """Remove the holes and rims of portals that are no longer in the file."""
    for wall, modifier in inventory.cuts.pop(None, ()):
        wall.modifiers.remove(modifier)
    for rim in inventory.rims.get(None, ()):
        inventory.move(rim, ())


def purge() -> None:
    """Remove deleted portals for good. Only for a file that has no undo history yet."""
    inventory = Inventory()
    loose = [obj for obj in inventory.portals if not (inventory.has(obj) or obj.use_fake_user)]
    # A file of assets keeps objects in no collection, and the portals that they bring with them.
    if loose and any(o.use_fake_user and not inventory.has(o) for o in bpy.data.objects):
        loose = [portal for portal in loose if was_deleted(inventory, portal)]
    if loose:
        rims = [rim for portal in loose for rim in inventory.rims.get(portal, ())]
        bpy.data.batch_remove([*loose, *rims])
