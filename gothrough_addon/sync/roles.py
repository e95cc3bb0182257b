"""Which of a scene's objects play which part."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from bpy.types import Collection, Depsgraph, LayerCollection, Object

from ..arguments import FURTHEST
from ..settings import properties
from . import instancing
from .changes import Changes
from .instancing import InstancedPortal

#: Past every `session_uid`.
_FIRST_COPY = 2**32


class ObjectRoles:
    """The scene's objects by key, which is their `session_uid`, and what each is to GoThrough.

    This is the one way from a record's key back to Blender's object. `carriers` gives each
    traveller and descendant its traveller.

    A portal or warp in a collection instance has a key of its own, which is not in `objects`. In
    `portals` and `warps` it gives the object that it is a copy of.
    """

    def __init__(self) -> None:
        self.objects: dict[int, Object] = {}
        self.portals: dict[int, Object] = {}
        self.travellers: dict[int, Object] = {}
        self.carriers: dict[int, int] = {}
        self.warps: dict[int, Object] = {}
        self.mirrors: set[int] = set()
        #: Zones, and the objects that have rules.
        self.ruled: dict[int, Object] = {}
        self.cameras: dict[int, Object] = {}
        self.copies: dict[int, InstancedPortal] = {}
        #: The instance at which there came to be too many copies.
        self.overflow: Object | None = None
        self._copy_keys: dict[tuple[int, ...], int] = {}
        self._copies_of: dict[int, list[int]] = {}
        self._instancing: dict[int, tuple[Object, tuple[object, ...]]] = {}
        #: The collections that are sectors, by `session_uid`, and the sector of each object in one.
        self.sector_collections: dict[int, Collection] = {}
        self._sectors: dict[int, int] = {}
        self._keyed_sectors: dict[int, int] = {}
        #: Objects whose transform is not finite, or is past the limit. They are left out of all.
        self.misplaced: set[int] = set()
        #: Whether keyframes choose links and sectors. In a simulation they do not.
        self.follows_keys = True
        #: Counts the times that any object's part has changed.
        self.version = 0
        #: Objects that were reported while they were not in the scene, as those of instances are.
        self._outsiders: set[int] = set()
        self._collections: list[Collection] = []
        self._in_shown_collections: set[int] = set()

    def holder_key(self, key: int) -> int:
        """The key of the scene's object that shows something: itself, or a copy's instance."""
        return self.copies[key].holders[0].session_uid if key in self.copies else key

    def holder(self, key: int) -> Object:
        return self.objects[self.holder_key(key)]

    def name(self, key: int) -> str:
        own = self.holder(key).name
        return f"{own} > {self.copies[key].source.name}" if key in self.copies else own

    def find(self, target: Object, near: int) -> int | None:
        """The key of the `target` that a portal means.

        That is the one in its own instance, or else the scene's, or else the only copy.
        """
        uid = target.session_uid
        path = self.copies[near].path if near in self.copies else ()
        for length in range(len(path) - 1, 0, -1):
            if (key := self._copy_keys.get((*path[:length], uid))) in self.copies:
                return key
        if uid in self.objects:
            return uid
        found = self._copies_of.get(uid, [])
        within = [key for key in found if self.copies[key].path[: len(path) - 1] == path[:-1]]
        found = within or found
        return found[0] if len(found) == 1 else None

    def is_copied(self, obj: Object) -> bool:
        return obj.session_uid in self._copies_of

    def sector_of(self, key: int) -> int:
        """The sector that an object starts in, or 0. What a traveller carries is in its sector."""
        key = self.holder_key(key)
        key = self.carriers.get(key, key)
        return self._keyed_sectors.get(key, self._sectors.get(key, 0))

    def home_of(self, key: int) -> Collection | None:
        """The sector whose collection holds an object, whatever its keyframes say."""
        return self.sector_collections.get(self._sectors.get(key, 0))

    def _keyed_sector(self, obj: Object) -> int | None:
        keyed = self.follows_keys and properties.has_settings(obj) and properties.keyed_sector(obj)
        if not keyed:
            return None
        key = keyed.sector.session_uid if keyed.sector else 0
        return key if key in self.sector_collections else 0

    def shows(self, key: int) -> bool:
        """Whether the view layer shows an object.

        Blender's `visible_get` would also ask whichever viewport is current, with its local view.
        """
        key = self.holder_key(key)
        return key not in self.misplaced and self.is_visible(key)

    def shown(self, keys: Iterable[int]) -> list[int]:
        """Those of some of the scene's own objects that it `shows`, with few calls for each."""
        able, objects = self._in_shown_collections - self.misplaced, self.objects
        found = [(key, objects[key]) for key in keys if key in able]
        return [key for key, obj in found if not (obj.hide_viewport or obj.hide_get())]

    def is_in_shown_collection(self, key: int) -> bool:
        return key in self._in_shown_collections

    def is_visible(self, key: int) -> bool:
        """As `shows`, for one of the scene's objects, wherever it is."""
        obj = self.objects[key]
        return key in self._in_shown_collections and not (obj.hide_viewport or obj.hide_get())

    def update(self, depsgraph: Depsgraph, changes: Changes) -> None:
        scene = depsgraph.scene.original
        # Blender does not always report the collection that a new object has gone into.
        if new := {key for key in changes.touched if key not in self.objects} - self._outsiders:
            self._outsiders |= new
            changes = replace(changes, members=True, visibility=True)
        if changes.visibility:
            shown = list(_shown_collections(depsgraph.view_layer.layer_collection))
            if changes.members or shown != self._collections:
                self._collections = shown
                self._in_shown_collections = {o.session_uid for c in shown for o in c.objects}
        if changes.members or any(self._has_new_role(key) for key in changes.touched):
            self.objects = {obj.session_uid: obj for obj in scene.objects}
            self.misplaced = {key for key, obj in self.objects.items() if is_misplaced(obj)}
            self.cameras = {key: obj for key, obj in self.objects.items() if obj.type == "CAMERA"}
            ours = {key: obj for key, obj in self.objects.items() if properties.has_settings(obj)}
            self.portals = {key: obj for key, obj in ours.items() if properties.is_portal(obj)}
            self.travellers = {
                key: obj for key, obj in ours.items() if properties.is_traveller(obj)
            }
            self.warps = {key: obj for key, obj in ours.items() if properties.is_warp(obj)}
            self.ruled = {key: obj for key, obj in ours.items() if properties.is_ruled(obj)}
            self._find_copies()
            self.mirrors = {key for key, obj in self.portals.items() if properties.is_mirror(obj)}
            # Parents come first, so the innermost sector has the last word.
            sectors = filter(properties.is_sector, scene.collection.children_recursive)
            self.sector_collections = {sector.session_uid: sector for sector in sectors}
            self._sectors = {
                obj.session_uid: key
                for key, sector in self.sector_collections.items()
                for obj in sector.all_objects
            }
            keyed = ((key, self._keyed_sector(obj)) for key, obj in ours.items())
            self._keyed_sectors = {key: sector for key, sector in keyed if sector is not None}
            found = ((key, self._carrier(obj)) for key, obj in self.objects.items())
            self.carriers = {key: carrier for key, carrier in found if carrier is not None}
            self.version += 1

    def _find_copies(self) -> None:
        search, holders = (
            instancing.InstanceSearch(),
            list(filter(instancing.instanced, self.objects.values())),
        )
        found = search.copies(holders)
        self.copies, self._copies_of = {}, defaultdict(list)
        for copy in islice(found, instancing.MOST_COPIES):
            key = self._copy_keys.setdefault(copy.path, _FIRST_COPY + len(self._copy_keys))
            self.copies[key] = copy
            self._copies_of[copy.source.session_uid].append(key)
            (self.warps if properties.is_warp(copy.source) else self.portals)[key] = copy.source
        self.overflow = next((copy.holders[0] for copy in found), None)
        watched = (*holders, *search.members.values())
        self._instancing = {obj.session_uid: (obj, instancing.part_of(obj)) for obj in watched}

    def _has_new_role(self, key: int) -> bool:
        watched = self._instancing.get(key)
        if watched is not None and instancing.part_of(watched[0]) != watched[1]:
            return True
        obj = self.objects.get(key)
        return obj is not None and (
            (watched is None and instancing.instanced(obj) is not None)
            or properties.is_portal(obj) != (key in self.portals)
            or properties.is_traveller(obj) != (key in self.travellers)
            or properties.is_warp(obj) != (key in self.warps)
            or properties.is_ruled(obj) != (key in self.ruled)
            or properties.is_mirror(obj) != (key in self.mirrors)
            or is_misplaced(obj) != (key in self.misplaced)
            or self._carrier(obj) != self.carriers.get(key)
            or self._keyed_sector(obj) != self._keyed_sectors.get(key)
        )

    def _carrier(self, obj: Object | None) -> int | None:
        """The topmost traveller among an object and its ancestors."""
        found = None
        while self.travellers and obj is not None:
            if obj.session_uid in self.travellers:
                found = obj.session_uid
            obj = obj.parent
        return found


def is_misplaced(obj: Object) -> bool:
    """Whether an object's matrix has a number that would spoil every sum that it enters."""
    matrix = obj.matrix_world
    return not abs(matrix.median_scale) + matrix.translation.length <= 2.0 * FURTHEST


def _shown_collections(layer: LayerCollection) -> Iterator[Collection]:
    if not (layer.hide_viewport or layer.collection.hide_viewport):
        if not layer.exclude:
            yield layer.collection
        for child in layer.children:
            yield from _shown_collections(child)
