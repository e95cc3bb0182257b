"""The file's doors and their parts, found in one pass over its objects."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import bpy
from bpy.types import ID, Collection, Object

from ...blender import generated
from ...settings import properties
from ..placing import rims
from ..placing.cut_nodes import OPENING


def is_editable(block: ID) -> bool:
    return not (block.library or block.override_library)


def is_new(portal: Object) -> bool:
    """Whether a portal has just been made, copied or appended, and has had no upkeep yet."""
    return properties.door(portal).owner != portal.session_uid


class Inventory:
    """It lists only what may be edited. `cuts` and `rims` are by the portal that they follow."""

    def __init__(self) -> None:
        # `users_collection` would search every collection for each object.
        self._collections: dict[Object, list[Collection]] = defaultdict(list)
        for collection in (*bpy.data.collections, *(scene.collection for scene in bpy.data.scenes)):
            for obj in collection.objects:
                self._collections[obj].append(collection)
        self.portals: list[Object] = []
        self.cuts: dict[Object | None, list[tuple[Object, Any]]] = defaultdict(list)
        self.rims: dict[Object | None, list[Object]] = defaultdict(list)
        for obj in bpy.data.objects:
            is_portal = properties.is_portal(obj)
            if (is_portal or obj.modifiers) and is_editable(obj):
                if is_portal and not generated.is_generated(obj):
                    self.portals.append(obj)
                for modifier, portal in OPENING.on(obj):
                    self.cuts[portal].append((obj, modifier))
                for _, portal in rims.BORDER.on(obj):
                    self.rims[portal].append(obj)

    def collections(self, obj: Object) -> list[Collection]:
        return self._collections.get(obj, [])

    def has(self, obj: Object | None) -> bool:
        """Whether an object is in a collection. One that was deleted may linger in none."""
        return bool(self._collections.get(obj))  # pyright: ignore[reportArgumentType]

    def named(self, name: str) -> Object | None:
        obj = bpy.data.objects.get(name)
        return obj if self.has(obj) else None

    def move(self, obj: Object, collections: Iterable[Collection]) -> None:
        """Have an object in just these collections, as far as they can be edited."""
        old, new = self.collections(obj), list(filter(is_editable, collections))
        for collection in new:
            if collection not in old:
                collection.objects.link(obj)
        for collection in old:
            if collection not in new and is_editable(collection):
                collection.objects.unlink(obj)
        self._collections[obj] = new

    def cut_walls(self, portal: Object) -> list[Object]:
        return list(dict.fromkeys(w for w, _ in self.cuts.get(portal, ()) if self.has(w)))
