"""Getting the camera's rays to where the eye really is.

That is not where the camera object is while it is in a warp or a sector, or for the part of the
shutter or of the aperture that is past a portal. A Ray Portal box a few millimetres around the
camera then catches each ray and starts it again.
"""

import math
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from bpy.types import Object, Scene

from ...blender.convert import to_array
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.portals.passage import Passage, Passages
from ...play.animated_crossings import AnimatedPath
from ...poses.viewer import Viewer
from . import materials, plans, ray_portals
from .plans import FramePlan, GeneratedData, GeneratedObject
from .sectors import SectorLayout
from .shutter import Shutter

#: The clip start beside a portal, which the camera's own would cut away.
_CLIP = 1e-3
#: A longer clip start is meant to cut things away, and is kept.
_LONGEST_CLIP = 1.0
#: The tangent of the widest angle at which a ray starts on the near plane.
_WIDEST = 8.0
#: An eye that moves through a portal within the shutter is no farther than this beside it.
_MOST_DRIFT = 2.0


@dataclass(frozen=True)
class RayOrigin:
    """Where Cycles starts its rays: `frame` has no scale, and is `camera`'s unless that is None.

    `path` is the animated object that takes it through portals, if there is one.
    """

    viewer: Viewer
    frame: Array
    clip: float
    camera: Object | None = None
    path: AnimatedPath | None = None


def add_to(
    plan: FramePlan, passages: Passages, eye: RayOrigin, layout: SectorLayout, shutter: Shutter
) -> None:
    space, centre = eye.viewer.space, eye.frame[:3, 3]
    turn = space.to_world @ eye.viewer.eye_to_world @ maps.inverse(eye.frame)
    place = maps.apply(turn, centre)
    size = maps.scale_of(eye.viewer.eye_to_world)
    move = maps.translation(place - centre)
    if space.warp is None:
        move = maps.scaling(1.0 / size, place) @ turn
    # A camera that a portal has scaled focuses as many times as far.
    if eye.path is not None and eye.path.obj == eye.camera:
        turn = turn * eye.path.body.scale

    clip = eye.clip if eye.camera is None else _CLIP
    half = _half_size(eye, clip)
    reach = max(half[0], 3.0 * eye.clip)
    is_close = eye.clip <= _LONGEST_CLIP and any(
        _is_before(passage, place, reach, reach) for passage in passages.of(space)
    )
    crossed = _crossed(passages, eye, place, half[0], move, shutter)
    is_moved = not np.allclose(move, maps.IDENTITY, atol=1e-5)
    is_needed = bool(
        crossed or is_moved or layout.sectors or space.warp or _is_refocused(eye, turn)
    )
    if eye.camera is not None:
        plan.change(eye.camera.data, "clip_start", clip if is_close or is_needed else eye.clip)
    if not is_needed:
        return

    shift = layout.shift(space.sector)
    plane, beyond, gap = maps.array((0.0, 0.0, 0.0, 1.0)), maps.IDENTITY, 0.0
    if crossed is not None and layout.shows(crossed.exit_space.sector):
        plane, far_shift = (
            ray_portals.world_plane(crossed.entry, space),
            layout.shift(crossed.exit_space.sector),
        )
        beyond = maps.translation(far_shift) @ ray_portals.world_map(crossed)
        exit_offset = ray_portals.wall_offset(crossed.exit, far_shift) / crossed.scale
        gap = 2.0 * max(ray_portals.wall_offset(crossed.entry, shift), exit_offset)
    skip = 0.0 if is_close or crossed else eye.clip - clip
    values = plans.rows(move=move, turn=turn, beyond=beyond)
    values |= plans.custom(plane=plane, shift=(*shift, skip), gap=(0.0, 0.0, 0.0, gap))
    if eye.camera is None:
        values |= plans.placing(eye.frame)

    def make(store: GeneratedData) -> Object:
        obj = plans.box(store, half, materials.camera_box(store))
        obj.visible_glossy = obj.visible_transmission = False
        if eye.camera is not None:
            plans.blur_like(obj, eye.camera)
            for kind in ("COPY_LOCATION", "COPY_ROTATION"):
                constraint: Any = obj.constraints.new(kind)
                constraint.target = eye.camera
        return obj

    owner = eye.camera.name_full if eye.camera else sum(p.name == "Lens" for p in plan.objects)
    plan.add(GeneratedObject("Lens", (owner, half), values, make, is_shown=True))


def _is_refocused(eye: RayOrigin, turn: Array) -> bool:
    data: Any = eye.camera and eye.camera.data
    return bool(data and data.dof.use_dof and abs(maps.scale_of(turn) - 1.0) > 1e-3)


def _half_size(eye: RayOrigin, clip: float) -> tuple[float, float, float]:
    """A box that holds the start of every ray, and reaches as little beyond as it can."""
    deep = clip + 1e-4 + 1e-6 * float(np.abs(eye.frame[:3, 3]).max())
    wide = _WIDEST * clip
    if eye.camera is not None:
        data: Any = eye.camera.data
        spread = _spread(bpy.context.scene, data)
        wide += spread
        if data.type == "ORTHO":
            wide += data.ortho_scale * (1.0 + abs(data.shift_x) + abs(data.shift_y))
        if data.type == "PANO" or (spread and data.stereo.convergence_mode == "TOE"):
            deep += spread
        elif data.dof.use_dof:
            deep += clip
    # Rounded up, so that most frames share one mesh.
    wide, deep = 2.0 ** math.ceil(math.log2(wide)), 1.1 ** math.ceil(math.log(deep, 1.1))
    return wide, wide, deep


def _spread(scene: Scene, data: Any) -> float:
    """How far from the camera's origin its aperture and its stereo eyes reach."""
    spread = data.stereo.interocular_distance if scene.render.use_multiview else 0.0
    if data.dof.use_dof:
        focal = 1.0 if data.type == "ORTHO" else data.lens * 1e-3
        ratio = max(data.dof.aperture_ratio, 1e-2)
        spread += focal / (2.0 * max(data.dof.aperture_fstop, 1e-5)) * max(ratio, 1.0 / ratio)
    return spread


def _height(passage: Passage, point: Array) -> float:
    return maps.height_above(ray_portals.world_plane(passage.entry, passage.entry_space), point)


def _is_before(passage: Passage, point: Array, height: float, margin: float) -> bool:
    """Whether a point of the world is up to `height` in front of an entry, within its outline."""
    return -4.0 * passage.entry.grain <= _height(passage, point) < height and passage.entry.covers(
        maps.apply(passage.entry_space.from_world, point), margin
    )


def _crossed(
    passages: Passages, eye: RayOrigin, place: Array, spread: float, move: Array, shutter: Shutter
) -> Passage | None:
    """The passage that some of the eye's rays start beyond."""
    space, walkable = eye.viewer.space, passages.walkable
    ways_out = list(walkable.of(space))
    ways_back = [p.way_back for p in walkable.everywhere if p.exit_space == space]
    found = [p for p in ways_out if _is_before(p, place, spread, min(spread, 0.1))]
    if eye.camera is not None and shutter.length:
        for passage in (*ways_out, *ways_back):
            if _is_before(passage, place, math.inf, _MOST_DRIFT):
                before, early, late = (place + move[:3, :3] @ m for m in shutter.moves(eye.camera))
                if _passes(passage, place, late if passage in ways_out else early, spread) and (
                    passage in ways_out or _came_through(passage, eye, place, before)
                ):
                    found.append(passage)
    return min(found, key=lambda passage: _height(passage, place), default=None)


def _passes(passage: Passage, start: Array, end: Array, spread: float) -> bool:
    above, below = _height(passage, start), _height(passage, end)
    if below >= min(spread, above):
        return False
    share = min(above / (above - below), 1.0)
    return _is_before(passage, start + (end - start) * share, math.inf, 0.01)


def _came_through(back: Passage, eye: RayOrigin, place: Array, before: Array) -> bool:
    """Otherwise the eye has only walked through the back of the exit."""
    if eye.path is not None and back.teleports:
        known = (*(passage.way_back for passage in eye.path.taken), eye.path.body.back)
        return any(way is not None and way.entry_key == back.entry_key for way in known)
    left = maps.apply(ray_portals.world_map(back), place)
    return maps.length(left - before) <= maps.length(place - before) + 1e-3


def of_camera(viewer: Viewer, camera: Object, paths: list[AnimatedPath]) -> RayOrigin:
    data: Any = camera.data
    keys = {camera.session_uid, viewer.carrier}
    path = next((path for path in paths if path.body.key in keys), None)
    frame = maps.without_scale(to_array(camera.matrix_world))
    return RayOrigin(viewer, frame, data.clip_start, camera, path)
