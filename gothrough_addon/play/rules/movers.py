"""The objects that rules are moving: to a marker, back, or as an action says."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from bpy.types import Object

from ...blender.convert import to_array, to_matrix
from ...blender.overrides import overridden
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.geometry.spaces import Space
from ...core.logic.glides import Glide
from ...core.logic.rules import Rule
from ...sync.bodies import Binding
from ...sync.level import Level
from ...sync.rules import RuleBook, placement
from ..simulated_objects import SimulatedObjects
from .clips import Channel, Clip
from .places import TickEnd


@dataclass(frozen=True)
class _RunningClip:
    clip: Clip
    began: float


class Movers:
    """An object does one thing at a time: a new move takes over from where the last has got to.

    A glide is in the frame of the object's parent, so a lift's door can open on the way. A body
    glides in the world.
    """

    def __init__(
        self, level: Level, book: RuleBook, simulated: SimulatedObjects, places: TickEnd
    ) -> None:
        self._simulated, self._places = simulated, places
        self._glides: dict[int, tuple[Glide, int]] = {}
        self._playing: dict[int, _RunningClip] = {}
        roles = level.roles
        self._homes = {
            key: placement(obj) if key in simulated.bindings else to_array(obj.matrix_basis)
            for key in book.targets("RETURN")
            if (obj := roles.objects[key])
        }
        #: Since `advance`: the objects that have moved, each with whether it has leapt, and the
        #: properties other than transforms that actions have set.
        self.moved: dict[int, bool] = {}
        self.touched: dict[Channel, None] = {}

    def __bool__(self) -> bool:
        return bool(self._glides or self._playing or self.moved or self.touched)

    def move(self, level: Level, rule: Rule) -> None:
        """Start a rule's `"MOVE"` or `"RETURN"`. The level must be settled."""
        key, places = rule.target, self._places
        obj, is_body = level.roles.objects[key], key in self._simulated.bindings
        start = places.matrix(level, key) if is_body else to_array(obj.matrix_basis)
        if rule.do == "RETURN":
            goal, sector = self._homes[key], level.roles.sector_of(key)
        else:
            goal, sector = (
                maps.frame_of(places.matrix(level, rule.to)),
                places.sector(level, rule.to),
            )
            if obj.parent is not None and not is_body:
                goal = start @ maps.array(np.linalg.pinv(places.matrix(level, key))) @ goal
        glide = Glide(start, maps.frame_of(goal), places.time, rule.seconds, rule.ease)
        running = self._glides.get(key)
        if running and rule.seconds and np.allclose(running[0].goal, glide.goal, atol=1e-5):
            return
        self._playing.pop(key, None)
        self._glides[key] = glide, sector
        if not rule.seconds:
            self._glide(level, key, places.time, leaps=True)

    def play(self, level: Level, clip: Clip) -> None:
        """From its start, also if it was playing."""
        key = clip.obj.session_uid
        self._glides.pop(key, None)
        self._playing[key] = _RunningClip(clip, self._places.time)
        self._pose(level, clip, 0.0, leaps=True)

    def advance(self, level: Level, time: float) -> None:
        """Before a tick: say where all are at its end."""
        self.moved, self.touched = {}, {}
        for key in list(self._glides):
            self._glide(level, key, time)
        for key, playing in list(self._playing.items()):
            seconds = time - playing.began
            if key not in level.roles.objects or seconds >= playing.clip.seconds - 1e-6:
                del self._playing[key]
            if key in level.roles.objects:
                self._pose(level, playing.clip, seconds)

    def _glide(self, level: Level, key: int, time: float, leaps: bool = False) -> None:
        (glide, sector), obj = self._glides[key], level.roles.objects.get(key)
        if obj is None or glide.is_over(time):
            del self._glides[key]
        if (binding := self._simulated.bindings.get(key)) is not None:
            self._put(binding, glide.at(time), sector)
        elif obj is not None:
            self._place(level, obj, glide.at(time), leaps)

    def _put(self, binding: Binding, matrix: Array, sector: int) -> None:
        simulated, body = self._simulated, binding.body
        if simulated.grip and body in (simulated.grip.character, simulated.grip.prop):
            simulated.let_go()
        pose = maps.without_scale(matrix @ maps.inverse(binding.rest))
        body.put(pose @ maps.scaling(body.scale, np.zeros(3)), Space(sector))
        body.relocate(simulated.world.passages)
        simulated.moves.forget(body)

    def _place(self, level: Level, obj: Object, basis: Array, leaps: bool) -> None:
        key, objects = obj.session_uid, self._simulated.level_objects
        self.moved[key] = self.moved.get(key, False) or leaps
        if leaps or key in level.roles.carriers:
            obj.matrix_basis = to_matrix(basis)
        if key not in level.roles.carriers:
            objects.place(obj, basis, local=True)

    def _pose(self, level: Level, clip: Clip, seconds: float, leaps: bool = False) -> None:
        obj, basis = clip.obj, None
        # A script may have taken away what a curve animates.
        with suppress(ValueError, ReferenceError), overridden() as overrides:
            for channel, value in list(clip.values(seconds)):
                if channel.is_transform:
                    overrides.set(obj, **{channel.name: value})
                    basis = to_array(obj.matrix_basis)
                else:
                    setattr(channel.owner, channel.name, value)
                    self.touched[channel] = None
        if basis is not None:
            self._place(level, obj, basis, leaps)
