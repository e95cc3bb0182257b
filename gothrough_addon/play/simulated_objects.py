"""The travellers of a simulation: their bodies stepped, and their objects kept in place."""

import numpy as np
from bpy.types import Scene

from ..blender import units
from ..blender.overrides import Overrides
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.geometry.spaces import Space
from ..core.navigation.follower import Follower
from ..core.physics import kill_plane, step
from ..core.physics.body import Body
from ..core.physics.body_step import BodyState, BodyStep
from ..core.physics.character import CharacterController
from ..core.physics.collision_world import CollisionWorld
from ..core.physics.grip import Grip
from ..core.physics.kill_plane import KillPlane
from ..core.physics.timestep import TICK
from ..core.physics.walking_capsule import CharacterSettings
from ..errors import UserError
from ..poses.snapshot import Pose
from ..poses.viewer import view_sector
from ..settings import properties
from ..sync import bodies, faults
from ..sync.bodies import Binding, Head
from ..sync.level import Level
from ..sync.scene_geometry import NO_MATRICES
from . import animated_crossings, timeline
from .object_writer import ObjectWriter
from .timeline import Timeline


class SimulatedObjects:
    """The state of a run: its bodies, their last steps, and the poses that follow from those.

    Bodies are up to a tick ahead of their poses, which are taken at a `share` of that tick.
    """

    def __init__(
        self,
        level: Level,
        scene: Scene,
        overrides: Overrides,
        view: Array | None,
        settings: CharacterSettings,
    ) -> None:
        self._scene = scene
        self.paths = {path.body.key: path for path in animated_crossings.paths(level, scene)}
        level.refresh()
        self.player: tuple[Binding, Head] | None
        self.player, others = bodies.bind_all(level, view, settings)
        lost = (o for key, o in level.roles.travellers.items() if key in level.roles.misplaced)
        lost_player = next((o for o in lost if properties.traveller(o).kind == "PLAYER"), None)
        self._why_no_player = f": {faults.misplacement(lost_player)}" if lost_player else ""
        self.writer = ObjectWriter(self.player)
        #: As of the last `show`, by key.
        self.poses: dict[int, Pose] = {}
        self.matrices = NO_MATRICES
        everyone = [self.player[0], *others] if self.player else others
        self.bindings = {binding.body.key: binding for binding in everyone}
        for obj in [b.obj for b in everyone] + [self.player and self.player[1].camera]:
            if obj is not None:
                overrides.keep_transform(obj)

        self.timeline = Timeline(scene) if timeline.is_animated(level.roles) else None
        if self.timeline:
            timeline.keep_unkeyed(overrides, scene, level.roles)
        self._carries_portals = any(
            level.roles.carriers.get(level.roles.holder_key(k)) in self.bindings
            for k in (*level.roles.portals, *level.roles.warps)
        )
        for binding in everyone:
            body = binding.body
            sector = (
                level.roles.sector_of(body.key) if binding.obj else view_sector(scene, level.roles)
            )
            body.space = Space(sector)
            body.relocate(level.portals.passages)
        self._kill_plane = KillPlane(binding.body for binding in everyone)
        self._catches = view is not None
        if self._catches:
            self.character.floating = True

        self._followers = {
            b.body: Follower() for b in others if isinstance(b.body, CharacterController)
        }
        self.grip: Grip | None = None
        self.share, self._ticks = 1.0, 0
        self.steps: list[BodyStep] = []
        self._samples: dict[int, BodyState] = {}
        self._folds = {key: path.body.path_to_world for key, path in self.paths.items()}
        self._gravity = self.gravity
        geometry = level.geometry
        self._geometry_version = geometry.version
        self.world = CollisionWorld(geometry.static, level.portals.passages)

    @property
    def gravity(self) -> Array:
        return units.gravity()

    @property
    def has_player(self) -> bool:
        return self.player is not None and self.player[0].body.key in self.bindings

    def need_player(self) -> tuple[Binding, Head]:
        if self.player is None or not self.has_player:
            raise UserError(f'Scene "{self._scene.name}" has no player{self._why_no_player}')
        return self.player

    @property
    def character(self) -> CharacterController:
        body = self.need_player()[0].body
        assert isinstance(body, CharacterController)
        return body

    @property
    def time(self) -> float:
        return (self._ticks - 1 + self.share) * TICK

    def tick(self, level: Level) -> None:
        """Move every body on by one fixed step."""
        if self._carries_portals:
            self.show(level)
        self._ticks += 1
        if self.timeline:
            self.timeline.show(self._ticks * TICK)
        world, gravity = self._read_level(level.refresh()), self.gravity
        everyone = [binding.body for binding in self.bindings.values()]
        if not np.array_equal(gravity, self._gravity):
            self._gravity = gravity
            self._wake_all()
        if self._catches:
            for body in self._kill_plane.catch(world, gravity):
                self.respawn(body)
        if self.has_player:
            self._lead(world, gravity)

        self.steps = step.tick(everyone, world, gravity)
        if self.grip is not None:
            went = {step.body: step.start_to_end for step in self.steps}
            self.grip.follow(went[self.grip.character], went[self.grip.prop])
        for key, path in self.paths.items():
            self._folds[key] = path.body.path_to_world
            self.steps.append(path.advance(world))
        self.share = 0.0

    def _lead(self, world: CollisionWorld, gravity: Array) -> None:
        character, head = self.character, self.need_player()[1]
        kill_plane.hold_up(character, world, gravity)
        character.pitch = head.pitch
        if self.grip and not self.grip.pull(world, head.eye_to_world(character.pose)):
            self.let_go()
        for body, follower in self._followers.items():
            if body.key in self.bindings:
                follower.steer(world, body.down(gravity), body, character.pose, character.space)

    def _read_level(self, level: Level) -> CollisionWorld:
        geometry, passages, known = level.geometry, level.portals.passages.walkable, self.world
        if (
            geometry.version == self._geometry_version
            and geometry.static is known.placements
            and passages is known.passages
        ):
            known.clear_changes()
        else:
            self._geometry_version, self.world = (
                geometry.version,
                CollisionWorld(geometry.static, passages, known),
            )
        return self.world

    def catch_up(self, level: Level) -> None:
        """Take note of what a script has done: changed the frame, or deleted travellers."""
        if self.timeline:
            self.timeline.resume_at(self.time)
        for body in [binding.body for binding in self.bindings.values() if binding.body.space.warp]:
            if body.space not in level.portals.passages.spaces:
                body.relocate(level.portals.passages)
                self.steps = [step for step in self.steps if step.body is not body]
                self._samples.pop(body.key, None)
        objects = level.roles.objects
        if self.player and self.player[1].camera_key not in objects:
            self.player[1].camera = None
        for key in [key for key in (*self.bindings, *self.paths) if key and key not in objects]:
            if self.grip and key in {self.grip.character.key, self.grip.prop.key}:
                self.let_go()
            self.bindings.pop(key, None)
            if path := self.paths.pop(key, None):
                path.hide()
            self.steps = [step for step in self.steps if step.body.key != key]
            self._wake_all()

    def _wake_all(self) -> None:
        for binding in self.bindings.values():
            binding.body.wake()

    def let_go(self, throw: Array | None = None) -> None:
        if self.grip is not None:
            self.grip.release(np.zeros(3) if throw is None else throw)
            self.grip = None

    def respawn(self, body: Body) -> None:
        if self.grip and body in (self.grip.character, self.grip.prop):
            self.let_go()
        self._kill_plane.respawn(body)
        body.relocate(self.world.passages)
        self.steps = [step for step in self.steps if step.body is not body]
        if self.has_player and body is self.character:
            self.character.floating = self._catches

    def sample(self, key: int) -> BodyState:
        """A body at the moment that the objects show."""
        body = self.paths[key].body if key in self.paths else self.bindings[key].body
        return self._samples.get(key) or BodyState.of(body, [], maps.IDENTITY)

    def resample(self, body: Body) -> None:
        """Take note of a new velocity, which moves nothing yet."""
        self._samples |= {s.body.key: s.at(self.share) for s in self.steps if s.body is body}

    def shown_to_body(self, body: Body) -> Array:
        """The map of the portals that a body has taken since the moment that its object shows."""
        step = next((step for step in self.steps if step.body is body), None)
        if step is None or not step.taken:
            return maps.IDENTITY
        return step.start_to_end @ maps.inverse(self.sample(body.key).start_to_here)

    def pose(self, key: int) -> Pose:
        sample = self.sample(key)
        if key in self.paths:
            return Pose.located(self.world.passages, sample.space.sector, sample.pose, sample.back)
        return Pose(
            sample.pose, sample.back, sample.space, sample.skew, self.bindings[key].body.unit
        )

    def show(self, level: Level, may_lag: bool = False) -> None:
        """Work out this moment's poses, and put the objects there."""
        if self.timeline:
            self.timeline.show(self.time)
        self._samples = {step.body.key: step.at(self.share) for step in self.steps}
        keys = [key for key, binding in self.bindings.items() if binding.obj is not None]
        self.poses = {key: self.pose(key) for key in (*keys, *self.paths)}
        for key, path in self.paths.items():
            path.show(self.sample(key).start_to_here @ self._folds[key])
        may_lag = may_lag and not (self.timeline or self._carries_portals)
        self.matrices = self.writer.write(level, self.bindings.values(), self.poses, may_lag)

    def hide(self) -> None:
        """Undo all that the overrides do not know of."""
        for path in self.paths.values():
            path.hide()
        if self.timeline:
            self.timeline.rewind()
