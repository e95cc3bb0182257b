"""Which doors an edit concerns, and the order of their repairs."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager

import bpy
from bpy.types import ID, Depsgraph, Object

from ...settings import properties
from ...sync import numbering
from ...sync.level import Level
from ..placing import naming
from ..placing.cut_nodes import OPENING
from . import appending, deleting, following, mirroring, parts, pointers, refitting
from .inventory import Inventory, is_new


class Upkeep:
    """The upkeep of one open file. It holds only `session_uid`s, which outlast an undo."""

    def __init__(self) -> None:
        self.undo_guard = pointers.UndoGuard()
        self._deleted = deleting.DeletedDoors()
        #: For each portal, what it stands in and is made of; and for each wall, its portals.
        self._ties: dict[int, tuple[object, ...]] = {}
        self._doors_in: dict[int, set[int]] = {}
        self._destinations: dict[int, object] = {}
        self._touched: set[int] = set()
        self._reshaped: set[int] = set()
        #: They are kept, since a redo brings them back.
        self._strays: set[int] = set()
        self._selected: set[int] = set()
        self._has_new_selection = False
        self._count = 0
        self._has_new_members = False
        self._doubts_all = True

    def open(self) -> None:
        """Take over a file's portals, whose keys are not those that they were saved with."""
        inventory, owners = Inventory(), {0}
        for portal in filter(inventory.has, inventory.portals):
            state = properties.door(portal)
            # Two have one owner if a copy was made without the add-on. It has the later name.
            if state.owner not in owners:
                owners.add(state.owner)
                state.owner = portal.session_uid

    def doubt_all(self) -> None:
        self._doubts_all = True

    def note(self, depsgraph: Depsgraph) -> None:
        for update in depsgraph.updates:
            obj = update.id.original
            if isinstance(obj, Object):
                key = obj.session_uid
                if properties.is_portal(obj):
                    self._touched.add(key)
                    if update.is_updated_geometry:
                        self._reshaped.add(key)
                elif key in self._doors_in:
                    self._touched |= self._doors_in[key]
                elif obj.modifiers and OPENING.on(obj):
                    self._has_new_members = True
        if self._ties:
            count = len(bpy.data.objects) + len(bpy.data.collections)
            self._has_new_members |= depsgraph.id_type_updated("COLLECTION") or count != self._count
            self._count = count
        if self._doors_in:
            selected = {obj.session_uid for obj in depsgraph.view_layer.objects.selected if obj}
            self._has_new_selection |= selected != self._selected
            self._selected = selected

    def note_append(self, asked: list[ID], brought: list[ID]) -> None:
        self._strays |= appending.strays(asked, brought)

    @property
    def is_due(self) -> bool:
        flags = self._doubts_all, self._has_new_members, self._has_new_selection
        return any(flags) or bool(self._touched)

    def saving(self) -> AbstractContextManager[None]:
        return pointers.without(set(filter(deleting.is_deleted, bpy.data.objects)))

    def repair(self, level: Callable[[], Level]) -> None:
        """Make good what has been noted. `level` gives the context's, if that is needed.

        Within a `poll` or a `draw` nothing may be written, and it stays due.
        """
        inventory = Inventory()
        if not all(map(_is_writable, inventory.portals[:1])):
            return
        touched, reshaped, doubts_all = self._touched, self._reshaped, self._doubts_all
        self._touched, self._reshaped = set(), set()
        self._doubts_all = self._has_new_members = self._has_new_selection = False
        if self._strays:
            appending.remove(self._strays)
            inventory = Inventory()
        self._come_and_go(inventory)
        alive = list(filter(inventory.has, inventory.portals))
        if not alive:
            return
        due = [
            portal
            for portal in alive
            if portal.mode == "OBJECT"
            and (
                doubts_all
                or portal.session_uid in touched
                or self._ties.get(portal.session_uid) != _ties(inventory, portal)
            )
        ]
        OPENING.upgrade()
        update = bpy.context.view_layer.update
        update()
        for portal in due:
            following.keep_place(inventory, portal)
        update()
        for portal in due:
            mirroring.keep_front(portal, portal.session_uid in reshaped)
        update()
        due = [portal for portal in due if following.keep_size(portal)]
        update()
        added = parts.complete_sides(inventory, due)
        due += added
        update()
        refitting.refit(inventory, due, self.undo_guard, level)
        self.undo_guard.has_undone = False
        for portal in sorted(due, key=lambda portal: properties.portal(portal).is_back):
            following.keep_collections(inventory, portal)
            parts.complete_rim(inventory, portal)
        update()
        self._label([*alive, *added])
        self._remember(inventory, due)
        self._selected = {obj.session_uid for obj in bpy.context.view_layer.objects.selected if obj}
        appending.note_selection([*alive, *added], self._selected)

    def _come_and_go(self, inventory: Inventory) -> None:
        deleting.remove_leftovers(inventory)
        loose = [portal for portal in inventory.portals if not inventory.has(portal)]
        for portal in inventory.portals:
            if inventory.has(portal) and self._deleted.has_returned(portal):
                self._deleted.bring_back(inventory, portal, self.undo_guard)
        for portal in loose:
            if inventory.has(portal) or portal.use_fake_user:
                continue
            if not is_new(portal) or deleting.was_deleted(inventory, portal):
                self._deleted.take_away(inventory, portal)
            elif hosts := inventory.cut_walls(portal):
                # Its wall was appended by itself.
                inventory.move(portal, inventory.collections(hosts[0]))

    def _label(self, portals: list[Object]) -> None:
        """Bring the names and the numbers of links up to date."""
        links = {}
        for portal in portals:
            settings = properties.portal(portal)
            target = settings.destination and settings.destination.session_uid
            if self._destinations.get(portal.session_uid, 0) != target:
                links[portal.session_uid] = target
                # Opening or appending renames nothing: a study may know a portal by its name.
                is_known = portal.session_uid in self._destinations
                if settings.door.given_name and (is_known or not naming.is_route(portal)):
                    naming.rename(portal)
        self._destinations |= links
        if links:
            numbering.store(bpy.context.scene.objects, set(portals))

    def _remember(self, inventory: Inventory, portals: Iterable[Object]) -> None:
        for portal in portals:
            key = portal.session_uid
            mirroring.remember(portal)
            following.remember(inventory, portal)
            self._ties[key] = _ties(inventory, portal)
            properties.door(portal).owner = key
            for wall in refitting.walls_of(inventory, portal):
                self._doors_in.setdefault(wall.session_uid, set()).add(key)


def _is_writable(portal: Object) -> bool:
    state = properties.door(portal)
    try:
        state.owner = state.owner
    except AttributeError:
        return False
    return True


def _ties(inventory: Inventory, portal: Object) -> tuple[object, ...]:
    """It differs once a door, a part of it or its wall has come, gone or changed collections."""
    state = properties.door(portal)
    related = (portal, portal.parent, state.rim, state.other_side, *inventory.cut_walls(portal))
    return tuple(
        obj and (obj.session_uid, [c.session_uid for c in inventory.collections(obj)])
        for obj in (*related, *inventory.rims.get(portal, ()))
    )
