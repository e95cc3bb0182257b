"""The portals and warps that collection instances show."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from bpy.types import Collection, Depsgraph, Object

from ..blender import generated
from ..blender.convert import to_array
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..settings import properties

MOST_COPIES = 2000
#: As deep as Blender nests instances.
_DEEPEST = 8


@dataclass(frozen=True)
class InstancedPortal:
    """A portal or warp inside a collection instance.

    `holders` lead from an object of the scene, through nested instances, to `source`.
    """

    holders: tuple[Object, ...]
    source: Object

    @property
    def path(self) -> tuple[int, ...]:
        return tuple(obj.session_uid for obj in (*self.holders, self.source))

    def source_to_world(self, depsgraph: Depsgraph) -> Array:
        """From where the source is modelled to where this copy is."""
        matrix = maps.IDENTITY
        for holder in self.holders:
            back = maps.translation(-to_array(holder.instance_collection.instance_offset))
            matrix = matrix @ to_array(holder.evaluated_get(depsgraph).matrix_world) @ back
        return matrix


def instanced(obj: Object) -> Collection | None:
    return obj.instance_collection if obj.instance_type == "COLLECTION" else None


class InstanceSearch:
    """Finds the portals in collection instances.

    Reads each collection once, however many instances it has.
    """

    def __init__(self) -> None:
        #: The objects that were looked at inside collections, by `session_uid`.
        self.members: dict[int, Object] = {}
        self._contents: dict[Collection, list[InstancedPortal]] = {}

    def copies(self, objects: Iterable[Object], depth: int = 0) -> Iterator[InstancedPortal]:
        for obj in objects:
            collection = instanced(obj)
            if collection and depth < _DEEPEST and not generated.is_generated(obj):
                for inner in self._within(collection, depth):
                    yield InstancedPortal((obj, *inner.holders), inner.source)

    def _within(self, collection: Collection, depth: int) -> list[InstancedPortal]:
        if collection not in self._contents:
            members = list(dict.fromkeys(_members(collection)))
            self.members |= {obj.session_uid: obj for obj in members}
            shown = [obj for obj in members if not obj.hide_viewport]
            found = [
                InstancedPortal((), o)
                for o in shown
                if properties.is_portal(o) or properties.is_warp(o)
            ]
            nested = zip(range(MOST_COPIES + 1), self.copies(shown, depth + 1), strict=False)
            self._contents[collection] = found + [copy for _, copy in nested]
        return self._contents[collection]


def part_of(obj: Object) -> tuple[object, ...]:
    """All about an object that decides which copies there are."""
    roles = properties.is_portal, properties.is_mirror, properties.is_warp
    return instanced(obj), obj.hide_viewport, *(has(obj) for has in roles)


def _members(collection: Collection) -> Iterator[Object]:
    if not collection.hide_viewport:
        yield from collection.objects
        for child in collection.children:
            yield from _members(child)
