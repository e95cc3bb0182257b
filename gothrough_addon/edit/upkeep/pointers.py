"""Clearing pointers between objects for the length of a save or an undo."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import bpy
from bpy.types import Object

from ...blender import compat
from ...blender.convert import to_array, to_matrix
from ...blender.overrides import Overrides
from ...settings import properties
from ..placing import rims
from ..placing.cut_nodes import OPENING

#: A custom property. An object that still has it after an undo was not read from the undo step.
_HELD = "gothrough_held"
_MODIFIER_SETTINGS = ("name", "show_viewport", "show_render", "show_in_editmode")


@contextmanager
def without(targets: set[Object]) -> Iterator[None]:
    """Within this, nothing of ours points at some objects, so a save leaves them out."""
    overrides, modifiers = Overrides(), []
    for obj in bpy.data.objects if targets else ():
        if obj.library is None:
            for owner, name in properties.object_pointers(obj):
                if getattr(owner, name) in targets:
                    overrides.set(owner, **{name: None})
                    if owner == properties.portal(obj):
                        # The file is to know that it led somewhere.
                        owner.linked = True
            modifiers += [pair for pair in rims.BORDER.on(obj) if pair[1] in targets]
    for modifier, _ in modifiers:
        compat.set_input(modifier, "Portal", None)
    if counted := [target for target in targets if target.users and not target.use_fake_user]:
        # Blender 5.3 goes on counting a modifier that has been removed as a user.
        for target, users in bpy.data.user_map(subset=counted).items():
            if users <= targets:
                target.user_clear()
    try:
        yield
    finally:
        overrides.restore()
        for modifier, portal in modifiers:
            compat.set_input(modifier, "Portal", portal)


class RemovedCut:
    """A hole's modifier that has been taken off its wall, and can be put back."""

    def __init__(self, wall: Object, modifier: Any) -> None:
        self.wall = wall.session_uid
        self._position = wall.modifiers.find(modifier.name)
        self._settings = {name: getattr(modifier, name) for name in _MODIFIER_SETTINGS}
        self._inputs = {name: compat.get_input(modifier, name) for name in OPENING.inputs}
        self._inputs["Floor"] = self._inputs["Floor"][:]
        wall.modifiers.remove(modifier)

    def put_back(self, wall: Object, portal: Object) -> Any:
        modifier, last = OPENING.add_to(wall, portal), len(wall.modifiers) - 1
        for name, value in self._settings.items():
            setattr(modifier, name, value)
        for name, value in self._inputs.items():
            compat.set_input(modifier, name, value)
        wall.modifiers.move(last, min(self._position, last))
        return modifier


class UndoGuard:
    """Keeps an undo from leaving a pointer to an object that it has freed.

    A repair comes after its operator's undo step has been stored. An undo keeps each object that
    is the same in the two steps as it is in memory, pointers and all. So the parents and holes
    that repairs have set are taken off before an undo, and put back if their target is there.
    """

    def __init__(self) -> None:
        self._watched: set[tuple[int, int]] = set()
        self._closed: set[tuple[int, int]] = set()
        #: From an undo to the end of the repair that follows it.
        self.has_undone = False
        self._held: list[tuple[int, int, Any]] = []

    def watch(self, owner: Object, target: Object) -> None:
        self._watched.add((owner.session_uid, target.session_uid))

    def note_closed(self, wall: Object, portal: Object) -> None:
        self._closed.add((wall.session_uid, portal.session_uid))

    def has_left_closed(self, wall: Object, portal: Object) -> bool:
        """Whether a hole is missing because a repair closed it, and an undo kept the wall so."""
        return self.has_undone and (wall.session_uid, portal.session_uid) in self._closed

    def hold(self) -> None:
        objects = _by_key() if self._watched else {}
        for keys in self._watched:
            owner, target = map(objects.get, keys)
            if owner is None or target is None:
                continue
            cuts = [modifier for modifier, portal in OPENING.on(owner) if portal == target]
            self._held += [(*keys, RemovedCut(owner, modifier).put_back) for modifier in cuts]
            if is_child := owner.parent == target:
                inverse = to_array(owner.matrix_parent_inverse)
                self._held.append((*keys, partial(_restore_parent, inverse)))
                owner.parent = None
            if cuts or is_child:
                owner[_HELD] = True

    def release(self) -> None:
        self.has_undone = True
        objects, held, self._held = _by_key() if self._held else {}, self._held, []
        kept = {key for key, _, _ in held if key in objects and objects[key].pop(_HELD, False)}
        for owner, target, restore in reversed(held):
            if owner in kept and target in objects:
                restore(objects[owner], objects[target])


def _by_key() -> dict[int, Object]:
    return {obj.session_uid: obj for obj in bpy.data.objects}


def _restore_parent(inverse: Any, child: Object, parent: Object) -> None:
    child.parent, child.matrix_parent_inverse = parent, to_matrix(inverse)
