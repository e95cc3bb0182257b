"""Animation and sound, sampled for the web player: the `playback` of the extension."""

import math
from dataclasses import asdict
from typing import Any

import bpy
import numpy as np
from bpy.types import Object, Scene

from ... import interrupts
from ...blender import fcurves
from ...blender.convert import to_array
from ...blender.overrides import overridden
from ...core.audio import synthesis
from ...core.audio.mixing import Waveform
from ...play import timeline
from ...play.rules.clips import Clip
from ...play.rules.preparing import PreparedRules
from ...settings import sound_settings
from ...sync import speakers
from .extension import LevelIndex
from .glb import Glb

#: The most frames of animation that a page holds.
MOST_FRAMES = 7200
_FAR = 1e9


def describe(
    index: LevelIndex, prepared: PreparedRules, simulated: set[int], glb: Glb
) -> dict[str, Any]:
    """`simulated` has the keys of the objects that physics moves. The scene's frame changes."""
    scene, rules = bpy.context.scene, prepared.book.rules
    clips = [[rules.index(rule), _clip(clip, scene, glb)] for rule, clip in prepared.clips.items()]
    return {
        "rate": timeline.rate_of(scene),
        "clips": clips,
        **_sounds(index, prepared, scene, glb),
        "tracks": _tracks(index, simulated, scene, glb),
    }


def _local(obj: Object) -> Any:
    """In its parent's frame, column by column."""
    return to_array(
        obj.parent.matrix_world.inverted_safe() @ obj.matrix_world
        if obj.parent
        else obj.matrix_world
    ).T


def _tracks(index: LevelIndex, simulated: set[int], scene: Scene, glb: Glb) -> list[dict[str, Any]]:
    """The transform of each object that the frame moves, from the current frame on."""
    roles = index.level.roles
    objects = {
        key: roles.objects[key]
        for key in index.objects
        if key in roles.objects and key not in simulated
    }
    driven = {
        key: obj
        for key, obj in objects.items()
        if obj.animation_data or obj.constraints or obj.parent_type != "OBJECT"
    }
    if not driven or not timeline.is_animated(roles):
        return []
    first = timeline.frame_of(scene)
    ends = (obj.animation_data.action.frame_range[1] for obj in driven.values() if _action_of(obj))
    count = min(max(math.ceil(max([scene.frame_end, *ends]) - first), 1), MOST_FRAMES) + 1
    samples = np.empty((len(driven), count, 4, 4), np.float32)
    try:
        for frame in range(count):
            interrupts.check()
            timeline.set_frame(scene, first + frame)
            samples[:, frame] = [_local(obj) for obj in driven.values()]
    finally:
        timeline.set_frame(scene, first)
    return [
        {
            "object": index.objects[key],
            "matrices": glb.add_array(np.nan_to_num(own)),
            "period": _period(obj, count),
        }
        for (key, obj), own in zip(driven.items(), samples, strict=True)
        if np.ptp(own, axis=0).max() > 1e-6
    ]


def _action_of(obj: Any) -> Any:
    return obj.animation_data and obj.animation_data.action


def _period(obj: Any, count: int) -> float | None:
    """How many frames from its end a track goes back to, if it goes on for ever."""
    action = _action_of(obj)
    if action and any(
        m.type == "CYCLES" for curve in fcurves.in_action(action, 0) for m in curve.modifiers
    ):
        return min(max(action.frame_range[1] - action.frame_range[0], 1.0), count - 1.0)
    return count - 1.0 if obj.animation_data and obj.animation_data.drivers else None


def _clip(clip: Clip, scene: Scene, glb: Glb) -> dict[str, Any]:
    obj, rate = clip.obj, timeline.rate_of(scene)
    count = min(math.ceil(clip.seconds * rate - 1e-6), MOST_FRAMES) + 1
    samples = np.empty((count, 4, 4), np.float32)
    for frame in range(count):
        with overridden() as overrides:
            for channel, value in list(clip.values(frame / rate)):
                if channel.is_transform:
                    overrides.set(obj, **{channel.name: value})
            own = obj.matrix_parent_inverse @ obj.matrix_basis if obj.parent else obj.matrix_basis
            samples[frame] = to_array(own).T
    return glb.add_array(np.nan_to_num(samples))


def _sounds(index: LevelIndex, prepared: PreparedRules, scene: Any, glb: Glb) -> dict[str, Any]:
    roles, waves = index.level.roles, dict[Waveform, int]()
    ruled, rate, now = (
        set(prepared.book.targets("SOUND")),
        timeline.rate_of(scene),
        timeline.frame_of(scene),
    )
    found = []
    for key, sound in speakers.read_sounds(roles)[0].items():
        data: Any = roles.objects[key].data
        emitter = asdict(speakers.emitter(scene, data))
        frames = [] if key in ruled else sound.strips or [scene.frame_start]
        loops = (
            key not in ruled and len(frames) == 1
            if sound.repeat == "AUTO"
            else sound.repeat == "LOOP"
        )
        found.append(
            {
                "object": index.objects.get(key),
                "wave": waves.setdefault(sound.waveform, len(waves)),
                "starts": [(frame - now) / rate for frame in frames],
                "loops": loops,
                "volume": 0.0 if data.muted else data.volume * scene.audio_volume,
                "pitch": data.pitch,
                "emitter": emitter | {"distance_max": min(emitter["distance_max"], _FAR)},
            }
        )
    step, knock = (
        waves.setdefault(synthesis.tone(tone), len(waves)) if is_on else None
        for tone, is_on in zip(("STEP", "KNOCK"), sound_settings.noises(scene), strict=True)
    )
    return {
        "speakers": [each for each in found if each["object"] is not None],
        "step": step,
        "knock": knock,
        "waves": [
            {
                "rate": wave.rate,
                "samples": glb.add_array((wave.samples.clip(-1, 1) * 32767).astype(np.int16)),
            }
            for wave in waves
        ],
    }
