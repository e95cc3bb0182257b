"""Changing the user's properties for a while.

What they were is written on their owners and not kept in Python, since an undo or a recovered
autosave may bring back a scene in which they are changed.
"""

from typing import Any

import bpy
from bpy.types import Object

from ...blender.generated import OVERRIDDEN, is_generated


def _set(owner: Any, path: str, value: Any) -> None:
    holder, _, name = path.rpartition(".")
    setattr(owner.path_resolve(holder) if holder else owner, name, value)


def _note(owner: Any, path: str) -> Any:
    if OVERRIDDEN not in owner:
        owner[OVERRIDDEN] = {}
    if path not in owner[OVERRIDDEN]:
        owner[OVERRIDDEN][path] = {"own": owner.path_resolve(path)}
    return owner[OVERRIDDEN][path]


def override(owner: Any, path: str, value: Any) -> None:
    note = _note(owner, path)
    _set(owner, path, value)
    note["lent"] = owner.path_resolve(path)


def drive(owner: Any, path: str, source: Object, source_path: str) -> None:
    """Have a property follow another, whatever its own keyframes say. This runs no Python."""
    animation = owner.animation_data
    if animation is not None and animation.drivers.find(path):
        return
    _note(owner, path)["driven"] = True
    if animation is None:
        owner[OVERRIDDEN][path]["had_no_animation"] = True
    driver = owner.driver_add(path).driver
    driver.type = "SUM"
    target = driver.variables.new().targets[0]
    target.id, target.data_path = source, source_path


def restore() -> None:
    """Restore every overridden value, and take our constraints off the user's objects."""
    data = bpy.data
    for owner in (*data.objects, *data.cameras, *data.lights, *data.scenes):
        if OVERRIDDEN in owner:
            _restore(owner)
    for obj in data.objects:
        for constraint in [] if is_generated(obj) else list(obj.constraints):
            target = getattr(constraint, "target", None)
            if target is not None and is_generated(target):
                obj.constraints.remove(constraint)


def _restore(owner: Any) -> None:
    notes = owner[OVERRIDDEN].to_dict()
    del owner[OVERRIDDEN]
    for path, note in notes.items():
        if "driven" in note:
            owner.driver_remove(path)
        # A value that the user has set meanwhile stays.
        if "driven" in note or owner.path_resolve(path) == note["lent"]:
            _set(owner, path, note["own"])
    animation = owner.animation_data
    is_ours = any("had_no_animation" in note for note in notes.values())
    if (
        is_ours
        and animation
        and not (animation.action or animation.drivers or animation.nla_tracks)
    ):
        owner.animation_data_clear()
