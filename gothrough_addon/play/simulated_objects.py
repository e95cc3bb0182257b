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
from ..core.physics.body_step import BodyState
from ..core.physics.character import CharacterController
from ..core.physics.collision_world import CollisionWorld
from ..core.physics.grip import Grip
from ..core.physics.kill_plane import KillPlane
from ..core.physics.step import TickMoves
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
from .abilities import Abilities
from .level_objects import LevelObjects
from .object_writer import ObjectWriter
from .sound.noises import Noises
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
        self._poses: dict[int, Pose] | None = {}
        self.matrices = NO_MATRICES
        everyone = [self.player[0], *others] if self.player else others
        self.bindings = {binding.body.key: binding for binding in everyone}
        for obj in [b.obj for b in everyone] + [self.player and self.player[1].camera]:
            if obj is not None:
                overrides.keep_transform(obj)

        self.timeline = Timeline(scene) if timeline.is_animated(level.roles) else None
        if self.timeline:
            timeline.keep_unkeyed(overrides, scene, level.roles)
        self._carries_portals = self._has_carried_portals(level)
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
        self.level_objects = LevelObjects(level.roles)
        self._known: tuple[object, object] = None, None
        self.abilities = Abilities.of(scene)
        self.noises = Noises(scene)
        self._share, self._ticks = 1.0, 0
        self._samples: dict[int, BodyState] = {}
        #: The poses of the props that were moved together, if shown before the tick's end.
        self._between: dict[Body, Array] = {}
        self._folds = {key: path.body.path_to_world for key, path in self.paths.items()}
        self._gravity = self.gravity
        geometry = level.geometry
        self._geometry_version = geometry.version
        self.world = CollisionWorld(geometry.static, level.portals.passages)
        self.moves = TickMoves(self.world)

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
    def share(self) -> float:
        return self._share

    @share.setter
    def share(self, share: float) -> None:
        self._share = share
        if self.player is not None and self.has_player:
            self.player[1].follow(self.character, share)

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
        self.level_objects.tick(level.roles)
        everyone = self._present_bodies(level.refresh())
        world, gravity = self._read_level(level), self.gravity
        if not np.array_equal(gravity, self._gravity):
            self._gravity = gravity
            self._wake_all()
        if self._catches:
            for body in self._kill_plane.catch(world, gravity):
                self.respawn(body)
        if self.has_player:
            self._lead(world, gravity)

        self.moves = step.tick(everyone, world, gravity)
        if self.noises.is_on:
            held = self.grip.prop if self.grip else None
            self.noises.note(everyone, self.moves, self._ticks * TICK, held)
        if self.grip is not None:
            ends = self.grip.character, self.grip.prop
            self.grip.follow(*(self.moves.step_of(body).start_to_end for body in ends))
        for key, path in self.paths.items():
            self._folds[key] = path.body.path_to_world
            self.moves.steps[path.body] = path.advance(world)
        self.share = 0.0

    def _present_bodies(self, level: Level) -> list[Body]:
        """The bodies that take part in a tick: all but those that the run has hidden."""
        objects = self.level_objects
        for key in sorted(objects.revealed - self.bindings.keys()) if objects.revealed else ():
            if binding := bodies.bind_late(level, key):
                self._admit(level, binding)
        objects.revealed.clear()
        everyone = [binding.body for binding in self.bindings.values()]
        if objects.hidden:
            player = self.player and self.player[0].body
            everyone = [b for b in everyone if b is player or b.key not in objects.hidden]
            if self.grip and self.grip.prop.key in objects.hidden:
                self.let_go()
        return everyone

    def _admit(self, level: Level, binding: Binding) -> None:
        body = binding.body
        assert binding.obj is not None
        self.level_objects.keep_transform(binding.obj)
        self.bindings[body.key] = binding
        body.space = Space(level.roles.sector_of(body.key))
        body.relocate(level.portals.passages)
        self._kill_plane.add(body)
        self._carries_portals = self._has_carried_portals(level)
        if isinstance(body, CharacterController):
            self._followers[body] = Follower()

    def _has_carried_portals(self, level: Level) -> bool:
        return any(
            level.roles.carriers.get(level.roles.holder_key(k)) in self.bindings
            for k in (*level.roles.portals, *level.roles.warps)
        )

    def obey_abilities(self) -> None:
        """End what the player may no longer do."""
        character, abilities = self.character, self.abilities
        character.flying, character.may_jump = character.flying and abilities.fly, abilities.jump
        if not abilities.carry:
            self.let_go()

    def _lead(self, world: CollisionWorld, gravity: Array) -> None:
        character, head = self.character, self.need_player()[1]
        self.obey_abilities()
        kill_plane.hold_up(character, world, gravity)
        character.pitch = head.pitch
        if self.grip and not self.grip.pull(world, head.eye_to_world(character.pose)):
            self.let_go()
        for body, follower in self._followers.items():
            if body.key in self.bindings and body.key not in self.level_objects.hidden:
                follower.steer(world, body.down(gravity), body, character.pose, character.space)

    def _read_level(self, level: Level) -> CollisionWorld:
        geometry, passages, known = level.geometry, level.portals.passages.walkable, self.world
        passable = self.level_objects.passable
        if (
            geometry.version == self._geometry_version
            and geometry.static is known.placements
            and passages is known.passages
            and passable == known.passable
            and not known.motions.boxes
        ):
            known.clear_changes()
        else:
            jamming = {key for binding in self.bindings.values() for key in binding.body.jams}
            self._geometry_version, self.world = (
                geometry.version,
                CollisionWorld(geometry.static, passages, known, passable, jamming, units.metre()),
            )
        return self.world

    def catch_up(self, level: Level) -> None:
        """Take note of what a script has done: changed the frame, or deleted travellers."""
        if self.timeline:
            self.timeline.resume_at(self.time)
        # Both are replaced, and never changed.
        if self._known[0] is level.roles.objects and self._known[1] is level.portals.passages:
            return
        self._known = level.roles.objects, level.portals.passages
        for body in [binding.body for binding in self.bindings.values() if binding.body.space.warp]:
            if body.space not in level.portals.passages.spaces:
                body.relocate(level.portals.passages)
                self.moves.forget(body)
                self._samples.pop(body.key, None)
                self._between.pop(body, None)
        objects = level.roles.objects
        if self.player and self.player[1].camera_key not in objects:
            self.player[1].camera = None
        for key in [key for key in (*self.bindings, *self.paths) if key and key not in objects]:
            if self.grip and key in {self.grip.character.key, self.grip.prop.key}:
                self.let_go()
            if binding := self.bindings.pop(key, None):
                self.moves.forget(binding.body)
            if path := self.paths.pop(key, None):
                path.hide()
                self.moves.forget(path.body)
            self._wake_all()

    def _wake_all(self) -> None:
        for binding in self.bindings.values():
            binding.body.wake()

    def let_go(self, throw: Array | None = None) -> None:
        if self.grip is not None:
            self.grip.release(np.zeros(3) if throw is None else throw)
            self.grip = None

    def set_start(self, body: Body, pose: Array, space: Space) -> None:
        """Set where `respawn` puts a body."""
        self._kill_plane.set_start(body, pose, space)

    def respawn(self, body: Body) -> None:
        if self.grip and body in (self.grip.character, self.grip.prop):
            self.let_go()
        self._kill_plane.respawn(body)
        body.relocate(self.world.passages)
        self.moves.forget(body)
        if self.has_player and body is self.character:
            self.character.floating = self._catches

    def sample(self, key: int) -> BodyState:
        """A body at the moment that the objects show."""
        body = self.paths[key].body if key in self.paths else self.bindings[key].body
        if (sample := self._samples.get(key)) is None:
            sample = BodyState.of(body, [], maps.IDENTITY)
            sample.pose = self._between.get(body, sample.pose)
        return sample

    def resample(self, body: Body) -> None:
        """Take note of a new velocity, which moves nothing yet."""
        if body in self.moves.steps:
            self._samples[body.key] = self.moves.steps[body].at(self.share)

    def shown_to_body(self, body: Body) -> Array:
        """The map of the portals that a body has taken since the moment that its object shows."""
        step = self.moves.steps.get(body)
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

    @property
    def poses(self) -> dict[int, Pose]:
        """As of the last `show`, by key. Only a picture or a ray needs them all."""
        if self._poses is None:
            keys = [key for key, binding in self.bindings.items() if binding.obj is not None]
            self._poses = {key: self.pose(key) for key in (*keys, *self.paths)}
        return self._poses

    def show(self, level: Level, may_lag: bool = False) -> None:
        """Work out this moment's poses, and put the objects there."""
        if self.timeline:
            self.timeline.show(self.time)
        self.level_objects.show(self.share)
        self._samples = {body.key: step.at(self.share) for body, step in self.moves.steps.items()}
        self._between, self._poses = self.moves.batch.poses_at(self.share), None
        shown = [binding for binding in self.bindings.values() if binding.obj is not None]
        frames = {binding.body: binding.body.pose for binding in shown} | self._between
        for body in [b for b in frames if b.space.warp or b.key in self._samples]:
            sample = self.sample(body.key)
            frames[body] = maps.placed(sample.pose, sample.space.to_world)
        for key, path in self.paths.items():
            path.show(self.sample(key).start_to_here @ self._folds[key])
        may_lag = may_lag and not (
            self.timeline or self._carries_portals or self.level_objects.is_moving
        )
        self.matrices = self.writer.write(level, shown, frames, may_lag)

    def hide(self) -> None:
        """Undo all that the overrides do not know of."""
        for path in self.paths.values():
            path.hide()
        self.level_objects.give_back()
        if self.timeline:
            self.timeline.rewind()
