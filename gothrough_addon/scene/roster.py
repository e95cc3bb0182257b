"""Which of a scene's objects play which part."""

from collections.abc import Iterator

from bpy.types import Collection, Depsgraph, LayerCollection, Object

from . import properties
from .changes import Changes


class Roster:
    """Objects by `session_uid`. `carriers` gives each traveller and descendant its traveller."""

    def __init__(self) -> None:
        self.objects: dict[int, Object] = {}
        self.portals: dict[int, Object] = {}
        self.travellers: dict[int, Object] = {}
        self.carriers: dict[int, int] = {}
        self.warps: dict[int, Object] = {}
        self.mirrors: set[int] = set()
        #: The collections that are sectors, by `session_uid`, and the sector of each object in one.
        self.sector_collections: dict[int, Collection] = {}
        self._sectors: dict[int, int] = {}
        self._keyed_sectors: dict[int, int] = {}
        #: Whether keyframes choose links and sectors. In a simulation they do not.
        self.follows_keys = True
        #: Counts the times that any object's part has changed.
        self.version = 0
        self._collections: list[Collection] = []
        self._in_shown_collections: set[int] = set()

    def sector_of(self, key: int) -> int:
        """The sector that an object starts in, or 0. What a traveller carries is in its sector."""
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
        obj = self.objects[key]
        return key in self._in_shown_collections and not (obj.hide_viewport or obj.hide_get())

    def update(self, depsgraph: Depsgraph, changes: Changes) -> None:
        scene = depsgraph.scene.original
        if changes.visibility:
            shown = list(_shown_collections(depsgraph.view_layer.layer_collection))
            if changes.members or shown != self._collections:
                self._collections = shown
                self._in_shown_collections = {o.session_uid for c in shown for o in c.objects}
        if changes.members or any(self._recast(key) for key in changes.touched):
            self.objects = {obj.session_uid: obj for obj in scene.objects}
            ours = {key: obj for key, obj in self.objects.items() if properties.has_settings(obj)}
            self.portals = {key: obj for key, obj in ours.items() if properties.is_portal(obj)}
            self.travellers = {
                key: obj for key, obj in ours.items() if properties.is_traveller(obj)
            }
            self.warps = {key: obj for key, obj in ours.items() if properties.is_warp(obj)}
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

    def _recast(self, key: int) -> bool:
        obj = self.objects.get(key)
        return obj is not None and (
            properties.is_portal(obj) != (key in self.portals)
            or properties.is_traveller(obj) != (key in self.travellers)
            or properties.is_warp(obj) != (key in self.warps)
            or properties.is_mirror(obj) != (key in self.mirrors)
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


def _shown_collections(layer: LayerCollection) -> Iterator[Collection]:
    if not (layer.hide_viewport or layer.collection.hide_viewport):
        if not layer.exclude:
            yield layer.collection
        for child in layer.children:
            yield from _shown_collections(child)
