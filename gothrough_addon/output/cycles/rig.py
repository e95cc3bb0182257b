"""Turning plans into Blender data, and taking all of it away again."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import bpy
from bpy.types import ID, Collection, Object, Scene

from ...blender import fcurves
from ...blender.generated import MARK, is_generated
from ...core.geometry import maps
from ...play import animated_crossings
from . import parts, stored_overrides
from .parts import FramePlan, GeneratedData, GeneratedObject

#: A value from a frame on.
Steps = list[tuple[float, Any]]

_AT_REST = parts.placing(maps.IDENTITY)
_HIDDEN = ("hide_render", "hide_viewport")


def _step(steps: Steps, frame: float, value: Any) -> None:
    if not steps or steps[-1][1] != value:
        steps.append((frame, value))


@dataclass
class _Role:
    part: GeneratedObject
    channels: dict[str, Steps] = field(default_factory=lambda: defaultdict(list))


class PlanKeyframes:
    """The plans of successive frames, with each value kept only where it changes."""

    def __init__(self, lead: float = 0.0) -> None:
        """Each frame's values hold from `lead` before it."""
        self._lead = lead
        self._first: float | None = None
        self._roles: dict[str, _Role] = {}
        self._changes: dict[tuple[ID, str], Steps] = defaultdict(list)
        self._differing: set[tuple[ID, str]] = set()
        self._folds: dict[Object, GeneratedObject] = {}

    def add(self, frame: float, plan: FramePlan) -> None:
        frame -= self._lead
        self._first = frame if self._first is None else self._first
        present = {part.label: part for part in (*plan.parts, *(a for _, a in plan.folds))}
        for label, part in present.items():
            if label not in self._roles:
                self._roles[label] = _Role(part)
                if part.is_shown and frame != self._first:
                    for path in _HIDDEN:
                        self._roles[label].channels[path].append((self._first, True))
            for path, value in part.values.items():
                _step(self._roles[label].channels[path], frame, value)
        for label, role in self._roles.items():
            for path in _HIDDEN if role.part.is_shown else ():
                _step(role.channels[path], frame, label not in present)
        for change in plan.changes:
            _step(self._changes[change.owner, change.path], frame, change.value)
            if change.value != change.owner.path_resolve(change.path):
                self._differing.add((change.owner, change.path))
        self._folds |= {obj: anchor for obj, anchor in plan.folds if anchor.values != _AT_REST}

    @property
    def borrowed(self) -> list[ID]:
        """The user's datablocks that `build` changes."""
        return [*(owner for owner, _ in self._differing), *self._folds]

    def build(self, scene: Scene, overrule_keys: bool) -> None:
        """Nothing may be lent. What is generated already is used again, or else removed."""
        stock, used = GeneratedData(), set()
        root = stock.get("Generated", scene.name_full, lambda: bpy.data.collections.new(""))
        if root.name not in scene.collection.children:
            scene.collection.children.link(root)
            root.hide_select = True
        _remove([other for other in roots() if other != root])
        _show(root, True)
        for role in self._roles.values():
            used.add(obj := _write(stock, role))
            if role.part.is_shown and obj.name not in root.objects:
                root.objects.link(obj)
        for obj, anchor in self._folds.items():
            animated_crossings.attach(obj, stock.object(anchor))
        for (owner, path), steps in self._changes.items():
            if (owner, path) in self._differing:
                used.add(_change(stock, owner, path, steps, overrule_keys))
        _remove(
            [o for o in bpy.data.objects if is_generated(o) and o not in used and not o.library]
        )
        while unused := [b for b in parts.generated_blocks() if not b.users]:
            _remove(unused)


def _change(
    stock: GeneratedData, owner: Any, path: str, steps: Steps, overrule_keys: bool
) -> Object | None:
    """Gives the object that holds the keyframes, if there have to be any."""
    value = steps[0][1]
    if isinstance(owner, Scene):
        stored_overrides.override(owner, path, max(value for _, value in steps))
    elif callable(value):
        stored_overrides.override(owner, path, value(stock))
    elif len(steps) == 1 and not (overrule_keys and owner.animation_data):
        stored_overrides.override(owner, path, value)
    else:
        role = _Role(GeneratedObject("Keys", (owner.id_type, owner.name_full, path), {}))
        role.channels['["value"]'] = [(frame, float(value)) for frame, value in steps]
        keys = _write(stock, role)
        stored_overrides.drive(owner, path, keys, '["value"]')
        return keys
    return None


def _write(stock: GeneratedData, role: _Role) -> Object:
    obj = stock.object(role.part)
    # A constraint or a driver does not count as a user, so its target would not be saved.
    obj.use_fake_user = not role.part.is_shown
    for path, steps in role.channels.items():
        value = steps[0][1]
        if path.startswith("["):
            obj[path[2:-2]] = value
        elif path not in _HIDDEN or getattr(obj, path) != value:
            setattr(obj, path, value)
        if len(steps) > 1:
            _keyframe(obj, path, steps)
    obj.update_tag()
    return obj


def _keyframe(obj: Object, path: str, steps: Steps) -> None:
    frames, values = zip(*steps, strict=True)
    fcurves.write(obj, path, frames, values, held=True)
    action: Any = obj.animation_data.action
    action[MARK] = f"{obj[MARK]} action"


def _remove(blocks: list[Any]) -> None:
    if blocks:
        bpy.data.batch_remove(blocks)


def _show(root: Collection, is_shown: bool) -> None:
    if root.hide_viewport == is_shown:
        root.hide_viewport = root.hide_render = not is_shown


def roots() -> list[Collection]:
    """The generated collections that are in a scene."""
    children = (child for scene in bpy.data.scenes for child in scene.collection.children)
    return [child for child in children if is_generated(child) and child.library is None]


def put_aside() -> None:
    """Give the user's objects back and hide ours, which are cheap to show again."""
    stored_overrides.restore()
    for root in roots():
        _show(root, False)


def strike() -> None:
    stored_overrides.restore()
    _remove(parts.generated_blocks())
