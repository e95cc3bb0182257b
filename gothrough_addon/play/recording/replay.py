"""Showing any moment of a recording, and giving the scene back."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import bpy
from bpy.app import handlers
from bpy.types import Object

from ... import arguments
from ...blender.convert import to_matrix
from ...blender.overrides import Overrides
from ...blender.registry import Hooks
from ...errors import UserError
from ...settings import bake_settings
from ...sync.cache import current_level
from .. import effects, timeline
from ..snapshots import is_playing
from . import storage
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
        self._before: list[float] = []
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
            self._objects = ReplayObjects(level.refresh(), scene, self._recording, self.name)
            for motion in self._objects.motions:
                overrides.keep_transform(motion.obj)
            self._before = [getattr(each.owner, each.name) for each in self._objects.switches]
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
                motion.obj.matrix_world = to_matrix(motion.matrix(motion.track.at(time)))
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
        self._overrides.restore()
        if objects is not None:
            objects.set_switches(self._before)
            objects.shorten_lists()
            effects.remove(objects.made)
        bpy.context.view_layer.update()

    def end(self) -> None:
        if self.running:
            _running.remove(self)
            self.pause()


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
