"""Playing a level's sounds on the computer's audio device.

Each sound runs as four handles: its low band and the whole of it, in each ear. Their volumes then
give what `mixing.add` gives, on any stereo device.
"""

import math
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...blender import units
from ...blender.audio import aud, open_device
from ...core.audio import ears, mixing
from ...core.audio.mixing import Waveform
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...poses.snapshot import Snapshot
from ...sync.level import Level
from .hearing import Hearing, Listener
from .noises import Cue

NO_DEVICE = "There is no sound: " + (
    "Blender has no audio device" if aud else "this build of Blender has no aud module"
)
#: The most sounds that footsteps and impacts may bring the total to.
MOST_PLAYING = 24
#: The ways are found again after this many seconds, or this many times what that last took.
_SOONEST, _PATIENCE = 0.04, 8.0


@dataclass
class _Sounding:
    cue: Cue
    parts: list[Any]
    #: How far into its sound it starts, and the time at which it is over.
    position: float
    end: float
    handles: list[Any] = field(default_factory=list)
    gains: Array | None = None


class Playback:
    """Call `start` with each new cue, and `update` for each frame. Times are those of the cues."""

    def __init__(self, level: Level, has_noises: bool, say: Callable[[str], object]) -> None:
        self.hearing, self._say = Hearing(level), say
        is_needed = has_noises or bool(self.hearing.sounds)
        self._device = open_device() if is_needed else None
        for problem in [NO_DEVICE] * (is_needed and not self.is_on) + self.hearing.problems:
            say(problem)
        self._waiting: list[Cue] = []
        self._playing: list[_Sounding] = []
        self._buffers: dict[Waveform, list[Any]] = {}
        self._time, self._due, self._eye = 0.0, 0.0, maps.IDENTITY

    @property
    def is_on(self) -> bool:
        return self._device is not None

    def start(self, cues: Iterable[Cue]) -> None:
        self._waiting += cues

    def update(self, snapshot: Snapshot, listener: Listener, now: float) -> None:
        try:
            self._update(snapshot, listener, now)
        except aud.error:
            self.stop()
            self._device = None
            self._say(NO_DEVICE)

    def _update(self, snapshot: Snapshot, listener: Listener, now: float) -> None:
        level, hearing = snapshot.level, self.hearing
        due = sorted((cue for cue in self._waiting if cue.time <= now), key=lambda cue: cue.time)
        self._waiting = [cue for cue in self._waiting if cue.time > now]
        self._end([each for each in self._playing if each.end < now])
        for cue in due:
            self._begin(cue, now, hearing.dials(level, cue.voice)[1])

        # A way's heading is of no use on the other side of a portal.
        eye, started = listener.eye.eye_to_world, time.perf_counter()
        has_leapt = math.dist(eye[:3, 3], self._eye[:3, 3]) > units.metre() * listener.growth
        if self._playing and (has_leapt or started >= self._due):
            hearing.locate(snapshot, listener, {each.cue.key for each in self._playing})
            taken = time.perf_counter() - started
            self._due, self._eye = started + max(_SOONEST, _PATIENCE * taken), eye
        elif due:
            hearing.locate(snapshot, listener, {cue.key for cue in due})

        for each in self._playing:
            gains = hearing.gains(level, listener, each.cue.voice)
            if each.gains is not None:
                gains = ears.eased(each.gains, gains, now - self._time)
            each.gains, (loudness, pitch) = gains, hearing.dials(level, each.cue.voice)
            self._set(each, mixing.weights(gains) * (each.cue.volume * loudness), pitch)
        self._time = now

    def _begin(self, cue: Cue, now: float, pitch: float) -> None:
        sound = self.hearing.waveform(cue)
        if sound is None or (cue.tone and len(self._playing) >= MOST_PLAYING):
            return
        # A sound that fell due since the last frame keeps its attack.
        loops, late = self.hearing.loops(cue), (now - cue.time) * (now - cue.time > 0.3) * pitch
        self._end([each for each in self._playing if each.cue.voice == cue.voice])
        if loops or late < sound.seconds:
            end = math.inf if loops else now + (sound.seconds - late) / pitch + 0.1
            self._playing.append(_Sounding(cue, self._parts(sound), late % sound.seconds, end))

    def _set(self, sounding: _Sounding, volumes: Array, pitch: float) -> None:
        """Under the device's lock, so that the four start and change on the same sample."""
        self._device.lock()
        try:
            for part in sounding.parts[len(sounding.handles) :]:
                sounding.handles.append(handle := self._device.play(part))
                handle.loop_count = -1 if sounding.end == math.inf else 0
                handle.position = sounding.position
            for handle, volume in zip(sounding.handles, volumes.ravel().tolist(), strict=True):
                # A handle whose sound has run out takes no more settings.
                with suppress(aud.error):
                    handle.volume, handle.pitch = volume, pitch
        finally:
            self._device.unlock()

    def _parts(self, sound: Waveform) -> list[Any]:
        """In the order of `mixing.weights`."""
        if sound not in self._buffers:
            keep, sides = mixing.pole(sound.rate), np.identity(2, np.float32)
            whole = [aud.Sound.buffer(np.outer(sound.samples, ear), sound.rate) for ear in sides]
            self._buffers[sound] = [
                ear.filter((1.0 - keep,), (1.0, -keep)) for ear in whole
            ] + whole
        return self._buffers[sound]

    def _end(self, ended: list[_Sounding]) -> None:
        for each in ended:
            for handle in each.handles:
                handle.stop()
        self._playing = [each for each in self._playing if all(each is not e for e in ended)]

    def stop(self) -> None:
        """Silence all, and forget the cues that are yet to come."""
        self._end(self._playing)
        self._waiting, self._due = [], 0.0
