"""Showing any moment of a recording, and giving the scene back."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import bpy
from bpy.app import handlers
from bpy.types import Object, Scene

from ... import arguments
from ...blender.overrides import Overrides, plain, update_with_disabled
from ...blender.registry import Hooks
from ...errors import UserError
from ...settings import bake_settings
from ...sync.cache import current_level
from .. import effects, timeline
from ..snapshots import is_playing
from . import kept_objects, storage
from .replay_objects import ReplayObjects

_running: list["Replay"] = []


class Replay:
    """A recording, shown in the scene.

    While it lasts, the scene's camera is one that sees what the player saw. Its times count from
    the start of what trimming has left.
    """

    def __init__(self, name: str | None = None) -> None:
        self._scene = scene = bpy.context.scene
        require_idle()
        stored, self._recording = storage.chosen(scene, name), storage.load(scene, name)
        self._start, end = stored.span(self._recording.seconds)
        self.name, self.seconds, self.time = stored.name, end - self._start, 0.0
        self._overrides = Overrides()
        self._objects: ReplayObjects | None = None
        self._home: float | None = None
        self._before: list[object] = []
        _running.append(self)
        try:
            self.seek(0.0)
        except BaseException:
            self.end()
            raise

    @property
    def running(self) -> bool:
        return self in _running

    @property
    def camera(self) -> Object:
        return self._in_place().camera

    @property
    def _events(self) -> list[storage.RecordedEvent]:
        """What rules have fired up to now. Their times count as the replay's do."""
        found = (e for e in self._recording.rules.events if e.time <= self._start + self.time)
        return [replace(event, time=event.time - self._start) for event in found]

    def _in_place(self) -> ReplayObjects:
        if not self.running:
            raise UserError("This replay has ended")
        if bpy.context.scene != self._scene:
            raise UserError("The replay's scene is no longer the current one")
        if self._objects is None:
            scene, overrides, level = self._scene, self._overrides, current_level()
            roles = level.roles
            self._home = timeline.frame_of(scene) if timeline.is_animated(roles) else None
            timeline.keep_unkeyed(overrides, scene, roles)
            for obj in bake_settings.made_objects(scene):
                overrides.set(obj, hide_viewport=True)
            kept_objects.set_keys_aside(scene, overrides)
            self._objects = ReplayObjects(level.refresh(), scene, self._recording, self.name)
            for motion in self._objects.motions:
                overrides.keep_transform(motion.obj)
            for obj in self._objects.ruled:
                overrides.keep(kept_objects.EyeSwitch(obj), "selected", "hidden")
            for obj in self._objects.revealed:
                obj.hide_set(False)
            self._before = [plain(getattr(s.owner, s.name)) for s in self._objects.switches]
        return self._objects

    def seek(self, seconds: float) -> None:
        """Show the moment that long after the start. Past the end it shows the end."""
        seconds = min(arguments.number("seconds", seconds, 0.0), self.seconds)
        time = self._start + seconds
        objects, scene = self._in_place(), self._scene
        if self._home is not None:
            timeline.set_frame(scene, self._recording.first_frame + time * timeline.rate_of(scene))
        scene.camera = objects.camera
        for motion in objects.motions:
            with suppress(ReferenceError):
                motion.show(motion.track.at(time))
        objects.set_switches(switch.at(time) for switch in objects.switches)
        for clock in objects.clocks:
            clock.default_value = time
        self.time = seconds
        bpy.context.view_layer.update()

    def pause(self) -> None:
        """Put the scene back until the next `seek`."""
        objects, self._objects = self._objects, None
        if self._home is not None:
            timeline.set_frame(self._scene, self._home)
        if objects is not None:
            objects.set_switches(self._before)
        self._overrides.restore()
        if objects is not None:
            objects.shorten_lists()
            effects.remove(objects.made)
        update_with_disabled(objects.ruled if objects else ())

    def end(self) -> None:
        if self.running:
            _running.remove(self)
            self.pause()


def events_of(shown: Replay) -> list[storage.RecordedEvent]:
    return shown._events


def moment_of(shown: Replay) -> tuple[storage.Recording, float]:
    """Its recording, and the time in that which it shows."""
    return shown._recording, shown._start + shown.time


def replay_in(scene: Scene) -> Replay | None:
    return next((each for each in _running if each._scene == scene), None)


def require_idle() -> None:
    if _running or is_playing():
        raise UserError(f"A {'replay' if _running else 'simulation'} is running")


@contextmanager
def replay(name: str | None = None) -> Iterator[Replay]:
    """Show a recording of the current scene, by default the chosen one. `seek` moves in it."""
    made = Replay(name)
    try:
        yield made
    finally:
        made.end()


def _pause(*_: object) -> None:
    for each in _running:
        each.pause()


def _resume(*_: object) -> None:
    for each in _running:
        with suppress(UserError):
            each.seek(each.time)


def _end(*_: object) -> None:
    for each in list(_running):
        each.end()


_hooks = Hooks(
    (_pause, handlers.save_pre),
    (_resume, handlers.save_post, handlers.save_post_fail),
    (_end, handlers.load_pre, handlers.undo_pre, handlers.redo_pre),
)
register = _hooks.add


def unregister() -> None:
    _end()
    _hooks.remove()
