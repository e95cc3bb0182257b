"""What a camera hears over some frames, as samples or as a WAV file."""

import math
import warnings
import wave
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Object, Scene
from numpy.typing import NDArray

from .. import arguments, files, interrupts
from ..blender.overrides import overridden
from ..core.audio import ears, mixing
from ..core.audio.mixing import Samples
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..errors import UserError
from ..play import animated_crossings, timeline
from ..play.recording import replay, storage
from ..play.simulation import LimitWarning, running_in, simulated_of
from ..play.snapshots import animated_snapshot
from ..play.sound import cues
from ..play.sound.hearing import LOWEST_PITCH, Hearing, Listener
from ..play.sound.noises import Cue, Voice
from ..poses import viewer
from ..poses.snapshot import Snapshot
from ..settings import bake_settings
from ..sync.cache import current_level

WAV = ".wav"
RATE = 48_000
#: In seconds.
LONGEST = 3600.0


class Soundtrack:
    """The current scene's sound from a frame on, with `step` frames in the time of one.

    A running replay goes on from its own moment. A running simulation stands still.
    """

    def __init__(self, camera: Object | None, frame: float, step: int = 1) -> None:
        self._scene = scene = bpy.context.scene
        self._camera, self._frame, self._step = camera, frame, step
        self._fps, self._hearing = timeline.rate_of(scene), Hearing(current_level())
        self._simulation, self._replay = running_in(scene), replay.replay_in(scene)
        self._replay_start = self._replay.time if self._replay else 0.0
        self._recording, self._recorded_eye = None, None
        #: How far into the simulation or the recording the track begins.
        self._lead, found = 0.0, list[Cue]()
        if self._simulation is not None:
            self._lead, noises = self._simulation.time, simulated_of(self._simulation).noises
            found = [*cues.of_events(self._simulation.events), *noises.cues]
            if not timeline.is_animated(current_level().roles):
                frame += self._lead * self._fps
        elif self._replay is not None:
            self._recording, self._lead = replay.moment_of(self._replay)
            self._recorded_eye = self._replay.camera
            frame = self._recording.first_frame + self._lead * self._fps
        elif keyframed := bake_settings.keyframed(scene):
            with suppress(UserError):
                self._recording = storage.load(scene, keyframed.name)
                self._lead = (frame - self._recording.first_frame) / self._fps
            made = bake_settings.made_objects(scene)
            self._recorded_eye = next((obj for obj in made if obj.type == "CAMERA"), None)
        found += cues.of_recording(self._recording) if self._recording else ()
        found = [replace(cue, time=cue.time - self._lead) for cue in found]
        found += self._hearing.timed_cues(frame, self._fps)
        self._voices: defaultdict[Voice, list[Cue]] = defaultdict(list)
        for cue in sorted(found, key=lambda cue: cue.time):
            if self._hearing.waveform(cue) is not None:
                self._voices[cue.voice].append(replace(cue, time=cue.time / step))

    @property
    def problems(self) -> list[str]:
        """Why some Speakers are silent."""
        return self._hearing.problems

    @property
    def has_sound(self) -> bool:
        return bool(self._voices)

    def render(self, seconds: float, rate: int = RATE) -> Samples:
        if seconds > LONGEST:
            raise UserError(f"{seconds:g} seconds of sound are past the limit of {LONGEST:g}")
        track, hearing = np.zeros((round(seconds * rate), 2), np.float32), self._hearing
        if not (self._voices and len(track)):
            return track
        moves = self._replay or (not self._simulation and _is_animated(self._scene))
        times = np.arange(math.ceil(seconds * self._fps) + 1 if moves else 1) / self._fps
        for voice, (gains, pitches) in self._listen(times).items():
            own = self._voices[voice]
            sound, loops = hearing.waveform(own[0]), hearing.loops(own[0])
            assert sound is not None
            # A sound that is started again breaks off.
            for cue, end in zip(own, [*(cue.time for cue in own[1:]), math.inf], strict=True):
                interrupts.check()
                span = cue.time, end
                mixing.add(track, rate, sound, span, loops, times, gains * cue.volume, pitches)
        return np.clip(track, -1.0, 1.0, out=track)

    def _listen(self, times: Array) -> dict[Voice, tuple[Array, Array]]:
        """Each voice's gains and pitch at each frame."""
        hearing, last = self._hearing, dict[Voice, Array]()
        found = {
            voice: (np.zeros((len(times), 2, 2)), np.ones(len(times))) for voice in self._voices
        }
        sounding = {voice: self._sounding(voice, times) for voice in self._voices}
        with self._given_back(len(times) > 1):
            for row in np.flatnonzero(np.any(list(sounding.values()), axis=0)).tolist():
                interrupts.check()
                voices = [voice for voice in self._voices if sounding[voice][row]]
                with self._at(row) as (snapshot, listener):
                    hearing.locate(snapshot, listener, {key for key, _ in voices})
                    for voice in voices:
                        gains = hearing.gains(snapshot.level, listener, voice)
                        if row and sounding[voice][row - 1]:
                            gains = ears.eased(last[voice], gains, 1.0 / self._fps)
                        volume, found[voice][1][row] = hearing.dials(snapshot.level, voice)
                        last[voice], found[voice][0][row] = gains, gains * volume
        return found

    def _sounding(self, voice: Voice, times: Array) -> NDArray[np.bool_]:
        """At which of the times a voice may be heard, or is about to be."""
        found, margin = np.full(len(times), len(times) == 1), 1.0 / self._fps
        for cue in self._voices[voice]:
            sound = self._hearing.waveform(cue)
            assert sound is not None
            lasts = sound.seconds / (1.0 if cue.tone else LOWEST_PITCH)
            end = math.inf if self._hearing.loops(cue) else cue.time + lasts
            found |= (times >= cue.time - margin) & (times <= end + margin)
        return found

    @contextmanager
    def _given_back(self, moves: bool) -> Iterator[None]:
        scene = self._scene
        with ExitStack() as stack:
            if self._replay is not None:
                stack.callback(self._replay.seek, self._replay.time)
            elif self._simulation is None and (moves or self._frame != timeline.frame_of(scene)):
                overrides = stack.enter_context(overridden())
                animated_crossings.keep_unkeyed(overrides, current_level(), scene)
                stack.callback(timeline.set_frame, scene, timeline.frame_of(scene))
            yield

    @contextmanager
    def _at(self, row: int) -> Iterator[tuple[Snapshot, Listener]]:
        scene, simulation, frames = self._scene, self._simulation, row * self._step
        if self._replay is not None:
            self._replay.seek(self._replay_start + frames / self._fps)
        elif simulation is None and timeline.frame_of(scene) != self._frame + frames:
            timeline.set_frame(scene, self._frame + frames)
        with animated_snapshot(scene) as (snapshot, paths):
            roles = snapshot.level.roles
            if simulation and not (self._camera or roles.cameras):
                yield snapshot, cues.player_of(simulation)
                return
            camera = self._camera or viewer.choose_camera(scene)
            key, growth = roles.carriers.get(camera.session_uid, camera.session_uid), 1.0
            if self._recording is not None and camera == self._recorded_eye:
                growth = cues.growth_in(self._recording, self._lead + frames / self._fps)
            for path in simulated_of(simulation).paths.values() if simulation else paths:
                if path.body.key == key:
                    growth = maps.scale_of(path.body.path_to_world)
            if simulation and key in simulated_of(simulation).bindings:
                pose = snapshot.pose(key)
                growth = maps.scale_of(pose.matrix) / pose.unit
            yield snapshot, Listener(viewer.through_camera(snapshot, camera), growth)


def _is_animated(scene: Scene) -> bool:
    roles = current_level().roles
    return timeline.is_animated(roles) or any(marker.camera for marker in scene.timeline_markers)


def render_sound(seconds: float, camera: Object | None = None, rate: int = RATE) -> Samples:
    """What a camera hears from the current frame on: samples × 2, left first, from -1 to 1."""
    seconds = arguments.number("seconds", seconds, 0.0, LONGEST)
    rate = arguments.whole_number("rate", rate, 1000, 192_000)
    scene = bpy.context.scene
    if camera is not None:
        camera = arguments.camera("camera", camera)
    elif running_in(scene) is None:
        viewer.choose_camera(scene)
    track = Soundtrack(camera, timeline.frame_of(scene))
    for problem in track.problems:
        warnings.warn(problem, LimitWarning, stacklevel=2)
    with interrupts.watched():
        return track.render(seconds, rate)


def of_frames(frames: range, camera: Object | None) -> tuple[Soundtrack, float]:
    """The track of a video of these frames, and its seconds."""
    seconds = len(frames) / timeline.rate_of(bpy.context.scene)
    return Soundtrack(camera, frames[0], frames.step), seconds


def write_wav(path: Path, samples: Samples) -> None:
    """16 bits, at `RATE`."""
    with files.replacing(path) as part, part.open("wb") as stream, wave.open(stream, "wb") as out:
        out.setparams((2, 2, RATE, len(samples), "NONE", ""))
        out.writeframes(np.round(samples * 32767.0).astype(np.int16).tobytes())
