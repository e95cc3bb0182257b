"""A scene's baked light: keeping it in the file, and finding each instance's part of it."""

import hashlib
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import bpy
from bpy.types import Collection, Object, Scene

from ..core.lightmaps.bake import Bake, InstanceLight, fingerprint
from ..core.lightmaps.probes import Probes
from ..settings import properties
from .records import ShadedInstance
from .roles import ObjectRoles

#: Custom properties of the text that holds a bake.
_DATA, _DIGEST = "gothrough_light", "gothrough_light_digest"
_CHANGING = {"SHOW", "HIDE", "MOVE", "RETURN", "PLAY", "LAMP"}
#: What `zipfile` and NumPy raise for bytes that are not what was written.
_DAMAGE = (ValueError, KeyError, TypeError, EOFError, OSError, zipfile.BadZipFile, zlib.error)


def holder(scene: Scene) -> Any:
    """The text that holds a scene's bake, if it has one."""
    is_ours = properties.has_settings(scene)
    return properties.scene_settings(scene).baked_light.result if is_ours else None


def store(scene: Scene, data: bytes, sectors: Iterable[Collection | None]) -> None:
    """`data` is from `Bake.to_bytes`."""
    clear(scene)
    text = bpy.data.texts.new("Baked Light")
    text.write("GoThrough keeps a scene's baked light in this text's custom properties.\n")
    text.use_fake_user = False
    text[_DATA], text[_DIGEST] = data, hashlib.sha256(data).hexdigest()
    settings = properties.scene_settings(scene).baked_light
    settings.result = text
    for sector in sectors:
        settings.sectors.add().collection = sector
    properties.stamp(scene)
    scene.update_tag()


def clear(scene: Scene) -> None:
    if properties.has_settings(scene):
        text, settings = holder(scene), properties.scene_settings(scene).baked_light
        settings.property_unset("result")
        settings.property_unset("sectors")
        # A copy of the scene may share it.
        if text is not None and not any(holder(other) == text for other in bpy.data.scenes):
            bpy.data.texts.remove(text)
        scene.update_tag()


@lru_cache(maxsize=1)
def _load(digest: str) -> Bake | None:
    """Kept, since each undo reads the level anew."""
    text = next(text for text in bpy.data.texts if text.get(_DIGEST) == digest)
    try:
        return Bake.from_bytes(text[_DATA])
    except _DAMAGE:
        return None


class Dynamic:
    """The keys of the objects that may move, change or vanish in Play.

    A bake leaves them out, so that they leave no shadow behind, and probes light them.
    """

    def __init__(self, roles: ObjectRoles) -> None:
        self._roles = roles
        #: The keys of the objects that have rules, and of those that rules move, hide or switch.
        self.sources = {key for key, obj in roles.objects.items() if properties.rules(obj)}
        rules = (rule for key in self.sources for rule in properties.rules(roles.objects[key]))
        acting = (rule for rule in rules if rule.enabled and rule.do in _CHANGING and rule.target)
        self.targets = {rule.target.session_uid for rule in acting}

    def __contains__(self, key: int) -> bool:
        obj: Any = self._roles.objects[key]
        rigs = [modifier.object for modifier in obj.modifiers if modifier.type == "ARMATURE"]
        parts = obj.data, getattr(obj.data, "shape_keys", None)
        return (
            key in self._roles.carriers
            or any(map(self._moves, (obj, *rigs)))
            or any(map(_is_keyed, parts))
        )

    def _moves(self, obj: Object | None) -> bool:
        while obj is not None:
            is_loose = obj.rigid_body and obj.rigid_body.type == "ACTIVE"
            if is_loose or _is_keyed(obj) or obj.session_uid in self.targets:
                return True
            obj = obj.parent
        return False


def _is_keyed(block: Any) -> bool:
    animation = getattr(block, "animation_data", None)
    return bool(animation and (animation.action or animation.nla_tracks))


class BakedLight:
    """A level's bake, or none."""

    def __init__(self, roles: ObjectRoles) -> None:
        self.bake: Bake | None = None
        #: Whether the scene has one that is damaged, or that a newer GoThrough made.
        self.is_unreadable = False
        self._roles, self._dynamic = roles, Dynamic(roles)
        self._numbers: dict[int, int] = {}
        self._read: object = None

    def update(self, scene: Any, touched: set[int]) -> bool:
        """Whether all instances must be `lit` again."""
        text, state = holder(scene), None
        if text is not None:
            stored = properties.scene_settings(scene).baked_light.sectors
            sectors = [each.collection and each.collection.session_uid for each in stored]
            state = text.get(_DIGEST), sectors, self._roles.version
            objects, before = self._roles.objects, self._dynamic
            if state != self._read or any(
                key in before.sources or properties.rules(objects[key])
                for key in touched & objects.keys()
            ):
                self._dynamic = Dynamic(self._roles)
                self._read = self._read if self._dynamic.targets == before.targets else None
        if state == self._read:
            return False
        self._read, self.bake = state, _load(state[0]) if state and state[0] else None
        self.is_unreadable = text is not None and self.bake is None
        self._numbers = {0: 0}
        if state and self.bake:
            known = enumerate(state[1][: len(self.bake.probes) - 1], 1)
            self._numbers |= {key: number for number, key in known if key}
        return True

    def probes(self, sector: int) -> Probes:
        assert self.bake is not None
        return self.bake.probes[self._numbers.get(sector, 0)]

    def lit(self, key: int, instances: list[ShadedInstance]) -> list[ShadedInstance]:
        """An object's instances with their light. Those that had it already are the same."""
        if self.bake is None or key in self._roles.carriers:
            return [item if item.light is None else replace(item, light=None) for item in instances]
        home = self._roles.sector_of(key)
        moves = bool(instances) and key in self._dynamic
        found = []
        for item in instances:
            starts = {} if moves else self.bake.starts.get(fingerprint(item), {})
            light = self._light(item, home, starts, moves)
            if not home and len(self._numbers) > 1:
                others = {s: self._light(item, s, starts, moves) for s in self._numbers if s}
                light = replace(light, elsewhere=others)
            is_same = item.light is not None and _values_of(item.light) == _values_of(light)
            found.append(item if is_same else replace(item, light=light))
        return found

    def _light(self, item: ShadedInstance, sector: int, starts: Any, moves: bool) -> InstanceLight:
        assert self.bake is not None
        number = self._numbers.get(sector)
        if (start := starts.get(number)) is not None:
            return InstanceLight(self.bake, number or 0, start)
        centre, is_stale = item.corners.mean(axis=0), not moves or number is None
        return InstanceLight(self.bake, number or 0, None, centre, is_stale)


def _values_of(light: InstanceLight) -> object:
    return light.bake, light.sector, light.start, light.is_stale, list(light.elsewhere)
