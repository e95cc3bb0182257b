"""Leaving out the start and the end of a recording."""

import bpy

from .. import arguments
from ..errors import UserError
from ..play.recording import storage
from ..play.recording.replay import require_idle
from ..settings import bake_settings
from .keyframes import keyframe

#: A stored length has seven digits, and the panel shows fewer, so an end may be a little past it.
_SLACK = 1e-3


def trim_recording(name: str | None = None, start: float = 0.0, end: float | None = None) -> None:
    """Use only the part between two moments, in seconds from where the recording began.

    Nothing is deleted, so the defaults bring all of it back. Its keyframes are made again.
    """
    scene = bpy.context.scene
    require_idle()
    stored, length = storage.chosen(scene, name), storage.load(scene, name).seconds
    start = arguments.number("start", start, 0.0)
    end = length if end is None else arguments.number("end", end, 0.0)
    if max(start, end) > length + _SLACK:
        raise UserError(f'"{stored.name}" lasts {length:.3g} s, so it has no {max(start, end):g} s')
    end = length if end > length - _SLACK else end
    if start >= end and (start, end) != (0.0, length):
        raise UserError(f'"{stored.name}" must start before it ends, not at {start:g} to {end:g} s')
    stored.trim_start, stored.trim_end = start, length - end
    keyframed = bake_settings.keyframed(scene)
    if keyframed is not None and keyframed.name == stored.name:
        # Keyframes of an earlier version do not say how they were smoothed.
        source = keyframed if keyframed.is_property_set("smoothing") else bake_settings.of(scene)
        keyframe(name, source.smoothing)
