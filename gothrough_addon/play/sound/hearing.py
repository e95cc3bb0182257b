"""What a listener hears of a level at one moment."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np

from ...blender import units
from ...core.audio import ears, synthesis
from ...core.audio.acoustics import Acoustics
from ...core.audio.ears import Ears, Emitter
from ...core.audio.mixing import Waveform
from ...core.audio.propagation import Earshot, SoundWay
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.geometry.vec3 import Vec3
from ...poses import viewer
from ...poses.snapshot import Snapshot
from ...poses.viewer import Viewer
from ...sync import speakers
from ...sync.level import Level
from ...sync.rules import read_rules
from .. import timeline
from .noises import Cue, Voice

LOWEST_PITCH = 0.1
#: In metres: a footstep or an impact has its full volume within this.
_NOISE_REACH = 2.0


@dataclass(frozen=True)
class Listener:
    """An eye that also hears, and how many times larger portals have made its body."""

    eye: Viewer
    growth: float = 1.0


class Hearing:
    """A scene's Speakers, read once, and the ways to them, which `locate` finds anew."""

    def __init__(self, level: Level) -> None:
        self._scene = bpy.context.scene
        self.sounds, faults = speakers.read_sounds(level.roles)
        self.problems = [fault.message for fault in faults]
        self._ruled = set(read_rules(level.roles).targets("SOUND")) if self.sounds else set()
        self._acoustics: tuple[object, Acoustics] | None = None
        self._earshot: tuple[object, Earshot] | None = None
        self._found: dict[int, tuple[object, list[SoundWay], Vec3]] = {}

    def timed_cues(self, frame: float, rate: float) -> list[Cue]:
        """Those that no rule gives, in seconds after `frame`. Some may be in the past."""
        first = min(timeline.origin_of(self._scene), frame)
        return [
            Cue((start - frame) / rate, key)
            for key, sound in self.sounds.items()
            if key not in self._ruled
            for start in sound.strips or [first]
        ]

    def waveform(self, cue: Cue) -> Waveform | None:
        if cue.tone:
            return synthesis.tone(cue.tone)
        return self.sounds[cue.key].waveform if cue.key in self.sounds else None

    def loops(self, cue: Cue) -> bool:
        if cue.tone:
            return False
        sound = self.sounds[cue.key]
        is_ambient = cue.key not in self._ruled and len(sound.strips) < 2
        return sound.repeat == "LOOP" or (sound.repeat == "AUTO" and is_ambient)

    def locate(self, snapshot: Snapshot, listener: Listener, keys: Iterable[int]) -> None:
        """Find the ways to some objects. This is the costly part."""
        level, eye = snapshot.level, listener.eye
        geometry, passages = level.geometry, level.portals.passages
        state = geometry.version, geometry.static, passages
        if self._acoustics is None or self._acoustics[0] != state:
            before = self._acoustics and self._acoustics[1]
            self._acoustics = state, Acoustics(geometry.static, passages, units.metre(), before)
        point = eye.eye_to_world[:3, 3].copy()
        place = state, eye.space, point.tobytes()
        if self._earshot is None or self._earshot[0] != place:
            self._earshot = place, Earshot(self._acoustics[1], eye.space, point)
        for key in keys:
            if key not in level.roles.objects or key in level.roles.misplaced:
                self._found.pop(key, None)
                continue
            sector, matrix = _place(snapshot, key)
            both, known = (place, sector, matrix[:3, 3].tobytes()), self._found.get(key)
            if known is None or known[0] != both:
                known = both, self._earshot[1].ways(sector, matrix[:3, 3])
            self._found[key] = both, known[1], (-maps.frame_of(matrix)[:3, 2]).tolist()

    def dials(self, level: Level, voice: Voice) -> tuple[float, float]:
        """Its volume and pitch now."""
        (key, tone), roles = voice, level.roles
        if tone:
            return self._scene.audio_volume, 1.0
        if key not in roles.objects:
            return 0.0, 1.0
        data: Any = roles.objects[key].data
        volume = self._scene.audio_volume * data.volume * (roles.shows(key) and not data.muted)
        # In this order, what is not a number gives the limit.
        return max(0.0, volume), max(LOWEST_PITCH, data.pitch)

    def gains(self, level: Level, listener: Listener, voice: Voice) -> Array:
        """As `ears.gains`, by the ways that were last found."""
        (key, tone), eye, metre = voice, listener.eye, units.metre()
        if tone and key == (eye.carrier or 0):
            return np.full((2, 2), math.sqrt(0.5))
        if key not in level.roles.objects:
            return np.zeros((2, 2))
        if tone:
            emitter = Emitter(distance_reference=_NOISE_REACH * metre)
        else:
            emitter = speakers.emitter(self._scene, level.roles.objects[key].data)
        _, ways, axis = self._found.get(key, (None, [], (0.0, 0.0, 0.0)))
        right, _, back = maps.without_scale(eye.eye_to_world)[:3, :3].T
        passages = level.portals.passages.everywhere if eye.passed else ()
        scales = {passage.entry_key: passage.scale for passage in passages}
        scale = listener.growth * math.prod(scales.get(entry, 1.0) for entry in eye.passed)
        head = Ears(right.tolist(), (-back).tolist(), scale, metre)
        return ears.gains(ways, emitter, axis, head)


def _place(snapshot: Snapshot, key: int) -> tuple[int, Array]:
    """An object's sector and matrix. What a traveller holds may be a portal ahead of it."""
    level, matrix = snapshot.level, snapshot.matrix(key)
    carrier = level.roles.carriers.get(key)
    if carrier is None:
        return level.roles.sector_of(key), matrix
    pose = snapshot.pivot_pose(carrier)
    matrix = pose.from_world @ matrix
    route = viewer.passed_by(level, matrix[:3, 3], pose)
    return route.space.sector, maps.placed(route.unfolded_to_world @ matrix, route.space.to_world)
