"""The sound of Play and of Replay."""

from collections.abc import Callable

import bpy

from ...play import timeline
from ...play.recording.replay import Replay, moment_of
from ...play.simulation import Simulation, rules_of, simulated_of
from ...play.sound import cues
from ...play.sound.hearing import Listener
from ...play.sound.playback import Playback
from ...poses.snapshot import Snapshot
from ...poses.viewer import Viewer
from ...sync.cache import current_level


class PlaySound:
    """What the player hears. Why something is not heard goes into the simulation's warnings."""

    def __init__(self, simulation: Simulation) -> None:
        self._simulation, self._noises = simulation, simulated_of(simulation).noises
        self._playback = Playback(current_level(), self._noises.is_on, simulation.warnings.append)
        self.stop = self._playback.stop
        scene, self._told = bpy.context.scene, (0, 0)
        now = timeline.frame_of(scene), timeline.rate_of(scene)
        self._playback.start(self._playback.hearing.timed_cues(*now))

    def update(self, snapshot: Snapshot) -> None:
        if self._playback.is_on:
            simulation, noises = self._simulation, self._noises.cues
            events = rules_of(simulation).events
            self._playback.start(
                (*cues.of_events(events[self._told[0] :]), *noises[self._told[1] :])
            )
            self._told = len(events), len(noises)
            self._playback.update(snapshot, cues.player_of(simulation), simulation.time)


class ReplaySound:
    """What the recorded player heard. After `stop` it goes on from wherever the replay then is."""

    def __init__(self, replay: Replay, say: Callable[[str], object]) -> None:
        self._replay, recording = replay, moment_of(replay)[0]
        self._cues = list(cues.of_recording(recording))
        self._playback = Playback(current_level(), any(cue.tone for cue in self._cues), say)
        rate = timeline.rate_of(bpy.context.scene)
        self._cues += self._playback.hearing.timed_cues(recording.first_frame, rate)
        self._is_stopped = True

    def stop(self) -> None:
        self._playback.stop()
        self._is_stopped = True

    def update(self, snapshot: Snapshot, eye: Viewer) -> None:
        if self._playback.is_on:
            self._playback.start(self._cues if self._is_stopped else ())
            self._is_stopped = False
            recording, time = moment_of(self._replay)
            self._playback.update(snapshot, Listener(eye, cues.growth_in(recording, time)), time)
