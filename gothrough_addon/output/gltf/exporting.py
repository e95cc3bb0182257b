"""Writing the current scene as a `.glb`: Blender's own export, with our extension added."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bpy

from ... import files, interrupts
from ...blender import libraries
from ...errors import UserError
from ...play.level_objects import LevelObjects
from ...play.snapshots import is_playing
from ...settings import properties
from ...sync.cache import current_level
from ...sync.rules import read_rules
from ..targets import checked_target
from . import extension, logic, node_extras
from .extension import LevelIndex
from .glb import Glb


def export(path: str | os.PathLike[str]) -> list[str]:
    """Gives a warning for each thing that importing the file will not bring back."""
    target = checked_target(path, ".glb")
    if "io_scene_gltf2" not in bpy.context.preferences.addons:
        raise UserError("Blender's glTF 2.0 add-on is turned off")
    with interrupts.watched(), files.replacing(target) as part, whole_level() as (index, hidden):
        described = extension.describe(index, hidden)
        logic.add_to(described, index, read_rules(index.level.roles))
        glb = _exported_by_blender()
        roles, nodes = index.level.roles, glb.document.get("nodes", [])
        numbers = _numbers_by_name(glb.document)
        own = {key: roles.objects[key].name for key in index.objects if key in roles.objects}
        keys = [key for key, name in own.items() if name in numbers]
        for key, text in node_extras.extras_of(index, keys, hidden).items():
            described["objects"][index.objects[key]]["node"] = numbers[own[key]]
            nodes[numbers[own[key]]].setdefault("extras", {})[node_extras.KEY] = text
        _bound_light_colours(glb.document)
        glb.set_level(described)
        part.write_bytes(glb.to_bytes())
        interrupts.check()
        lost = [f'The portal "{roles.name(key)}" is in an instance' for key in roles.copies]
        speakers = (obj for obj in roles.objects.values() if obj.type == "SPEAKER")
        lost += [f'glTF has no speakers, such as "{obj.name}"' for obj in speakers]
        return [*faults_of(index), *(f"{why}, so importing will not restore it" for why in lost)]


def faults_of(index: LevelIndex) -> list[str]:
    return [*libraries.missing(), *(fault.message for fault in index.level.faults)]


@contextmanager
def whole_level() -> Iterator[tuple[LevelIndex, set[int]]]:
    """The current level with all that a rule may show, and the keys of what is hidden at first."""
    if is_playing():
        raise UserError("A level cannot be written while it is being played")
    level = current_level()
    roles = level.roles
    hidden = {key for key in (*roles.objects, *roles.copies) if not roles.shows(key)}
    rules = (rule for obj in roles.ruled.values() for rule in properties.rules(obj))
    objects = LevelObjects(roles)
    try:
        for target in {rule.target for rule in rules if rule.do == "SHOW" and rule.target}:
            objects.set_hidden(target, False)
        yield LevelIndex(level.refresh()), hidden
    finally:
        objects.give_back()


def _exported_by_blender() -> Glb:
    exporter: Any = bpy.ops.export_scene
    with files.scratch_folder() as folder:
        made = folder / "level.glb"
        chosen = {"use_active_scene": True, "use_visible": True, "export_apply": True}
        kept = {"export_cameras": True, "export_lights": True, "export_current_frame": True}
        try:
            exporter.gltf(filepath=str(made), export_format="GLB", **chosen, **kept)
        except RuntimeError as error:
            raise UserError(
                f"Blender's glTF exporter failed: {str(error).strip().splitlines()[-1]}"
            ) from None
        return Glb.read(made.read_bytes())


def _bound_light_colours(document: dict[str, Any]) -> None:
    """Blender writes a lamp's colour as it is, and glTF allows no channel above one."""
    for light in document.get("extensions", {}).get("KHR_lights_punctual", {}).get("lights", []):
        if (most := max(light.get("color", [1.0]))) > 1.0:
            light["color"] = [channel / most for channel in light["color"]]
            light["intensity"] = light.get("intensity", 1.0) * most


def _numbers_by_name(document: dict[str, Any]) -> dict[str, int]:
    """An object in an instance may have the name of one of the scene's, which is nearer a root."""
    found: dict[str, int] = {}
    waiting = [number for scene in document.get("scenes", []) for number in scene.get("nodes", [])]
    for number in waiting:
        node = document["nodes"][number]
        found.setdefault(node.get("name", ""), number)
        waiting.extend(node.get("children", []))
    return found
