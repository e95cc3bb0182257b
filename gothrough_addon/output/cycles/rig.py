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
from . import plans, stored_overrides
from .plans import FramePlan, GeneratedData, GeneratedObject

#: A value from a frame on.
Steps = list[tuple[float, Any]]

_AT_REST = plans.placing(maps.IDENTITY)
_HIDDEN = ("hide_render", "hide_viewport")


def _step(steps: Steps, frame: float, value: Any) -> None:
    if not steps or steps[-1][1] != value:
        steps.append((frame, value))


@dataclass
class _Animated:
    """A generated object, and each of its properties over time."""

    planned: GeneratedObject
    channels: dict[str, Steps] = field(default_factory=lambda: defaultdict(list))


class PlanKeyframes:
    """The plans of successive frames, with each value kept only where it changes."""

    def __init__(self, lead: float = 0.0) -> None:
        """Each frame's values hold from `lead` before it."""
        self._lead = lead
        self._first: float | None = None
        self._animated: dict[str, _Animated] = {}
        self._changes: dict[tuple[ID, str], Steps] = defaultdict(list)
        self._differing: set[tuple[ID, str]] = set()
        self._anchored: dict[Object, GeneratedObject] = {}

    def add(self, frame: float, plan: FramePlan) -> None:
        frame -= self._lead
        self._first = frame if self._first is None else self._first
        present = {
            planned.label: planned for planned in (*plan.objects, *(a for _, a in plan.anchored))
        }
        for label, planned in present.items():
            if label not in self._animated:
                self._animated[label] = _Animated(planned)
                if planned.is_shown and frame != self._first:
                    for path in _HIDDEN:
                        self._animated[label].channels[path].append((self._first, True))
            for path, value in planned.values.items():
                _step(self._animated[label].channels[path], frame, value)
        for label, animated in self._animated.items():
            for path in _HIDDEN if animated.planned.is_shown else ():
                _step(animated.channels[path], frame, label not in present)
        for change in plan.changes:
            _step(self._changes[change.owner, change.path], frame, change.value)
            if change.value != change.owner.path_resolve(change.path):
                self._differing.add((change.owner, change.path))
        self._anchored |= {
            obj: anchor for obj, anchor in plan.anchored if anchor.values != _AT_REST
        }

    @property
    def overridden(self) -> list[ID]:
        """The user's datablocks that `build` changes."""
        return [*(owner for owner, _ in self._differing), *self._anchored]

    def build(self, scene: Scene, overrule_keys: bool) -> None:
        """No property may be overridden. What is generated already is reused, or else removed."""
        store, used = GeneratedData(), set()
        root = store.get("Generated", scene.name_full, lambda: bpy.data.collections.new(""))
        if root.name not in scene.collection.children:
            scene.collection.children.link(root)
            root.hide_select = True
        _remove([other for other in roots() if other != root])
        _show(root, True)
        for animated in self._animated.values():
            used.add(obj := _write(store, animated))
            if animated.planned.is_shown and obj.name not in root.objects:
                root.objects.link(obj)
        for obj, anchor in self._anchored.items():
            animated_crossings.attach(obj, store.object(anchor))
        for (owner, path), steps in self._changes.items():
            if (owner, path) in self._differing:
                used.add(_change(store, owner, path, steps, overrule_keys))
        _remove(
            [o for o in bpy.data.objects if is_generated(o) and o not in used and not o.library]
        )
        while unused := [b for b in plans.generated_blocks() if not b.users]:
            _remove(unused)


def _change(
    store: GeneratedData, owner: Any, path: str, steps: Steps, overrule_keys: bool
) -> Object | None:
    """Gives the object that holds the keyframes, if there have to be any."""
    value = steps[0][1]
    if isinstance(owner, Scene):
        stored_overrides.override(owner, path, max(value for _, value in steps))
    elif callable(value):
        stored_overrides.override(owner, path, value(store))
    elif len(steps) == 1 and not (overrule_keys and owner.animation_data):
        stored_overrides.override(owner, path, value)
    else:
        animated = _Animated(GeneratedObject("Keys", (owner.id_type, owner.name_full, path), {}))
        animated.channels['["value"]'] = [(frame, float(value)) for frame, value in steps]
        keys = _write(store, animated)
        stored_overrides.drive(owner, path, keys, '["value"]')
        return keys
    return None


def _write(store: GeneratedData, animated: _Animated) -> Object:
    obj = store.object(animated.planned)
    # A constraint or a driver does not count as a user, so its target would not be saved.
    obj.use_fake_user = not animated.planned.is_shown
    for path, steps in animated.channels.items():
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


def remove_all() -> None:
    stored_overrides.restore()
    _remove(plans.generated_blocks())
