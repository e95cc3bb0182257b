"""How the user's objects were before a recording gave them keyframes."""

import json
from contextlib import suppress
from typing import Any

from bpy.types import Action, Object, Scene

from ...blender import compat
from ...blender.overrides import Overrides
from ...settings import bake_settings

TRANSFORM = ("location", "rotation_quaternion", "scale", "rotation_euler", "rotation_axis_angle")


class AssignedAction:
    """An object's action and its slot as one property, for `Overrides`."""

    def __init__(self, obj: Object) -> None:
        self._obj = obj

    @property
    def action(self) -> tuple[Action | None, int]:
        return compat.action_of(self._obj)

    @action.setter
    def action(self, value: tuple[Action | None, int]) -> None:
        compat.set_action(self._obj, *value)


class EyeSwitch:
    """An object's state in the view layer, as properties for `Overrides`. Hiding deselects it."""

    def __init__(self, obj: Object) -> None:
        self._obj = obj

    @property
    def hidden(self) -> bool:
        return self._obj.hide_get()

    @hidden.setter
    def hidden(self, hidden: bool) -> None:
        # It may be in no view layer.
        with suppress(RuntimeError):
            self._obj.hide_set(hidden)

    @property
    def selected(self) -> bool:
        return self._obj.select_get()

    @selected.setter
    def selected(self, selected: bool) -> None:
        with suppress(RuntimeError):
            self._obj.select_set(selected)


def set_keys_aside(scene: Scene, overrides: Overrides) -> None:
    """For a while, make what rules changed in a keyframed recording as it was before."""
    record = bake_settings.keyframed(scene)
    for kept in record.objects if record else ():
        if kept.is_ruled and kept.obj is not None:
            if kept.obj.animation_data:
                overrides.set(AssignedAction(kept.obj), action=(kept.action, kept.slot))
            put_back(kept, overrides)


def values_of(kept: Any) -> list[tuple[str, str, Any]]:
    """The path, the name and the value of each property that rules had changed."""
    rows = json.loads(kept.switched or "[]")
    return [(path, name, tuple(v) if isinstance(v, list) else v) for path, name, v in rows]


def put_back(kept: Any, overrides: Overrides) -> None:
    """Give an object the transform and the properties that it had."""
    obj = kept.obj
    if kept.rotation_mode:
        values = iter(kept.transform)
        overrides.keep_transform(obj)
        overrides.set(obj, rotation_mode=kept.rotation_mode)
        for name in TRANSFORM:
            setattr(obj, name, [next(values) for _ in getattr(obj, name)])
    for path, name, value in values_of(kept):
        with suppress(ValueError):
            overrides.set(obj.path_resolve(path) if path else obj, **{name: value})
    if kept.was_hidden:
        overrides.set(EyeSwitch(obj), hidden=True)
