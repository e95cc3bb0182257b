"""GoThrough's settings in the `extras` of glTF nodes, and their way back into a scene.

Blender's importer keeps extras as custom properties, so importing needs no hook into it.
"""

import json
from contextlib import suppress
from typing import Any

import bpy
from bpy.types import Collection, Object, Scene

from ...settings import properties
from .extension import LevelIndex

KEY = "gothrough_settings"
#: What is known by vertex numbers or by modifiers, neither of which glTF keeps.
_LEFT_OUT = {"rna_type", "anchor", "anchor_angle", "door", "is_back", "asset", "former_name"}
_OF_SCENE = {"depth", "player", "abilities", "light", "sound"}
_OF_OBJECT = "display_type", "empty_display_type", "empty_display_size", "hide_render"
_OF_OBJECT += "visible_camera", "visible_shadow"


def extras_of(index: LevelIndex, keys: list[int], hidden: set[int]) -> dict[int, str]:
    """The text for each of some objects. The first also has the scene's."""
    roles, scene = index.level.roles, bpy.context.scene
    found = {}
    for key in keys:
        obj, sector = roles.objects[key], roles.sector_collections.get(roles.sector_of(key))
        own = {"key": index.objects[key], "count": len(keys), "hidden": key in hidden}
        own["object"] = {name: getattr(obj, name) for name in _OF_OBJECT}
        own["sector"] = sector and sector.name
        if properties.has_settings(obj):
            own["settings"] = _plain(properties.object_settings(obj), index)
        if not found:
            settings = _plain(properties.scene_settings(scene), index, _OF_SCENE)
            own["scene"] = {"settings": settings, "camera": index.number_of(scene.camera)}
        found[key] = json.dumps(own)
    return found


def _plain(group: Any, index: LevelIndex, only: set[str] | None = None) -> dict[str, Any]:
    """The properties that have been set. An object is its key, and any other data its name."""
    found: dict[str, Any] = {}
    for each in group.bl_rna.properties:
        name = each.identifier
        if name in _LEFT_OUT or (only and name not in only) or not group.is_property_set(name):
            continue
        value = getattr(group, name)
        if each.type == "COLLECTION":
            found[name] = [_plain(item, index) for item in value]
        elif isinstance(value, bpy.types.PropertyGroup):
            found[name] = _plain(value, index)
        elif each.type == "POINTER":
            found[name] = (
                index.number_of(value) if isinstance(value, Object) else value and value.name
            )
        else:
            found[name] = (
                list(value) if getattr(each, "is_array", False) or isinstance(value, set) else value
            )
    return found


def restore_imported(scene: Scene) -> bool:
    """Give imported objects their settings, once all of them are there. Says whether it did."""
    marked = {obj: _parsed(obj[KEY]) for obj in scene.objects if KEY in obj and not obj.library}
    notes = {obj: note for obj, note in marked.items() if note}
    if not notes or len(notes) < max(note["count"] for note in notes.values()):
        return False
    objects = {note["key"]: obj for obj, note in notes.items()}
    sectors: dict[str, Collection] = {}
    is_new = not properties.has_settings(scene)
    for obj, note in notes.items():
        del obj[KEY]
        # The file may come from anywhere. What does not fit a property is left out.
        with suppress(TypeError, ValueError, AttributeError, KeyError, RuntimeError):
            _restore_object(scene, obj, note, objects, sectors)
            if is_new and "scene" in note:
                own = {k: v for k, v in note["scene"]["settings"].items() if k in _OF_SCENE}
                _apply(properties.scene_settings(scene), own, objects)
                scene.camera = scene.camera or objects.get(note["scene"]["camera"])
    properties.stamp(scene)
    return True


def _parsed(text: Any) -> dict[str, Any] | None:
    with suppress(TypeError, ValueError, KeyError):
        note = json.loads(text)
        if isinstance(note["key"], int) and isinstance(note["count"], int):
            return note
    return None


def _restore_object(
    scene: Scene,
    obj: Object,
    note: dict[str, Any],
    objects: dict[int, Object],
    sectors: dict[str, Collection],
) -> None:
    if (name := note["sector"]) is not None:
        if name not in sectors:
            sectors[name] = bpy.data.collections.new(name)
            properties.collection_settings(sectors[name]).sector = True
            scene.collection.children.link(sectors[name])
        for collection in obj.users_collection:
            collection.objects.unlink(obj)
        sectors[name].objects.link(obj)
    for attribute in _OF_OBJECT:
        setattr(obj, attribute, note["object"][attribute])
    obj.hide_viewport = note["hidden"]
    if "settings" in note:
        _apply(properties.object_settings(obj), note["settings"], objects)
    obj.update_tag()


def _apply(group: Any, values: dict[str, Any], objects: dict[int, Object]) -> None:
    """In the order of the properties, so that a rule's action is known before its target."""
    for each in group.bl_rna.properties:
        name = each.identifier
        if name not in values or name in _LEFT_OUT:
            continue
        value = values[name]
        if each.type == "COLLECTION":
            for item in value:
                _apply(getattr(group, name).add(), item, objects)
        elif isinstance(value, dict):
            _apply(getattr(group, name), value, objects)
        elif each.type == "POINTER":
            named = {"Action": bpy.data.actions, "Image": bpy.data.images}
            known: Any = named.get(each.fixed_type.identifier, objects)
            setattr(group, name, None if value is None else known.get(value))
        else:
            setattr(group, name, set(value) if getattr(each, "is_enum_flag", False) else value)
