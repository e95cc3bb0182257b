"""Who is looking, and from where."""

from dataclasses import dataclass, replace

import bpy
import numpy as np
from bpy.types import Object, Scene

from ..blender import units
from ..blender.convert import to_array
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.geometry.spaces import OPEN, Space
from ..core.portals import rays
from ..core.portals.crossing import Transit, eye_route
from ..core.visibility.lens import Lens
from ..errors import UserError
from ..settings import properties
from ..sync import faults
from ..sync.level import Level
from ..sync.roles import ObjectRoles, is_misplaced
from .snapshot import Pose, Snapshot

#: How far the third-person camera trails, and keeps from a wall, in the player's own units.
BOOM, _BOOM_GAP = 2.5, 0.25
_BOOM_WAY = maps.unit(maps.array((0.12, 0.1, 1.0)))


@dataclass(frozen=True)
class Viewer:
    """An eye. `carrier` is the traveller that holds it, and `eye_on_body` where it has it.

    That differs from `eye_to_world` while a portal lies between the pivot and the eye. With no
    `eye_on_body`, the eye is in whichever of the carrier's pieces surrounds it.
    """

    eye_to_world: Array
    depth: int
    carrier: int | None = None
    eye_on_body: Array | None = None
    show_body: bool = True
    #: `eye_to_world` is in this space's coordinates, and `eye_on_body` in the world's.
    space: Space = OPEN
    #: The portals between the carrier's pivot and the eye.
    passed: tuple[int, ...] = ()


def choose_camera(scene: Scene) -> Object:
    """The scene's camera, or else its first PortalRenderer, or else its first camera."""
    if scene.camera is not None and scene.camera.type == "CAMERA":
        return scene.camera
    cameras = [obj for obj in scene.objects if obj.type == "CAMERA"]
    if not cameras:
        raise UserError(f'Scene "{scene.name}" has no camera')
    return min(
        cameras, key=lambda obj: (is_misplaced(obj), not properties.is_renderer(obj), obj.name)
    )


def lens_of(camera: Object, width: int, height: int) -> Lens:
    data = camera.data
    assert isinstance(data, bpy.types.Camera)
    if data.type not in {"PERSP", "ORTHO"}:
        raise UserError(f'Camera "{camera.name}" must be perspective or orthographic')
    if data.clip_end <= data.clip_start:
        raise UserError(f'Camera "{camera.name}" has a clip end that is not past its clip start')
    depsgraph = bpy.context.evaluated_depsgraph_get()
    render = bpy.context.scene.render
    matrix = camera.evaluated_get(depsgraph).calc_matrix_camera(
        depsgraph, x=width, y=height, scale_x=render.pixel_aspect_x, scale_y=render.pixel_aspect_y
    )
    return Lens(to_array(matrix), width, height, data.clip_start, data.clip_end)


def default_lens() -> tuple[float, float, float]:
    """For a player with no camera: the focal length on a 36 mm sensor, and the clip range."""
    return 20.0, 0.05 * units.metre(), 1000.0 * units.metre()


def depth_of(camera: Object | None) -> int:
    if camera is not None and properties.is_renderer(camera):
        return properties.renderer(camera).depth
    return properties.scene_settings(bpy.context.scene).depth


def view_sector(scene: Scene, roles: ObjectRoles) -> int:
    """The sector that the viewports look from, or 0."""
    chosen = properties.scene_settings(scene).view_sector
    return chosen.session_uid if chosen and chosen.session_uid in roles.sector_collections else 0


def through_camera(snapshot: Snapshot, camera: Object) -> Viewer:
    level, matrix = snapshot.level, to_array(camera.matrix_world)
    if is_misplaced(camera):
        raise UserError(f"Camera {faults.misplacement(camera)}")
    if abs(maps.cross(matrix[:3, 0], matrix[:3, 1]) @ matrix[:3, 2]) < 1e-18:
        raise UserError(f'Camera "{camera.name}" is scaled to nothing')
    eye_to_world = maps.without_scale(matrix)
    carrier = level.roles.carriers.get(camera.session_uid)
    if carrier is None:
        loose = at(level, level.roles.sector_of(camera.session_uid), eye_to_world, depth_of(camera))
        settings = properties.renderer(camera) if properties.is_renderer(camera) else None
        if settings is None or settings.body is None:
            return loose
        return replace(loose, carrier=settings.body.session_uid, show_body=settings.show_body)
    pose = snapshot.pivot_pose(carrier)
    return on_body(level, pose.from_world @ eye_to_world, pose, carrier, camera)


def at(level: Level, sector: int, eye_to_world: Array, depth: int) -> Viewer:
    """An eye that nobody carries. In a warp it is an eye of the same shape, inside."""
    pose = Pose.located(level.portals.passages, sector, eye_to_world)
    return Viewer(pose.matrix, depth, space=pose.space)


def on_body(
    level: Level, eye: Array, pose: Pose, carrier: int | None, camera: Object | None
) -> Viewer:
    """A viewer whose eye goes through portals apart from its body.

    The eye's frame has no scale, and is in the coordinates of the body's space.
    """
    body = pose.matrix
    on_object = eye[:3, 3] - pose.from_world[:3, 3]
    eye = eye @ maps.scaling(maps.scale_of(body) / pose.unit, np.zeros(3))
    if pose.skew is not None:
        eye = body @ pose.skew @ maps.inverse(body) @ eye
    hidden = camera and properties.is_renderer(camera) and not properties.renderer(camera).show_body
    route = passed_by(level, eye[:3, 3], pose)
    eye, passed = route.unfolded_to_world @ eye, tuple(h.passage.entry_key for h in route.hops)
    return Viewer(eye, depth_of(camera), carrier, on_object, not hidden, route.space, passed)


def passed_by(level: Level, eye: Array, pose: Pose) -> Transit:
    """The portals that lie between a body's pivot and its eye."""
    body, passages = pose.matrix, level.portals.passages.of(pose.space)
    return eye_route(passages, body[:3, 3], maps.unit(body[:3, 2]), eye, pose.back)


def behind_body(
    level: Level, eye: Array, pose: Pose, carrier: int | None, camera: Object | None
) -> Viewer:
    """A viewer on a boom behind the eye. The boom goes through portals, and walls shorten it."""
    own, back = on_body(level, eye, pose, carrier, camera), pose.back
    passages = level.portals.passages.walkable.of(own.space)
    if back is not None and passages.of(back.entry_space).entered_at(back.entry_key) is None:
        passages = passages.plus(back)
    start, way = own.eye_to_world[:3, 3], own.eye_to_world[:3, :3] @ _BOOM_WAY * pose.unit
    scale = maps.length(way)
    found = rays.trace(passages, [level.geometry.static], start, way, (BOOM + _BOOM_GAP) * scale)
    length = max(found.travelled / scale - _BOOM_GAP, 0.0)
    found = rays.trace(passages, [], start, way, length * scale)
    frame = found.unfolded_to_world @ own.eye_to_world
    frame[:3, 3] = found.legs[-1][1]
    space = found.taken[-1].exit_space if found.taken else own.space
    on_boom = (
        eye[:3, 3]
        - pose.from_world[:3, 3]
        + eye[:3, :3] @ _BOOM_WAY * (length * maps.scale_of(pose.matrix))
    )
    # Pressed against the head, it would see nothing else.
    is_clear = length > 2.0 * _BOOM_GAP
    passed = own.passed + tuple(passage.entry_key for passage in found.taken)
    return Viewer(frame, own.depth, carrier, on_boom, is_clear, space, passed)
