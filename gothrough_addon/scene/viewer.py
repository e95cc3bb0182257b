"""Who is looking, and from where."""

from dataclasses import dataclass

import bpy
import numpy as np
from bpy.types import Object, Scene

from ..physics import rays
from ..space import maps
from ..space.crossing import eye_map
from ..space.lens import Lens
from ..space.maps import Array
from ..space.passage import Passages
from . import properties
from .convert import to_array
from .level import Level, Posture

#: How far the third-person camera trails, and keeps from a wall, in the player's own units.
BOOM, _BOOM_GAP = 2.5, 0.25
_BOOM_WAY = maps.unit(maps.array((0.12, 0.1, 1.0)))


@dataclass(frozen=True)
class Viewer:
    """`carrier` is the traveller that holds the eye, and `eye_on_body` where it has it.

    That differs from `eye_to_world` while a portal lies between the pivot and the eye.
    """

    eye_to_world: Array
    depth: int
    carrier: int | None = None
    eye_on_body: Array | None = None
    show_body: bool = True


def choose_camera(scene: Scene) -> Object:
    """The scene's camera, or else its first PortalRenderer, or else its first camera."""
    if scene.camera is not None and scene.camera.type == "CAMERA":
        return scene.camera
    cameras = [obj for obj in scene.objects if obj.type == "CAMERA"]
    if not cameras:
        raise ValueError(f'Scene "{scene.name}" has no camera')
    return min(cameras, key=lambda obj: (not properties.is_renderer(obj), obj.name))


def lens_of(camera: Object, width: int, height: int) -> Lens:
    data = camera.data
    assert isinstance(data, bpy.types.Camera)
    if data.type not in {"PERSP", "ORTHO"}:
        raise ValueError(f'Camera "{camera.name}" must be perspective or orthographic')
    if data.clip_end <= data.clip_start:
        raise ValueError(f'Camera "{camera.name}" has a clip end that is not past its clip start')
    depsgraph = bpy.context.evaluated_depsgraph_get()
    render = bpy.context.scene.render
    matrix = camera.evaluated_get(depsgraph).calc_matrix_camera(
        depsgraph, x=width, y=height, scale_x=render.pixel_aspect_x, scale_y=render.pixel_aspect_y
    )
    return Lens(to_array(matrix), width, height, data.clip_start, data.clip_end)


def depth_of(camera: Object | None) -> int:
    if camera is not None and properties.is_renderer(camera):
        return properties.renderer(camera).depth
    return properties.scene_settings(bpy.context.scene).depth


def through_camera(level: Level, camera: Object) -> Viewer:
    matrix = to_array(camera.matrix_world)
    if abs(maps.cross(matrix[:3, 0], matrix[:3, 1]) @ matrix[:3, 2]) < 1e-18:
        raise ValueError(f'Camera "{camera.name}" is scaled to nothing')
    eye_to_world = maps.without_scale(matrix)
    carrier = level.roster.carriers.get(camera.session_uid)
    if carrier is None:
        return Viewer(eye_to_world, depth_of(camera))
    pivot = to_array(level.roster.travellers[carrier].matrix_world.translation)
    posture = level.postures.get(carrier) or Posture(maps.translation(pivot), None)
    return on_body(level, eye_to_world, posture, carrier, camera)


def on_body(
    level: Level, eye_to_world: Array, posture: Posture, carrier: int | None, camera: Object | None
) -> Viewer:
    """A viewer whose eye, given without scale, goes through portals apart from its body."""
    eye = eye_to_world[:3, 3]
    scaled = eye_to_world @ maps.scaling(maps.scale_of(posture.pose), np.zeros(3))
    hidden = camera and properties.is_renderer(camera) and not properties.renderer(camera).show_body
    return Viewer(
        passed_by(level, eye, posture) @ scaled, depth_of(camera), carrier, eye, not hidden
    )


def passed_by(level: Level, eye: Array, posture: Posture) -> Array:
    """The map of the portals that lie between a body's pivot and its eye."""
    pose = posture.pose
    return eye_map(level.portals.passages, pose[:3, 3], maps.unit(pose[:3, 2]), eye, posture.back)


def behind_body(
    level: Level, eye_to_world: Array, posture: Posture, carrier: int | None, camera: Object | None
) -> Viewer:
    """A viewer on a boom behind the eye. The boom goes through portals, and walls shorten it."""
    own, passages = on_body(level, eye_to_world, posture, carrier, camera), level.portals.passages
    if posture.back is not None and passages.entered_at(posture.back.entry_key) is None:
        passages = Passages([*passages, posture.back])
    start, scale = own.eye_to_world[:3, 3], maps.scale_of(own.eye_to_world)
    way = own.eye_to_world[:3, :3] @ _BOOM_WAY
    walls = [level.scenery.fixed]
    length = rays.trace(passages, walls, start, way, (BOOM + _BOOM_GAP) * scale).travelled / scale
    length = max(length - _BOOM_GAP, 0.0)
    boom = maps.translation(_BOOM_WAY * length)
    passed = rays.trace(passages, [], start, way, length * scale).unfolded_to_world
    on_boom = eye_to_world[:3, 3] + eye_to_world[:3, :3] @ boom[:3, 3] * maps.scale_of(posture.pose)
    # Pressed against the head, it would see nothing else.
    eye = on_boom if length > 2.0 * _BOOM_GAP else None
    return Viewer(passed @ own.eye_to_world @ boom, own.depth, carrier, eye, eye is not None)
