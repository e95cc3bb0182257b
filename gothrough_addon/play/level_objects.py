"""Moving, hiding and showing the level's objects during a run, and giving them back afterwards."""

from contextlib import suppress
from dataclasses import dataclass

import bpy
import numpy as np
from bpy.types import Object

from ..arguments import FURTHEST
from ..blender.convert import to_array, to_matrix
from ..blender.overrides import Overrides
from ..core.geometry.maps import Array
from ..errors import UserError
from ..sync.roles import ObjectRoles


@dataclass(slots=True)
class _Move:
    """An object's way through one tick. `channel` names the matrix that is set."""

    obj: Object
    channel: str
    start: Array
    end: Array


class LevelObjects:
    """What a run does to objects that have no body: doors, lifts, walls, lamps and portals.

    Call it between ticks. What is asked for happens in the next tick, so it does not depend on the
    frame rate. The physics learns of a move as it does of keyframes: the object pushes and carries
    bodies, at the speed that follows from its poses.
    """

    def __init__(self, roles: ObjectRoles) -> None:
        #: The keys of the objects that bodies pass through, although they show.
        self.passable: frozenset[int] = frozenset()
        #: The keys of the objects that `set_hidden` has hidden, and of those that it has shown.
        self.hidden: set[int] = set()
        self.revealed: set[int] = set()
        #: Each object that has been placed, by key.
        self.placed: dict[int, Object] = {}
        self._roles = roles
        self._next: dict[int, _Move] = {}
        self._moves: dict[int, _Move] = {}
        #: The last move of each keyframed object, which a change of frame would undo.
        self._held: dict[int, _Move] = {}
        self._share = 1.0
        self._overrides = Overrides()
        self._paused: Overrides | None = None
        self._views: dict[int, _Visibility] = {}

    def place(self, obj: Object, matrix: Array, local: bool = False) -> None:
        """Have an object at `matrix` by the end of the next tick, with its children.

        That is its `matrix_world`, or its `matrix_basis` if `local`. It stays until it is placed
        again. Between ticks it is drawn on its way.
        """
        key = obj.session_uid
        if key in self._roles.carriers:
            raise UserError(f'"{obj.name}" is a traveller or part of one, so it moves by itself')
        if not np.abs(matrix).max() <= FURTHEST:
            raise UserError(f'"{obj.name}" cannot be moved past the limit of {FURTHEST:g}')
        channel, last = "matrix_basis" if local else "matrix_world", self._moves.get(key)
        start = last.end if last and last.channel == channel else self.matrix(obj, local)
        if key not in self.placed:
            self.placed[key] = obj
            self.keep_transform(obj)
        self._next[key] = _Move(obj, channel, start, matrix)

    def matrix(self, obj: Object, local: bool = False) -> Array:
        """Where any object is at the end of the last tick's moves."""
        if self._share < 1.0:
            self.show(1.0)
        bpy.context.view_layer.update()
        return to_array(obj.matrix_basis if local else obj.matrix_world)

    def keep_transform(self, obj: Object) -> None:
        """Give an object's present transform back at the end."""
        self._overrides.keep_transform(obj)

    def set_solid(self, obj: Object, solid: bool) -> None:
        """Set whether bodies collide with an object and its children. They are drawn either way."""
        keys = {each.session_uid for each in (obj, *obj.children_recursive)}
        self.passable = self.passable - keys if solid else self.passable | keys

    def set_hidden(self, obj: Object, hidden: bool) -> None:
        """Hide or show an object and its children. What is hidden is neither seen nor touched.

        A hidden prop or follower waits where it is. A child that was hidden before the run stays
        so, unless its parent was too.
        """
        layer_objects = bpy.context.view_layer.objects
        family = [o for o in (obj, *obj.children_recursive) if layer_objects.get(o.name) == o]
        for each in family:
            if each.session_uid not in self._views:
                self._views[each.session_uid] = view = _Visibility(each)
                self._overrides.keep(view, "state")
        for each in family:
            key, view = each.session_uid, self._views[each.session_uid]
            if hidden:
                view.state = each.hide_viewport, True, False
                self.hidden.add(key)
            elif each == obj or view.was_shown or not self._views[family[0].session_uid].was_shown:
                view.state = False, False, view.was_selected
                self.hidden.discard(key)
                self.revealed.add(key)

    def tick(self, roles: ObjectRoles) -> None:
        """Begin a tick: put all objects where they are at its end."""
        self._roles = roles
        finished = [move for key, move in self._moves.items() if key not in self._next]
        self._write(finished if self._share < 1.0 else [], 1.0)
        self._moves, self._next, self._share = self._next, {}, 0.0
        for key, move in self._moves.items():
            if key in roles.objects and move.obj.animation_data:
                self._held[key] = _Move(move.obj, move.channel, move.end, move.end)
        self.show(1.0)

    def show(self, share: float) -> None:
        """Put the objects where they are after a share of the tick."""
        if self._paused is not None:
            self._overrides, self._paused = self._paused.restore(), None
        if self._held or (self._moves and share != self._share):
            self._write([*(self._held | self._moves).values()], share)
        self._share = share if self._moves else 1.0

    @property
    def is_moving(self) -> bool:
        return bool(self._moves)

    def _write(self, moves: list[_Move], share: float) -> None:
        """Parents go first, since Blender finds a child's transform from its parent's matrix."""
        by_depth: dict[int, list[_Move]] = {}
        for move in moves:
            with suppress(ReferenceError):
                by_depth.setdefault(_depth(move.obj), []).append(move)
        for depth in sorted(by_depth):
            if depth and any(move.channel == "matrix_world" for move in by_depth[depth]):
                bpy.context.view_layer.update()
            for move in by_depth[depth]:
                matrix = move.end if share >= 1.0 else move.start + (move.end - move.start) * share
                setattr(move.obj, move.channel, to_matrix(matrix))

    def give_back(self) -> None:
        """Make all as it was before the run, until the next `show`."""
        if self._paused is None:
            self._paused = self._overrides.restore()


def _depth(obj: Object) -> int:
    return 1 + _depth(obj.parent) if obj.parent else 0


class _Visibility:
    """An object's switches as one property, for `Overrides`. Hiding also deselects it."""

    def __init__(self, obj: Object) -> None:
        self._obj, self._layer = obj, bpy.context.view_layer
        disabled, hidden, self.was_selected = self.state
        self.was_shown = not (disabled or hidden)

    @property
    def state(self) -> tuple[bool, bool, bool]:
        """Whether it is disabled, hidden and selected."""
        obj, layer = self._obj, self._layer
        return obj.hide_viewport, obj.hide_get(view_layer=layer), obj.select_get(view_layer=layer)

    @state.setter
    def state(self, state: tuple[bool, bool, bool]) -> None:
        obj, (disabled, hidden, selected) = self._obj, state
        if obj.hide_viewport != disabled:
            obj.hide_viewport = disabled
        # A script may have taken it out of the view layer.
        with suppress(RuntimeError):
            obj.hide_set(hidden, view_layer=self._layer)
            obj.select_set(selected, view_layer=self._layer)
