"""Who is looking, and from where."""

from dataclasses import dataclass

import bpy
from bpy.types import Object, Scene

from ..space import maps
from ..space.crossing import eye_map
from ..space.lens import Lens
from ..space.maps import Array
from . import properties
from .convert import to_array
from .level import Level, Posture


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
    pose, eye = posture.pose, eye_to_world[:3, 3]
    scaled = eye_to_world.copy()
    scaled[:3, :3] *= maps.scale_of(pose)
    passed = eye_map(level.portals.passages, pose[:3, 3], maps.unit(pose[:3, 2]), eye, posture.back)
    hidden = camera and properties.is_renderer(camera) and not properties.renderer(camera).show_body
    return Viewer(passed @ scaled, depth_of(camera), carrier, eye, not hidden)
