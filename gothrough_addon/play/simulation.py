"""Playing a scene: the bodies move, and the scene is given back afterwards."""

import math
import random
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import bpy
import numpy as np
from bpy.app import handlers
from bpy.types import Object, Scene
from mathutils import Vector

from .. import arguments
from ..arguments import Point
from ..blender.overrides import Overrides, update_with_disabled
from ..blender.registry import Hooks
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.physics.body import MOST_SCALE
from ..core.physics.prop import MOST_SPIN, Prop
from ..core.physics.timestep import TICK
from ..core.physics.walking_capsule import CharacterSettings
from ..errors import UserError
from ..poses import viewer
from ..poses.snapshot import Snapshot
from ..settings import bake_settings, properties
from ..sync import faults
from ..sync.bodies import Binding
from ..sync.cache import current_level
from ..sync.level import Level
from ..sync.roles import is_misplaced
from . import relinks
from .controls import FASTEST, Controls
from .recording import storage
from .recording.recorder import LONGEST_RECORDING, Recorder
from .rules.preparing import prepare
from .rules.runner import RuleEvent, RuleRunner
from .rules.senses import PlayerEyes
from .simulated_objects import SimulatedObjects

LONGEST_STEP = 600.0
#: How far the player reaches to use something, in its own metres.
USE_REACH = 2.0
_CLAMPS = {
    "speed": "was slowed to the highest speed for its size",
    "spin": f"was slowed to the highest spin, {MOST_SPIN:g} radians a second",
    "scale": f"has reached the limit of scale, 1/{MOST_SCALE:g} to {MOST_SCALE:g} times its size",
}


class LimitWarning(UserWarning):
    """A body, a recording or a loop of rules has been held to a limit, or something is left out."""


@dataclass(frozen=True)
class Crossing:
    """A traveller's passing through a portal.

    `traveller` is None for a player that Play made from the view.
    """

    traveller: Object | None
    entry: Object
    destination: Object


#: Called with each crossing of every simulation. They may relink portals.
on_teleport: list[Callable[[Crossing], object]] = []

_running: list["Simulation"] = []


class Simulation(Controls):
    """A run of the current scene.

    Bodies step at a fixed rate; objects show them at exactly the time asked for.

    Play passes its `view`. A scene that has no player then gets one whose eye starts there, a
    player who starts with nothing below floats until there is something, and whatever falls out of
    the level starts again.
    """

    def __init__(self, view: Array | None = None, gait: CharacterSettings | None = None) -> None:
        if _running:
            raise UserError("A simulation is already running")
        self._scene = scene = bpy.context.scene
        self._overrides = Overrides()
        self._paused: Overrides | None = None
        self._level = current_level()
        try:
            for obj in bake_settings.made_objects(scene):
                self._overrides.set(obj, hide_viewport=True)
            self._level.follow_keys(False)
            prepared = prepare(scene, self._level.refresh().roles, self._overrides)
            super().__init__(
                SimulatedObjects(
                    self._level, scene, self._overrides, view, gait or CharacterSettings()
                )
            )
            eyes = PlayerEyes(self._viewer, lambda: self.third_person)
            self._rules = RuleRunner(self._level, prepared, self._simulated, eyes)
        except BaseException:
            self._level.follow_keys(True)
            self._overrides.restore()
            raise
        for portal in dict.fromkeys(self._level.roles.portals.values()):
            relinks.keep_link(self._overrides, portal)
        self._overrides.keep(properties.scene_settings(scene), "format_version")

        self._reported: dict[int, int] = {}
        self._rng = random.Random(properties.scene_settings(scene).maze_seed)
        #: Called with each crossing of this simulation, before the module's own list.
        self.on_teleport: list[Callable[[Crossing], object]] = [self._relink]
        #: Each limit that a body has been held to, said once.
        self.warnings: list[str] = []
        self.time = 0.0
        self._recorder: tuple[str, Recorder] | None = None
        #: The name of the last recording that this simulation has stored.
        self.recorded: str | None = None
        _running.append(self)
        try:
            self._rules.start()
            is_split = len(self._level.portals.passages.spaces) > 1
            if self._simulated.paths or is_split or self._rules.events:
                self._show()
        except BaseException:
            self.end()
            raise

    @property
    def running(self) -> bool:
        return self in _running

    @property
    def events(self) -> list[RuleEvent]:
        """The rules that have fired, in order."""
        return list(self._rules.events)

    @property
    def variables(self) -> dict[str, float]:
        """What rules have set, by name. A script may set them too, which sets off no rule."""
        return self._rules.engine.variables

    @property
    def finished(self) -> bool:
        """Whether a rule has finished the level. The simulation goes on."""
        return self._rules.engine.finished

    @property
    def usable(self) -> Object | None:
        """What `use` would use."""
        self._simulated.need_player()
        level = self._current_level()
        if not self._rules.senses.usable:
            return None
        way = self._tools.aim(self._tools.snapshot(level), USE_REACH, reflects=True)[0]
        return level.roles.objects.get(self._rules.senses.reached(level, way) or 0)

    def use(self) -> Object | None:
        """Use what the player looks at, if it is in reach and has a rule for that. Returns it."""
        if (obj := self.usable) is not None:
            self._rules.use(obj.session_uid)
            self._show()
            self._warn()
        return obj

    def velocity(self, obj: Object) -> Vector:
        return Vector(self._simulated.sample(self._key_of(obj)).velocity.tolist())

    def angular_velocity(self, obj: Object) -> Vector:
        """In radians a second, about the world's axes."""
        return Vector(self._simulated.sample(self._key_of(obj)).spin.tolist())

    def set_velocity(self, obj: Object, v: Point) -> None:
        body = self._binding_of(obj).body
        body.velocity = self._ahead(obj, "velocity", v)
        self._simulated.resample(body)

    def set_angular_velocity(self, obj: Object, w: Point) -> None:
        body = self._binding_of(obj).body
        if not isinstance(body, Prop):
            raise UserError(f'"{obj.name}" is not a prop, so it cannot spin')
        shrunk = maps.scale_of(self._simulated.sample(body.key).pose) / body.scale
        body.spin = self._ahead(obj, "angular velocity", w) * shrunk
        self._simulated.resample(body)

    def _ahead(self, obj: Object, name: str, value: Point) -> Array:
        """A vector in the space of a body, which may be a portal ahead of what its object shows."""
        self._current_level()
        vector = arguments.vector(f'The {name} of "{obj.name}"', value)
        if np.abs(vector).max() > FASTEST:
            raise UserError(f'The {name} of "{obj.name}" is past the limit of {FASTEST:g}')
        body = self._binding_of(obj).body
        body.wake()
        return self._simulated.shown_to_body(body)[:3, :3] @ vector

    @property
    def recording(self) -> bool:
        return self._recorder is not None

    def record(self, name: str = "Walk") -> None:
        """Record until `stop_recording`, or until the simulation ends."""
        if not isinstance(name, str) or not name.strip():
            raise UserError(f"A recording's name must be some text, not {name!r}")
        if self._scene.library is not None:
            raise UserError(f'Scene "{self._scene.name}" is linked, so it cannot hold a recording')
        self.stop_recording()
        self._show()
        parts = self._simulated, self._tools, self._rules
        self._recorder = name, Recorder(self._level, *parts, self._viewer)

    def stop_recording(self) -> str | None:
        """Store the recording in the scene, if any time has passed, and give its name."""
        ended, self._recorder = self._recorder, None
        if ended is None or not ended[1].seconds:
            return None
        with suppress(ReferenceError):
            self.recorded = storage.store(self._scene, ended[0], ended[1].recording())
        return self.recorded

    def _note_tick(self, recorder: Recorder) -> None:
        if self.laser:
            self._show()
        recorder.note(self._level.refresh())
        if recorder.seconds >= LONGEST_RECORDING:
            self.stop_recording()
            self._report(f"The recording has ended at its limit of {LONGEST_RECORDING:g} seconds")

    def step(self, dt: float) -> list[Crossing]:
        """Advance by `dt` seconds, and return the crossings made in that time."""
        return self._advance(arguments.number("dt", dt, 0.0, LONGEST_STEP), math.inf)

    def _advance(self, dt: float, deadline: float, may_lag: bool = False) -> list[Crossing]:
        left, simulated = dt / TICK, self._simulated
        self._current_level()
        self.time += dt
        crossings: list[Crossing] = []
        while left > 1e-6 and self.running:
            if simulated.share >= 1.0:
                if simulated.has_player:
                    simulated.character.leash = (
                        simulated.need_player()[1].leash + viewer.BOOM * self.third_person
                    )
                level = self._current_level()
                self._rules.before_tick(level)
                simulated.tick(level)
                self._rules.after_tick(level)
                self._reported.clear()
            used = min(left, 1.0 - simulated.share)
            left -= used
            simulated.share = 1.0 if simulated.share + used > 1.0 - 1e-6 else simulated.share + used
            crossings += self._announce()
            if simulated.share == 1.0 and self.running:
                self._rules.end_tick()
                if self._recorder:
                    self._note_tick(self._recorder[1])
            if left > 1e-6 and time.perf_counter() > deadline:
                self.time -= left * TICK
                break
        if self.running:
            self._show(may_lag)
            self._warn()
        return crossings

    def _announce(self) -> list[Crossing]:
        roles, simulated = self._level.roles, self._simulated
        crossings = []
        for step in simulated.moves.steps.values():
            if step.taken:
                key = step.body.key
                taken = step.at(simulated.share).taken[self._reported.get(key, 0) :]
                self._reported[key] = self._reported.get(key, 0) + len(taken)
                ends = [
                    (roles.portals.get(p.entry_key), roles.portals.get(p.exit_key)) for p in taken
                ]
                crossings += [Crossing(roles.objects.get(key), a, b) for a, b in ends if a and b]
        if crossings and (on_teleport or self.on_teleport != [self._relink]):
            self._show()
        for crossing in crossings:
            for listener in (*self.on_teleport, *on_teleport):
                listener(crossing)
        return crossings

    def _relink(self, crossing: Crossing) -> None:
        player = self._simulated.player
        by_player = player is not None and crossing.traveller == player[0].obj
        relinks.follow_rules(crossing.entry, by_player)
        if by_player:
            portals = list(dict.fromkeys(self._current_level().roles.portals.values()))
            relinks.rewire_maze(portals, crossing.entry, crossing.destination, self._rng)

    def _warn(self) -> None:
        for fault in faults.misplaced(self._level.roles):
            self._report(fault.message)
        while self._rules.problems:
            self._report(self._rules.problems.pop(0))
        moves = self._simulated.moves
        for body in (*moves.bodies, *moves.steps):
            while body.clamped:
                obj = self._level.roles.objects.get(body.key)
                name = f'"{obj.name}"' if obj else "The player"
                self._report(f"{name} {_CLAMPS[body.clamped.pop()]}")

    def _report(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            warnings.warn(message, LimitWarning, stacklevel=4)

    def _current_level(self) -> Level:
        if not self.running:
            raise UserError("This simulation has ended")
        if bpy.context.scene != self._scene:
            raise UserError("The simulation's scene is no longer the current one")
        self._level = current_level()
        self._simulated.catch_up(self._level)
        return self._level

    def _key_of(self, obj: Object) -> int:
        key = arguments.blender_object("obj", obj).session_uid
        return key if key in self._simulated.paths else self._binding_of(obj).body.key

    def _binding_of(self, obj: Object) -> Binding:
        binding = self._simulated.bindings.get(arguments.blender_object("obj", obj).session_uid)
        if binding is None:
            if is_misplaced(obj):
                raise UserError(faults.misplacement(obj))
            raise UserError(f'"{obj.name}" is not a player or prop in this simulation')
        return binding

    def _restore(self) -> Overrides:
        self._tools.hide()
        self._simulated.hide()
        undo = self._overrides.restore()
        update_with_disabled(self._rules.disabled)
        return undo

    def pause(self) -> None:
        """Put the scene back for as long as it takes to save it."""
        if self._paused is None:
            self._paused = self._restore()

    def resume(self) -> None:
        if self._paused is not None:
            self._overrides, self._paused = self._paused.restore(), None
            if bpy.context.scene == self._scene:
                self._show()

    def end(self) -> None:
        """Give the scene back. A second call does nothing."""
        if self.running:
            _running.remove(self)
            self._rules.close()
            self._level.follow_keys(True)
            self._restore()
            self.stop_recording()


def running_in(scene: Scene) -> Simulation | None:
    return next((each for each in _running if each._scene == scene), None)


def snapshot_of(simulation: Simulation, level: Level) -> Snapshot:
    """The level with a simulation's poses. Like `play_frame`, it is no part of the public class."""
    return simulation._tools.snapshot(level)


def rules_of(simulation: Simulation) -> RuleRunner:
    return simulation._rules


def simulated_of(simulation: Simulation) -> SimulatedObjects:
    return simulation._simulated


def play_frame(
    simulation: Simulation,
    dt: float,
    turn: tuple[float, float],
    deadline: float,
    may_lag: bool = False,
) -> float:
    """Turn and step with one update of the scene, and give the seconds that were simulated.

    They are fewer than `dt` if `time.perf_counter` passes `deadline`, so that Esc is heard.
    The objects `may_lag` if only the snapshot is drawn, as it is by `fast`.
    """
    before = simulation.time
    if any(turn):
        simulation._turn(*turn)
    simulation._advance(dt, deadline, may_lag)
    return simulation.time - before


def _for_all(action: Callable[[Simulation], None]) -> Callable[..., None]:
    def handler(*_: object) -> None:
        for simulation in list(_running):
            action(simulation)

    return handler


_end_all = _for_all(Simulation.end)
_hooks = Hooks(
    (_for_all(Simulation.pause), handlers.save_pre),
    (_for_all(Simulation.resume), handlers.save_post, handlers.save_post_fail),
    (_end_all, handlers.load_pre, handlers.undo_pre, handlers.redo_pre),
)
register = _hooks.add


def unregister() -> None:
    _end_all()
    _hooks.remove()
