"""Turning a recording into ordinary keyframes, and taking them away again."""

import json
import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import bpy
import numpy as np
from bpy.types import Object, Scene

from .. import arguments
from ..blender import compat, fcurves
from ..blender.overrides import Overrides, plain, update_with_disabled
from ..core.geometry.maps import Array
from ..play import effects, timeline
from ..play.recording import kept_objects, storage
from ..play.recording.kept_objects import TRANSFORM
from ..play.recording.replay import require_idle
from ..play.recording.replay_objects import Motion, ReplayObjects, Switch
from ..settings import bake_settings, properties
from ..settings.bake_settings import MOST_SMOOTHING, Keyframed
from ..sync.cache import current_level

_GROUP = "GoThrough"
_CHANNELS = ("location", "rotation_quaternion", "scale")
#: Where between two frames the shutter is shut, by its position. Teleports are put there.
_SHUT = {"CENTER": 0.5, "START": 0.96, "END": 0.04}
_SLIVER = 0.02
#: In frames. A trim is stored to seven digits, and must not lose a frame that it falls on.
_SLACK = 0.01


@dataclass(frozen=True)
class _Timing:
    """The frames to key. The recording begins at frame `zero`, and `rate` is per second."""

    frames: range
    zero: float
    rate: float
    shut: float

    def time(self, frame: float) -> float:
        return (frame - self.zero) / self.rate


def keyframe(name: str | None = None, smoothing: float = 0.0) -> Object:
    """Give a recording's moves to the travellers and to a new camera, which becomes the scene's.

    `smoothing` is in seconds. An earlier recording's keyframes are removed.
    """
    scene = bpy.context.scene
    smoothing = arguments.number("smoothing", smoothing, 0.0, MOST_SMOOTHING)
    recording = storage.load(scene, name)
    stored = storage.chosen(scene, name)
    name, (start, end) = stored.name or "Walk", stored.span(recording.seconds)
    clear_keyframes()
    zero, rate = recording.first_frame, timeline.rate_of(scene)
    first = math.ceil(zero + start * rate - _SLACK)
    frames = range(first, max(math.floor(zero + end * rate + _SLACK), first) + 1)
    timing = _Timing(frames, zero, rate, _SHUT[scene.render.motion_blur_position])

    record = bake_settings.of(scene).keyframed
    record.name, record.camera, record.smoothing = name, scene.camera, smoothing
    record.frames = scene.frame_start, scene.frame_end
    level = current_level()
    travellers = level.roles.travellers.values()
    # An animated traveller may have been under way before the recording began.
    keeps_start = not start and any(properties.traveller(o).kind == "ANIMATED" for o in travellers)
    objects = ReplayObjects(level, scene, recording, name, smoothing)
    for block in objects.made:
        record.made.add().block = block
    motions = [m for m in objects.motions if m.track.moves or m.is_local or m.obj == objects.camera]
    owners = [m.obj for m in motions] + [switch.block for switch in objects.switches]
    for obj in dict.fromkeys(owners):
        if isinstance(obj, Object) and obj not in objects.made:
            kept = _set_aside(record, obj, moves=any(obj == motion.obj for motion in motions))
            if obj in objects.ruled:
                _set_aside_ruled(kept, objects)

    _key_motions(scene, motions, timing)
    for switch in objects.switches:
        _key_switch(switch, timing)
    ends = frames[0], frames[-1] + 1
    for clock in objects.clocks:
        fcurves.write(clock, "default_value", ends, [timing.time(frame) for frame in ends])
    scene.camera, scene.frame_end = objects.camera, frames[-1]
    scene.frame_start = min(scene.frame_start, first) if keeps_start else first
    scene.frame_set(first)
    return objects.camera


def _set_aside(record: Keyframed, obj: Object, moves: bool) -> Any:
    """Note how an object was. If its own action would be spoilt, it gets a copy."""
    kept = record.objects.add()
    kept.obj = obj
    if moves:
        kept.rotation_mode = obj.rotation_mode
        kept.transform = [value for name in TRANSFORM for value in getattr(obj, name)]
    action = obj.animation_data.action if obj.animation_data else None
    clashes = moves and any(curve.data_path in TRANSFORM for curve in fcurves.of(obj) or ())
    if action and (clashes or action.users - action.use_fake_user > 1 or action.library):
        kept.action, obj.animation_data.action = action, action.copy()
    return kept


def _set_aside_ruled(kept: Any, objects: ReplayObjects) -> None:
    """What rules changed gets keys in an action of its own, which Play takes off it for a while."""
    obj = kept.obj
    action, kept.slot = compat.action_of(obj)
    if action and not kept.action:
        kept.action = action
        compat.set_action(obj, action.copy(), kept.slot)
    own = [s for s in objects.switches if s.block == obj and not s.path.startswith("gothrough")]
    kept.switched = json.dumps([(s.path, s.name, plain(getattr(s.owner, s.name))) for s in own])
    kept.is_ruled, kept.was_hidden = True, obj in objects.revealed
    if kept.was_hidden:
        obj.hide_set(False)


def _key_motions(scene: Scene, motions: list[Motion], timing: _Timing) -> None:
    poses = [_poses(motion, timing) for motion in motions]
    rows: list[dict[str, list[Any]]] = [{name: [] for name in _CHANNELS} for _ in motions]
    has_parents = any(motion.obj.parent and not motion.is_local for motion in motions)
    for motion in motions:
        motion.obj.rotation_mode = "QUATERNION"
    for frame in sorted(set().union(*poses)):
        if has_parents:
            timeline.set_frame(scene, frame)
        for motion, own, row in zip(motions, poses, rows, strict=True):
            if frame in own:
                # Blender works out the channels, with parents and delta transforms.
                motion.show(own[frame][0])
                for name in _CHANNELS:
                    row[name].append(getattr(motion.obj, name)[:])
    for motion, own, row in zip(motions, poses, rows, strict=True):
        turns = np.array(row["rotation_quaternion"])
        flips = np.einsum("ij,ij->i", turns[1:], turns[:-1]) < 0.0
        turns[1:] *= np.cumprod(np.where(flips, -1.0, 1.0))[:, None]
        scales = np.array(row["scale"])
        # Rounding would give a traveller that keeps its size a key on every frame.
        for before, scale in pairwise(scales):
            if np.allclose(scale, before, rtol=1e-5, atol=0.0):
                scale[:] = before
        held = [is_held for _, is_held in own.values()]
        for name, values in zip(_CHANNELS, (row["location"], turns, scales), strict=True):
            fcurves.write(motion.obj, name, list(own), values, held, _GROUP)


def _poses(motion: Motion, timing: _Timing) -> dict[float, tuple[Array, bool]]:
    """By frame: the pose, and whether it is held until the next.

    While a frame's shutter is open the motion goes on in that frame's own space, so that motion
    blur leaves no streak across a teleport.
    """
    track, found = motion.track, {}
    for frame in timing.frames:
        now, then = timing.time(frame), timing.time(frame + 1)
        found[float(frame)] = track.at(now), False
        if frame != timing.frames[-1] and track.jumps_between(now, then):
            before, after = frame + timing.shut - _SLIVER, frame + timing.shut
            found[before] = track.seen_from(now, timing.time(before)), True
            found[after] = track.seen_from(then, timing.time(after)), False
    return found


def _key_switch(switch: Switch, timing: _Timing) -> None:
    values = [switch.at(timing.time(frame)) for frame in timing.frames]
    keys = {float(timing.frames[0]): values[0]}
    for frame, (value, following) in zip(timing.frames, pairwise(values), strict=False):
        if following != value:
            keys[frame + timing.shut] = following
    fcurves.write(switch.owner, switch.name, list(keys), list(keys.values()), True, _GROUP)


def clear_keyframes() -> None:
    """Put the scene back as it was before `keyframe`. The recording stays."""
    require_idle()
    scene = bpy.context.scene
    record = bake_settings.keyframed(scene)
    if record is None:
        return
    for kept in record.objects:
        if kept.obj is not None:
            _put_back(kept)
    made = [reference.block for reference in record.made if reference.block is not None]
    if scene.camera in made:
        scene.camera = record.camera
    actions = [block.animation_data.action for block in made if fcurves.of(block) is not None]
    effects.remove(made)
    effects.remove([action for action in actions if not action.users])
    scene.frame_start, scene.frame_end = record.frames
    ruled = [kept.obj for kept in record.objects if kept.is_ruled and kept.obj]
    record.made.clear()
    record.objects.clear()
    record.name, record.camera = "", None
    update_with_disabled(ruled)


def _put_back(kept: Any) -> None:
    obj, own = kept.obj, fcurves.of(kept.obj)
    settings = properties.object_settings(obj)
    ours = {settings.path_from_id("keyed_sector"), settings.portal.path_from_id("keyed_link")}
    ours |= {*_CHANNELS} if kept.rotation_mode else set()
    ours |= {".".join(filter(None, row[:2])) for row in kept_objects.values_of(kept)}
    for curve in [curve for curve in own or () if curve.data_path in ours]:
        own.remove(curve)
    if own is not None and (kept.action or not len(own)):
        data = obj.animation_data
        action, data.action = data.action, kept.action
        effects.remove([action] * (not action.users))
        if not (data.action or data.drivers or data.nla_tracks):
            obj.animation_data_clear()
    settings.keyed_sector = settings.portal.keyed_link = 0
    settings.keyed_sectors.clear()
    settings.portal.keyed_links.clear()
    kept_objects.put_back(kept, Overrides())
