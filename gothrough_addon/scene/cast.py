"""The travellers of a simulation: their bodies stepped, and their objects kept in place."""

import bpy
import numpy as np
from bpy.types import Scene

from ..physics import safety_net, world
from ..physics.body import Body
from ..physics.drift import TICK
from ..physics.follower import Follower
from ..physics.grip import Grip
from ..physics.obstacles import Obstacles
from ..physics.safety_net import SafetyNet
from ..physics.stride import Sample, Stride
from ..physics.walker import Gait, Walker
from ..space import maps
from ..space.maps import Array
from ..space.spaces import Space
from . import bodies, folds, level, timeline, units
from .bodies import Binding, Head
from .borrow import Loan
from .level import Level, Posture
from .timeline import Timeline
from .viewer import view_sector


class Cast:
    """Bodies are up to a tick ahead of their objects, which show a `share` of that tick."""

    def __init__(self, scene: Scene, loan: Loan, view: Array | None, gait: Gait) -> None:
        self._scene = scene
        self.tracks = {track.puppet.key: track for track in folds.tracks(scene)}
        here = level.current()
        self.player: tuple[Binding, Head] | None
        self.player, others = bodies.bind_all(here, view, gait)
        everyone = [self.player[0], *others] if self.player else others
        self.bindings = {binding.body.key: binding for binding in everyone}
        for obj in [b.obj for b in everyone] + [self.player and self.player[1].camera]:
            if obj is not None:
                loan.keep_transform(obj)

        self.timeline = Timeline(scene) if timeline.is_animated(here.roster) else None
        if self.timeline:
            timeline.keep_unkeyed(loan, scene, here.roster)
        self._carries_portals = any(
            here.roster.carriers.get(here.roster.holder_key(k)) in self.bindings
            for k in here.roster.portals
        )
        for binding in everyone:
            body = binding.body
            sector = (
                here.roster.sector_of(body.key) if binding.obj else view_sector(scene, here.roster)
            )
            body.space = Space(sector)
            body.resettle(here.portals.passages)
        self.net = SafetyNet(binding.body for binding in everyone)
        self._catches = view is not None
        if self._catches:
            self.walker.floating = True

        self._followers = {b.body: Follower() for b in others if isinstance(b.body, Walker)}
        self.grip: Grip | None = None
        self.share, self._ticks = 1.0, 0
        self.strides: list[Stride] = []
        self._samples: dict[int, Sample] = {}
        self._folds = {key: track.puppet.fold for key, track in self.tracks.items()}
        self._gravity = self.gravity
        scenery = here.scenery
        self._read = scenery.version
        self.obstacles = Obstacles(scenery.fixed, here.portals.passages)

    @property
    def gravity(self) -> Array:
        return units.gravity()

    @property
    def has_player(self) -> bool:
        return self.player is not None and self.player[0].body.key in self.bindings

    def need_player(self) -> tuple[Binding, Head]:
        if self.player is None or not self.has_player:
            raise ValueError(f'Scene "{self._scene.name}" has no player')
        return self.player

    @property
    def walker(self) -> Walker:
        body = self.need_player()[0].body
        assert isinstance(body, Walker)
        return body

    @property
    def time(self) -> float:
        return (self._ticks - 1 + self.share) * TICK

    def tick(self) -> None:
        self.catch_up(level.current())
        if self._carries_portals:
            self.show()
        self._ticks += 1
        if self.timeline:
            self.timeline.show(self._ticks * TICK)
        here = level.current()
        obstacles, gravity = self._read_level(here), self.gravity
        everyone = [binding.body for binding in self.bindings.values()]
        if not np.array_equal(gravity, self._gravity):
            self._gravity = gravity
            self._wake_all()
        if self._catches:
            for body in self.net.catch(obstacles, gravity):
                self.respawn(body)
        if self.has_player:
            self._lead(obstacles, gravity)

        self.strides = world.tick(everyone, obstacles, gravity)
        if self.grip is not None:
            went = {stride.body: stride.start_to_end for stride in self.strides}
            self.grip.follow(went[self.grip.walker], went[self.grip.prop])
        for key, track in self.tracks.items():
            self._folds[key] = track.puppet.fold
            self.strides.append(track.advance(obstacles))
        self.share = 0.0

    def _lead(self, obstacles: Obstacles, gravity: Array) -> None:
        walker, head = self.walker, self.need_player()[1]
        safety_net.hold_up(walker, obstacles, gravity)
        walker.pitch = head.pitch
        if self.grip and not self.grip.pull(obstacles.passages, head.eye_to_world(walker.pose)):
            self.let_go()
        for body, follower in self._followers.items():
            if body.key in self.bindings:
                follower.steer(obstacles, body.down(gravity), body, walker.pose, walker.space)

    def _read_level(self, here: Level) -> Obstacles:
        scenery, passages, known = here.scenery, here.portals.passages.walkable, self.obstacles
        if (
            scenery.version == self._read
            and scenery.fixed is known.placements
            and passages is known.passages
        ):
            known.grow_stale()
        else:
            self._read, self.obstacles = scenery.version, Obstacles(scenery.fixed, passages, known)
        return self.obstacles

    def catch_up(self, here: Level) -> None:
        """Take note of what a script has done: changed the frame, or deleted travellers."""
        if self.timeline:
            self.timeline.resume_at(self.time)
        for body in [binding.body for binding in self.bindings.values() if binding.body.space.warp]:
            if body.space not in here.portals.passages.spaces:
                body.resettle(here.portals.passages)
                self.strides = [stride for stride in self.strides if stride.body is not body]
                self._samples.pop(body.key, None)
        objects = here.roster.objects
        if self.player and self.player[1].camera_key not in objects:
            self.player[1].camera = None
        for key in [key for key in (*self.bindings, *self.tracks) if key and key not in objects]:
            if self.grip and key in {self.grip.walker.key, self.grip.prop.key}:
                self.let_go()
            self.bindings.pop(key, None)
            if track := self.tracks.pop(key, None):
                track.hide()
            self.strides = [stride for stride in self.strides if stride.body.key != key]
            self._wake_all()

    def _wake_all(self) -> None:
        for binding in self.bindings.values():
            binding.body.wake()

    def let_go(self, throw: Array | None = None) -> None:
        if self.grip is not None:
            self.grip.release(np.zeros(3) if throw is None else throw)
            self.grip = None

    def respawn(self, body: Body) -> None:
        if self.grip and body in (self.grip.walker, self.grip.prop):
            self.let_go()
        self.net.respawn(body)
        body.resettle(self.obstacles.passages)
        self.strides = [stride for stride in self.strides if stride.body is not body]
        if self.has_player and body is self.walker:
            self.walker.floating = self._catches

    def sample(self, key: int) -> Sample:
        """A body at the moment that the objects show."""
        body = self.tracks[key].puppet if key in self.tracks else self.bindings[key].body
        return self._samples.get(key) or Sample.of(body, [], maps.IDENTITY)

    def resample(self, body: Body) -> None:
        """Take note of a new velocity, which moves nothing yet."""
        self._samples |= {s.body.key: s.at(self.share) for s in self.strides if s.body is body}

    def shown_to_body(self, body: Body) -> Array:
        """The map of the portals that a body has taken since the moment that its object shows."""
        stride = next((stride for stride in self.strides if stride.body is body), None)
        if stride is None or not stride.taken:
            return maps.IDENTITY
        return stride.start_to_end @ maps.inverse(self.sample(body.key).start_to_here)

    def posture(self, key: int) -> Posture:
        sample = self.sample(key)
        if key in self.tracks:
            return Posture.located(
                self.obstacles.passages, sample.space.sector, sample.pose, sample.back
            )
        return Posture(
            sample.pose, sample.back, sample.space, sample.skew, self.bindings[key].body.unit
        )

    def show(self) -> None:
        """Put the objects where their bodies are at this moment."""
        if self.timeline:
            self.timeline.show(self.time)
        here = level.current()
        self._samples = {stride.body.key: stride.at(self.share) for stride in self.strides}
        for key, binding in self.bindings.items():
            if binding.obj is not None:
                here.postures[key] = posture = self.posture(key)
                if self.player and binding is self.player[0]:
                    self.player[1].write(binding, posture.in_world)
                else:
                    binding.write(posture.in_world)
        for key, track in self.tracks.items():
            here.postures[key] = self.posture(key)
            track.show(self.sample(key).start_to_here @ self._folds[key])
        bpy.context.view_layer.update()

    def hide(self) -> None:
        """Undo all that the loan does not know of."""
        for track in self.tracks.values():
            track.hide()
        if self.timeline:
            self.timeline.rewind()
