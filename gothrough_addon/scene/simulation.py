"""Playing a scene: the bodies move, and the scene is given back afterwards."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import bpy
import numpy as np
from bpy.app import handlers
from bpy.types import Object
from mathutils import Vector

from ..physics.obstacles import Obstacles
from ..physics.safety_net import SafetyNet
from ..physics.walker import Control, Gait, Walker
from ..physics.world import TICK, Sample, Stride
from ..space.maps import Array
from . import arguments, bodies, level, maze, properties, viewer
from .bodies import Binding, Head
from .borrow import Loan
from .convert import to_array
from .level import Level, Posture
from .viewer import Viewer

LONGEST_STEP = 600.0


@dataclass(frozen=True)
class Crossing:
    """`traveller` is None for a player that Play made from the view."""

    traveller: Object | None
    entry: Object
    destination: Object


#: Called with each crossing of every simulation. They may relink portals.
on_teleport: list[Callable[[Crossing], object]] = []

_running: list["Simulation"] = []


class Simulation:
    """Bodies step at a fixed rate; objects show them at exactly the time asked for.

    Play passes its `view`. A scene that has no player then gets one whose eye starts there, a
    player who starts with nothing below floats until there is something, and one who falls out
    of the level starts again.
    """

    def __init__(self, view: Array | None = None, gait: Gait | None = None) -> None:
        if _running:
            raise ValueError("A simulation is already running")
        self._scene = bpy.context.scene
        self._level = here = level.current()
        self._loan = Loan()
        self._paused: Loan | None = None
        self._bindings: dict[int, Binding] = {}
        self._player: tuple[Binding, Head] | None = None
        self._bind(here, view, gait or Gait())
        self._net = SafetyNet(self._walker()) if view is not None else None

        self._strides: list[Stride] = []
        self._reported: dict[int, int] = {}
        self._samples: dict[int, Sample] = {}
        self._share = 1.0
        self._obstacles: tuple[object, Obstacles] | None = None
        self._rng = random.Random(properties.scene_settings(self._scene).maze_seed)
        #: Called with each crossing of this simulation, before the module's own list.
        self.on_teleport: list[Callable[[Crossing], object]] = [self._rewire_maze]
        self.time = 0.0
        _running.append(self)

    def _bind(self, here: Level, view: Array | None, gait: Gait) -> None:
        self._player, props = bodies.bind_all(here, view, gait)
        for binding in [self._player[0], *props] if self._player else props:
            self._bindings[binding.body.key] = binding
            if binding.obj is not None:
                self._loan.keep_transform(binding.obj)
        if self._player and self._player[1].camera:
            self._loan.keep_transform(self._player[1].camera)
        for portal in here.roster.portals.values():
            self._loan.keep_link(portal)

    @property
    def running(self) -> bool:
        return self in _running

    @property
    def floating(self) -> bool:
        return self._walker().floating

    @property
    def camera(self) -> Object | None:
        """The camera that the player looks through."""
        return self._player[1].camera if self._player else None

    def viewer(self) -> Viewer:
        """What the player sees from, at this moment."""
        binding, head = self._need_player()
        posture = self._posture(binding.body.key)
        carrier = binding.body.key if binding.obj else None
        eye_to_world = head.eye_to_world(posture.pose)
        return viewer.on_body(self._current_level(), eye_to_world, posture, carrier, head.camera)

    def control(
        self, forward: float = 0.0, right: float = 0.0, jump: bool = False, pace: float = 1.0
    ) -> None:
        """Set the player's held input. `pace` multiplies the walking speed."""
        self._walker().control = Control(
            arguments.number("forward", forward, -1.0, 1.0),
            arguments.number("right", right, -1.0, 1.0),
            bool(jump),
            arguments.number("pace", pace, 0.0, 100.0),
        )

    def turn(self, yaw: float, pitch: float = 0.0) -> None:
        """Turn the player left by `yaw`, and the eye up by `pitch`."""
        yaw, pitch = arguments.number("yaw", yaw), arguments.number("pitch", pitch)
        self._walker().turn(yaw)
        self._need_player()[1].tilt(pitch)
        self._show()

    def velocity(self, obj: Object) -> Vector:
        return Vector(self._sample(self._binding_of(obj).body.key).velocity.tolist())

    def set_velocity(self, obj: Object, v: Sequence[float] | Vector) -> None:
        body = self._binding_of(obj).body
        velocity = arguments.vector(f'The velocity of "{obj.name}"', v)
        # The body may be a portal ahead of the moment that its object shows.
        body.velocity = body.pose[:3, :3] @ np.linalg.solve(
            self._sample(body.key).pose[:3, :3], velocity
        )
        self._show()

    def step(self, dt: float) -> list[Crossing]:
        """Advance by `dt` seconds, and return the crossings made in that time."""
        left = arguments.number("dt", dt, 0.0, LONGEST_STEP) / TICK
        self._current_level()
        self.time += dt
        crossings: list[Crossing] = []
        while left > 1e-6:
            if self._share >= 1.0:
                self._tick()
            used = min(left, 1.0 - self._share)
            left -= used
            self._share = 1.0 if self._share + used > 1.0 - 1e-6 else self._share + used
            crossings += self._announce()
        self._show()
        return crossings

    def _tick(self) -> None:
        here = self._current_level()
        scenery, passages = here.scenery, here.portals.passages
        state = (scenery, scenery.version, passages)
        if self._obstacles is None or self._obstacles[0] != state:
            self._obstacles = state, Obstacles(scenery.fixed, passages)
        for key in [key for key in self._bindings if key and key not in here.roster.objects]:
            del self._bindings[key]

        scene = self._scene
        gravity = to_array(scene.gravity) if scene.use_gravity else np.zeros(3)
        obstacles = self._obstacles[1]
        if self._net is not None:
            self._net.watch(obstacles, gravity)
        self._strides = [Stride(b.body, obstacles, gravity) for b in self._bindings.values()]
        self._reported.clear()
        self._share = 0.0

    def _announce(self) -> list[Crossing]:
        portals = self._level.roster.portals
        crossings = []
        for stride in self._strides:
            if stride.taken:
                key = stride.body.key
                taken = stride.at(self._share).taken[self._reported.get(key, 0) :]
                self._reported[key] = self._reported.get(key, 0) + len(taken)
                crossings += [
                    Crossing(self._bindings[key].obj, portals[p.entry_key], portals[p.exit_key])
                    for p in taken
                ]
        if crossings:
            self._show()
        for crossing in crossings:
            for listener in (*self.on_teleport, *on_teleport):
                listener(crossing)
        return crossings

    def _rewire_maze(self, crossing: Crossing) -> None:
        if self._player and crossing.traveller == self._player[0].obj:
            portals = list(self._current_level().roster.portals.values())
            maze.rewire(portals, crossing.entry, crossing.destination, self._rng)

    def _show(self) -> None:
        """Put the objects where their bodies are at this moment."""
        here = self._current_level()
        self._samples = {stride.body.key: stride.at(self._share) for stride in self._strides}
        for key, binding in self._bindings.items():
            if key in here.roster.objects:
                here.postures[key] = posture = self._posture(key)
                if self._player and binding is self._player[0]:
                    self._player[1].write(binding, posture.pose)
                else:
                    binding.write(posture.pose)
        bpy.context.view_layer.update()

    def _sample(self, key: int) -> Sample:
        body = self._bindings[key].body
        return self._samples.get(key) or Sample(body.pose, body.velocity, body.back, [])

    def _posture(self, key: int) -> Posture:
        sample = self._sample(key)
        return Posture(sample.pose, sample.back)

    def _current_level(self) -> Level:
        if not self.running:
            raise ValueError("This simulation has ended")
        if bpy.context.scene != self._scene:
            raise ValueError("The simulation's scene is no longer the current one")
        self._level = level.current()
        if self._player and self._player[1].camera_key not in self._level.roster.objects:
            self._player[1].camera = None
        return self._level

    def _need_player(self) -> tuple[Binding, Head]:
        if self._player is None or self._player[0].body.key not in self._bindings:
            raise ValueError(f'Scene "{self._scene.name}" has no player')
        return self._player

    def _walker(self) -> Walker:
        body = self._need_player()[0].body
        assert isinstance(body, Walker)
        return body

    def _binding_of(self, obj: Object) -> Binding:
        binding = self._bindings.get(arguments.blender_object("obj", obj).session_uid)
        if binding is None:
            raise ValueError(f'"{obj.name}" is not a player or prop in this simulation')
        return binding

    def pause(self) -> None:
        """Put the scene back for as long as it takes to save it."""
        if self._paused is None:
            self._paused = self._loan.give_back()
            bpy.context.view_layer.update()

    def resume(self) -> None:
        if self._paused is not None:
            self._loan, self._paused = self._paused.give_back(), None
            bpy.context.view_layer.update()

    def end(self) -> None:
        """Give the scene back. A second call does nothing."""
        if self.running:
            _running.remove(self)
            self._level.postures.clear()
            self._loan.give_back()
            bpy.context.view_layer.update()


def _for_all(action: Callable[[Simulation], None]) -> Callable[..., None]:
    @handlers.persistent
    def handler(*_: object) -> None:
        for simulation in list(_running):
            action(simulation)

    return handler


_end_all, _resume_all = _for_all(Simulation.end), _for_all(Simulation.resume)
_HANDLERS = (
    (handlers.save_pre, _for_all(Simulation.pause)),
    (handlers.save_post, _resume_all),
    (handlers.save_post_fail, _resume_all),
    (handlers.load_pre, _end_all),
    (handlers.undo_pre, _end_all),
    (handlers.redo_pre, _end_all),
)


def register() -> None:
    for event, handler in _HANDLERS:
        event.append(handler)


def unregister() -> None:
    _end_all()
    for event, handler in _HANDLERS:
        event.remove(handler)
