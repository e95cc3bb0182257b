"""A recording, played in a viewport."""

import time
from contextlib import ExitStack

from bpy.types import Context, Event

from ...play.recording.replay import Replay, events_of
from ...play.snapshots import animated_snapshot
from ...poses import viewer
from ...render.stopwatch import Stopwatch
from .. import cards
from . import hud, rule_words
from .sound import ReplaySound
from .takeover import PlayView

_HINT = "Space: pause    ← →: skip a second    Esc: stop"
_SKIPS = {"LEFT_ARROW": -1.0, "RIGHT_ARROW": 1.0}


class ReplaySession(PlayView):
    """Shows a recording in a viewport. It keeps to the clock, however slowly the pictures come."""

    def __init__(self, context: Context) -> None:
        self._clock: float | None = None
        self._paused = self._is_over = False
        self._words = list[str](), list[str]()
        super().__init__(context, _HINT)

    def _begin(self, context: Context, stack: ExitStack) -> None:
        self.replay = Replay()
        stack.callback(self.replay.end)
        self._unheard: list[str] = []
        self._sound = ReplaySound(self.replay, self._unheard.append)
        stack.callback(self._sound.stop)

    def _goes_on(self) -> bool:
        return self.replay.running and not self._is_over

    def handle(self, event: Event) -> None:
        replay = self.replay
        if event.type == "SPACE" and event.value == "PRESS" and not event.is_repeat:
            self._paused = not self._paused
            self._sound.stop()
        elif event.type in _SKIPS and event.value == "PRESS":
            replay.seek(max(replay.time + _SKIPS[event.type], 0.0))
            self._sound.stop()
        elif event.type == "TIMER":
            now, watch = time.perf_counter(), Stopwatch()
            if self._clock is not None and not self._paused:
                self._is_over = replay.time == replay.seconds
                replay.seek(replay.time + now - self._clock)
            with animated_snapshot(self._scene) as (snapshot, _):
                eye = viewer.through_camera(snapshot, replay.camera)
                if not self._paused:
                    self._sound.update(snapshot, eye)
                events, said = events_of(replay), self._words
                self._words = rule_words.messages(events, replay.time), rule_words.finish(events)
                if self.picture.update(snapshot, eye, replay.camera, watch) or said != self._words:
                    self._blender.region.tag_redraw()
            # The first picture also compiles shaders, which is no part of the walk.
            self._clock = time.perf_counter() if self._clock is None else now

    def _draw(self) -> None:
        self.picture.show()
        hud.announce(*self._words)
        replay = self.replay
        progress = f"{replay.name}  {replay.time:.1f} of {replay.seconds:.1f} s"
        cards.at_foot([*self._unheard[:1], progress, _HINT])
