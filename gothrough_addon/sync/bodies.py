"""Reading travellers into bodies that can be simulated."""

import math
from dataclasses import dataclass

import bpy
import numpy as np
from bpy.types import Object

from ..blender import units
from ..blender.convert import to_array
from ..core.geometry import maps
from ..core.geometry.maps import Array, frame_of
from ..core.geometry.meshes import bounds_in
from ..core.physics.body import Body
from ..core.physics.character import CharacterController
from ..core.physics.hull_shape import HullShape
from ..core.physics.prop import PhysicsMaterial, Prop
from ..core.physics.walking_capsule import CharacterSettings
from ..settings import properties
from . import prop_shapes
from .level import Level

HEIGHT = 1.8
EYE_HEIGHT = 1.6
RADIUS = 0.3

_X, _Y, _Z = maps.IDENTITY[:3, :3]
PERSON = maps.box_corners(maps.array((-RADIUS, -RADIUS, 0.0)), maps.array((RADIUS, RADIUS, HEIGHT)))
_STEEPEST_LOOK = math.radians(89.0)
#: Turns a frame that faces +Y into that of a camera which looks that way.
LOOK_AHEAD = maps.rotation(_X, math.pi / 2.0)


@dataclass
class Binding:
    """A body and its object. `rest` is the object's matrix in the body's frame.

    A player made from a view has no object.
    """

    body: Body
    obj: Object | None
    rest: Array


class Head:
    """The player's eye: its camera if it has one, and how far it looks up."""

    def __init__(self, eye_to_body: Array, camera: Object | None) -> None:
        self.camera = camera
        self.camera_key = camera.session_uid if camera else None
        self._rest = eye_to_body
        self._rest_pitch = math.asin(min(max(-float(eye_to_body[2, 2]), -1.0), 1.0))
        self._pitch = 0.0
        #: How far crouching has lowered the eye, in the body's frame.
        self._drop = 0.0

    @property
    def pitch(self) -> float:
        """How far above level the eye looks."""
        return self._rest_pitch + self._pitch

    @property
    def leash(self) -> float:
        """How far the eye can be behind the body, on the way through a portal."""
        return math.hypot(*self._rest[:2, 3])

    def tilt(self, pitch: float) -> None:
        if pitch:
            total = self._rest_pitch + self._pitch + pitch
            self._pitch = min(max(total, -_STEEPEST_LOOK), _STEEPEST_LOOK) - self._rest_pitch

    def follow(self, character: CharacterController, share: float) -> None:
        """Sink with a crouching body. An eye that is below its head sinks less."""
        self._drop = character.stoop(share)
        if self._drop:
            level = float(self._rest[2, 3] - character.local_feet[2]) / character.standing_height
            self._drop *= min(max(level * HEIGHT / EYE_HEIGHT, 0.0), 1.0)

    def look(self, eye_to_body: Array) -> Array:
        """How the eye has turned and sunk since the start, in its camera's frame, of any scale."""
        moved = maps.rotation(_X, self._pitch)
        if self._drop:
            axes = eye_to_body[:3, :3]
            sunk = axes[2] * -self._drop / np.maximum((axes * axes).sum(axis=0), 1e-30)
            return maps.translation(sunk) @ moved
        return moved

    def eye_to_world(self, pose: Array) -> Array:
        return maps.without_scale(pose @ self._rest @ self.look(self._rest))


def bind_all(
    level: Level, view: Array | None, settings: CharacterSettings
) -> tuple[tuple[Binding, Head] | None, list[Binding]]:
    """The player, made from `view` if the scene has none, and the props and followers."""
    others = [_bind_prop(level, obj) for obj in _of_kind(level, "PROP")]
    others += [_bind_character(level, obj, None)[0] for obj in _of_kind(level, "FOLLOWER")]
    player = choose_player(level)
    if player is not None:
        return _bind_character(level, player, best_camera(level, player)), others
    return None if view is None else _bind_view(view, settings), others


def bind_late(level: Level, key: int) -> Binding | None:
    """The body of a prop or follower that has come to show, if the object is one."""
    roles = level.roles
    if roles.carriers.get(key) != key or not roles.shows(key):
        return None
    obj = roles.objects[key]
    kind = properties.traveller(obj).kind
    if kind == "FOLLOWER":
        return _bind_character(level, obj, None)[0]
    return _bind_prop(level, obj) if kind == "PROP" else None


def _of_kind(level: Level, kind: str) -> list[Object]:
    roles = level.roles
    keys = (key for key in roles.travellers if roles.carriers[key] == key and roles.shows(key))
    travellers = sorted((roles.objects[key] for key in keys), key=lambda obj: obj.name)
    return [obj for obj in travellers if properties.traveller(obj).kind == kind]


def players(level: Level) -> list[Object]:
    return _of_kind(level, "PLAYER")


def choose_player(level: Level) -> Object | None:
    """The scene's Play As, or else the player that carries its camera, or else the first."""
    scene = bpy.context.scene
    chosen = properties.scene_settings(scene).player if properties.has_settings(scene) else None
    holder = level.roles.carriers.get(scene.camera.session_uid) if scene.camera else None
    return min(players(level), key=lambda o: (o != chosen, o.session_uid != holder), default=None)


def eye_of(level: Level, player: Object) -> Array:
    """Where a player looks from, with no scale. With no camera it is near the top of its bounds."""
    binding, head = _bind_character(level, player, best_camera(level, player))
    return maps.without_scale(head.eye_to_world(binding.body.pose))


def best_camera(level: Level, player: Object) -> Object | None:
    roles, active = level.roles, bpy.context.scene.camera
    family = (roles.objects[k] for k, top in roles.carriers.items() if top == player.session_uid)
    cameras = [
        obj for obj in family if obj.type == "CAMERA" and obj.session_uid not in roles.misplaced
    ]
    cameras.sort(key=lambda obj: (not properties.is_renderer(obj), obj != active, obj.name))
    return next(iter(cameras), None)


def _bind_prop(level: Level, obj: Object) -> Binding:
    matrix = to_array(obj.matrix_world)
    pose = units.in_metres(frame_of(matrix))
    instances = level.geometry.carried(obj.session_uid)
    corners = bounds_in(instances, pose) if instances else np.zeros((8, 3))
    pose = pose @ maps.translation(corners.mean(axis=0))
    half, settings = (corners[-1] - corners[0]) / 2.0, properties.traveller(obj)
    shape = prop_shapes.choose(settings.shape, instances, pose, half)
    material = PhysicsMaterial(settings.mass, settings.bounce, settings.friction, settings.drag)
    if isinstance(shape, HullShape):
        prop = Prop(obj.session_uid, pose @ shape.frame, shape.half, False, material, shape)
    else:
        prop = Prop(obj.session_uid, pose, half.tolist(), shape == "BALL", material)
    return _bind(prop, obj, matrix)


def _bind(body: Body, obj: Object, matrix: Array) -> Binding:
    if properties.traveller(obj).gravity == "CARRIED":
        body.tilt = np.identity(3)
    return Binding(body, obj, maps.inverse(body.pose) @ matrix)


def _bind_character(level: Level, obj: Object, camera: Object | None) -> tuple[Binding, Head]:
    """Any object can walk: it collides as the capsule that fits its bounds."""
    matrix = to_array(obj.matrix_world)
    eye = frame_of(to_array(camera.matrix_world)) if camera else None
    pose = _standing(frame_of(matrix) @ LOOK_AHEAD if eye is None else eye, matrix[:3, 3])
    to_body = maps.inverse(pose)

    instances = level.geometry.carried(obj.session_uid)
    corners = bounds_in(instances, pose) if instances else None
    if corners is None or corners[-1, 2] - corners[0, 2] < 0.03:
        corners = PERSON - _Z * (EYE_HEIGHT if camera == obj else 0.0)
    if eye is None:
        low, high = corners[0], corners[-1]
        place = (low + high) / 2.0
        place[2] = low[2] + (high[2] - low[2]) * EYE_HEIGHT / HEIGHT
        eye = pose @ maps.translation(place) @ LOOK_AHEAD

    settings = properties.traveller(obj)
    walking = CharacterSettings(
        settings.speed, settings.jump_height, settings.step_height, settings.steepest
    )
    character = CharacterController(obj.session_uid, pose, corners, walking)
    return _bind(character, obj, matrix), Head(to_body @ eye, camera)


def _bind_view(eye_to_world: Array, settings: CharacterSettings) -> tuple[Binding, Head]:
    """A player with no objects, whose eye starts at a view."""
    pose = _standing(eye_to_world, eye_to_world[:3, 3] - _Z * (EYE_HEIGHT * units.metre()))
    pitch = math.asin(min(max(-float(eye_to_world[2, 2]), -1.0), 1.0))
    head = Head(maps.translation(_Z * EYE_HEIGHT) @ LOOK_AHEAD, None)
    head.tilt(pitch)
    return Binding(CharacterController(0, pose, PERSON, settings), None, maps.IDENTITY), head


def _standing(eye_to_world: Array, pivot: Array) -> Array:
    """An upright frame in metres, at the pivot that faces where an eye looks."""
    right = maps.cross(-eye_to_world[:3, 2], _Z)
    if maps.length(right) < 1e-3:
        right = eye_to_world[:3, 0] * (1.0, 1.0, 0.0)
    right = maps.unit(right)
    return units.in_metres(maps.frame(right, maps.cross(_Z, right), _Z, pivot))
