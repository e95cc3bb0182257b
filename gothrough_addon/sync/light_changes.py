"""What has changed since a scene's light was baked.

Things are known by what they are like, so renaming one, or changing it and back, is no change.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import bpy
import numpy as np

from ..blender import compat
from ..core.lightmaps.bake import fingerprint
from .baked_light import Dynamic
from .level import Level

_PLAIN = {"BOOLEAN", "INT", "FLOAT", "ENUM"}


@dataclass(frozen=True)
class LightChanges:
    """The keys of the objects that are new or different, and the names of those that have gone."""

    changed: tuple[int, ...] = ()
    gone: tuple[str, ...] = ()
    world: bool = False

    def __bool__(self) -> bool:
        return bool(self.changed or self.gone or self.world)


_known: WeakKeyDictionary[Level, tuple[int, LightChanges]] = WeakKeyDictionary()


def notes(level: Level) -> dict[str, Any]:
    """What a bake keeps, for `since_bake`."""
    looks = _Looks()
    found = [(level.roles.name(key), *values) for key, *values in _things(level, looks)]
    return {"things": found, "world": looks.of(bpy.context.scene.world), "blender": _version()}


def since_bake(level: Level) -> LightChanges:
    bake = level.geometry.baked.bake
    if bake is None:
        return LightChanges()
    if level not in _known or _known[level][0] != level.version:
        _known[level] = level.version, _compare(level, bake.notes)
    return _known[level][1]


def _compare(level: Level, then: Any) -> LightChanges:
    # Another Blender has other nodes and sockets, so there only shapes and places are compared.
    count, looks = 2 if then["blender"] == _version() else 1, _Looks()
    now = [(key, tuple(values[:count])) for key, *values in _things(level, looks)]
    before = [(name, tuple(values[:count])) for name, *values in then["things"]]
    were, are = {values for _, values in before}, {values for _, values in now}
    changed = [key for key, values in now if values not in were]
    names = set(map(level.roles.name, changed))
    gone = [name for name, values in before if values not in are and name not in names]
    world = count == 2 and then["world"] != looks.of(bpy.context.scene.world)
    keys = dict.fromkeys(map(level.roles.holder_key, changed))
    return LightChanges(tuple(keys), tuple(dict.fromkeys(gone)), world)


def _version() -> list[int]:
    return list(bpy.app.version[:2])


def _digest(*values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()[:16]


def _rounded(*values: Any) -> bytes:
    return (np.hstack([np.ravel(value) for value in values]).round(3) + 0.0).tobytes()


def _things(level: Level, looks: "_Looks") -> Iterator[tuple[int, str, str]]:
    """All that a bake depends on: its key, its shape and place, and its materials."""
    roles, dynamic = level.roles, Dynamic(level.roles)
    for key, (instances, lamps) in level.geometry.contents().items():
        if key not in dynamic:
            obj: Any = roles.objects[key]
            shown = (obj, *(obj.instance_collection.all_objects if obj.instance_collection else ()))
            materials = [looks.of(slot.material) for o in shown for slot in o.material_slots]
            lights = [
                _rounded(p.to_world, p.strength, p.extent, p.angle, p.casts_shadow) for p in lamps
            ]
            shapes = sorted(map(fingerprint, instances)), lights, bool(roles.sector_of(key))
            yield key, _digest(shapes), _digest(materials)
    for passage in level.portals.passages.everywhere:
        key = passage.warp.key if passage.warp else passage.entry_key
        if roles.holder_key(key) in roles.objects and roles.holder_key(key) not in dynamic:
            entry = passage.entry
            shape = _rounded(entry.frame, entry.width, entry.height, passage.entry_to_exit)
            yield key, _digest(shape), ""


class _Looks:
    """Digests of materials and worlds, each of which is read once."""

    def __init__(self) -> None:
        self._known: dict[Any, str] = {None: ""}

    def of(self, owner: Any) -> str:
        if owner not in self._known:
            tree: Any = owner if owner.id_type == "NODETREE" else compat.node_tree(owner)
            if tree is None:
                colour = owner.color if owner.id_type == "WORLD" else owner.diffuse_color
                self._known[owner] = _digest(colour[:])
            else:
                # Blender sorts nodes anew when one is selected.
                self._known[owner] = _digest(sorted(map(self._node, tree.nodes)), _links(tree))
        return self._known[owner]

    def _node(self, node: Any) -> str:
        common = bpy.types.ShaderNode.bl_rna.properties
        settings = [
            _plain(getattr(node, about.identifier))
            for about in node.bl_rna.properties
            if about.type in _PLAIN and about.identifier not in common
        ]
        sockets = (*node.inputs, *(() if node.inputs else node.outputs))
        values = [_plain(getattr(socket, "default_value", None)) for socket in sockets]
        ramp, image = getattr(node, "color_ramp", None), getattr(node, "image", None)
        stops = ramp and [(stop.position, stop.color[:]) for stop in ramp.elements]
        inner = self.of(getattr(node, "node_tree", None))
        return _digest(node.type, node.mute, settings, values, stops, image and image.name, inner)


def _links(tree: Any) -> list[tuple[str, ...]]:
    return sorted(
        (k.from_node.name, k.from_socket.identifier, k.to_node.name, k.to_socket.identifier)
        for k in tree.links
        if not k.is_muted
    )


def _plain(value: Any) -> Any:
    if isinstance(value, set):
        return sorted(value)
    return tuple(value) if hasattr(value, "__len__") else getattr(value, "name", value)
