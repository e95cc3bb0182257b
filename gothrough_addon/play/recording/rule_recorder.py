"""Taking down what rules do: their events, and what they show, hide, move and animate."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from bpy.types import ID

from ...blender.convert import to_array
from ...core.geometry.maps import Array
from ...core.logic import rules
from ...core.physics.timestep import TICK
from ...sync.level import Level
from ...sync.rules import families
from ..rules.clips import Channel
from ..rules.runner import RuleRunner
from ..simulated_objects import SimulatedObjects
from .storage import RecordedBody, RecordedEvent, RecordedProperty, RuleRecord
from .track import Track

#: The seconds before the end of its tick at which a leap is recorded.
_LEAD = TICK / 4.0


class RuleRecorder:
    """Call `note` at the end of each tick. `row` gives a datablock's row in the recording.

    It holds the state at its start of all that rules had changed by then, or did later.
    """

    def __init__(
        self,
        level: Level,
        runner: RuleRunner,
        simulated: SimulatedObjects,
        row: Callable[[ID | None], int],
    ) -> None:
        self._runner, self._simulated, self._row = runner, simulated, row
        self._began, self._events = simulated.time, list[RecordedEvent]()
        self._told = sum(event.time < self._began - 1e-6 for event in runner.events)
        self._heard = len(simulated.noises.cues)
        book, roles = runner.book, level.roles
        self._objects = dict(roles.objects)
        targets = [key for key in book.targets("SHOW", "HIDE", "LAMP") if key in roles.objects]
        self._families = families(roles, targets)
        members = (key for family in self._families.values() for key in family)
        self._shown = {key: [(0.0, roles.is_visible(key))] for key in members}
        self._poses: dict[int, list[tuple[float, Array, bool]]] = {
            key: [(0.0, to_array(obj.matrix_basis), False)]
            for key in book.targets(*rules.MOVING)
            if (obj := roles.objects.get(key)) is not None
        }
        self._values: dict[Channel, list[tuple[float, Any]]] = {}
        for channel in (c for clip in runner.clips.values() for c in clip.channels):
            with suppress(ReferenceError, ValueError):
                if not channel.is_transform:
                    self._values[channel] = [(0.0, channel.value)]

    def note(self, level: Level, seconds: float) -> None:
        runner, roles, early = self._runner, level.roles, max(seconds - _LEAD, 0.0)
        for event in runner.events[self._told :]:
            with suppress(ReferenceError):
                rows = self._row(event.source), self._row(event.target)
                time = max(event.time - self._began, 0.0)
                self._events.append(RecordedEvent(time, event.when, event.do, *rows, event.text))
                for key in self._families.get(event.target.session_uid, ()) if event.target else ():
                    if key in roles.objects and roles.is_visible(key) != self._shown[key][-1][1]:
                        self._shown[key].append((early, roles.is_visible(key)))
        self._told = len(runner.events)
        for cue in self._simulated.noises.cues[self._heard :]:
            row, self._heard = self._row(roles.objects.get(cue.key)), self._heard + 1
            self._events.append(
                RecordedEvent(seconds, cue.tone, "NOISE", row, row, f"{cue.volume:.3f}")
            )
        for key, leaps in runner.movers.moved.items():
            if key in roles.objects:
                pose = self._simulated.level_objects.matrix(roles.objects[key], local=True)
                _extend(self._poses[key], seconds, pose, leaps)
        for channel in runner.movers.touched:
            with suppress(ReferenceError, ValueError):
                if channel.value != self._values[channel][-1][1]:
                    self._values[channel].append((early, channel.value))

    def record(self) -> RuleRecord:
        objects = self._objects
        changed, moved = set[int](), set[int]()
        for event in self._runner.events:
            with suppress(ReferenceError):
                if event.do in ("SHOW", "HIDE", "LAMP") and event.target is not None:
                    changed.update(self._families.get(event.target.session_uid, ()))
                elif event.do in rules.MOVING and event.target is not None:
                    moved.add(event.target.session_uid)
        record = RuleRecord(self._events)
        for key, states in self._shown.items():
            with suppress(ReferenceError):
                if key in changed:
                    record.shown.extend((t, self._row(objects[key]), on) for t, on in states)
        # An object that waits for its action is recorded too, or the timeline would play that.
        played = {clip.obj for clip in self._runner.clips.values()}
        for key, poses in self._poses.items():
            with suppress(ReferenceError):
                is_placed = key in moved or objects[key] in played
                if is_placed and key not in self._simulated.bindings:
                    record.placed.append(_body(self._row(objects[key]), poses))
        for channel, values in self._values.items():
            with suppress(ReferenceError):
                times, numbers = map(list, zip(*values, strict=True))
                own = RecordedProperty(
                    self._row(channel.obj), channel.path, channel.name, times, numbers
                )
                record.properties.append(own)
        return record


def _extend(
    poses: list[tuple[float, Array, bool]], seconds: float, pose: Array, leaps: bool
) -> None:
    then, before, _ = poses[-1]
    if np.array_equal(pose, before):
        return
    start = seconds - (_LEAD + 1e-6 if leaps else TICK)
    if start > then + 1e-7:
        poses.append((start, before, False))
    poses.append((seconds - _LEAD * leaps, pose, leaps))


def _body(row: int, poses: list[tuple[float, Array, bool]]) -> RecordedBody:
    """A track's poses cannot mirror, so that is left to the object's place on it."""
    times, matrices, jumps = map(np.array, zip(*poses, strict=True))
    rest = np.diag((-1.0 if np.linalg.det(matrices[0]) < 0.0 else 1.0, 1.0, 1.0, 1.0))
    nothing = np.zeros(len(times))
    track = Track(times, matrices @ rest, jumps, nothing.astype(np.int32), nothing)
    return RecordedBody(row, rest.tolist(), track)
