"""Showing any moment of a recording, and giving the scene back."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import bpy
from bpy.app import handlers
from bpy.types import Object

from ..registry import Hooks
from ..scene import arguments, bake_settings, effects, level, takes, timeline
from ..scene.borrow import Loan
from ..scene.convert import to_matrix
from .dressing import Dressing

_running: list["Replay"] = []


class Replay:
    """While it lasts, the scene's camera is one that sees what the player saw."""

    def __init__(self, name: str | None = None) -> None:
        self._scene = scene = bpy.context.scene
        require_idle()
        self.name = takes.chosen(scene, name).name
        self._take = takes.load(scene, name)
        self.seconds, self.time = self._take.seconds, 0.0
        self._loan = Loan()
        self._dressing: Dressing | None = None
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
        return self._dressed().camera

    def _dressed(self) -> Dressing:
        if not self.running:
            raise ValueError("This replay has ended")
        if bpy.context.scene != self._scene:
            raise ValueError("The replay's scene is no longer the current one")
        if self._dressing is None:
            scene, loan, roster = self._scene, self._loan, level.current().roster
            self._home = timeline.frame_of(scene) if timeline.is_animated(roster) else None
            timeline.keep_unkeyed(loan, scene, roster)
            for obj in bake_settings.made_objects(scene):
                loan.set(obj, hide_viewport=True)
            self._dressing = Dressing(scene, self._take, self.name)
            for motion in self._dressing.motions:
                loan.keep_transform(motion.obj)
            self._before = [getattr(each.owner, each.name) for each in self._dressing.switches]
        return self._dressing

    def seek(self, seconds: float) -> None:
        """Show the moment that long after the start. Past the end it shows the end."""
        time = min(arguments.number("seconds", seconds, 0.0), self.seconds)
        dressing, scene = self._dressed(), self._scene
        if self._home is not None:
            timeline.set_frame(scene, self._take.first_frame + time * timeline.rate_of(scene))
        scene.camera = dressing.camera
        for motion in dressing.motions:
            with suppress(ReferenceError):
                motion.obj.matrix_world = to_matrix(motion.matrix(motion.trail.at(time)))
        dressing.set_switches(switch.at(time) for switch in dressing.switches)
        for clock in dressing.clocks:
            clock.default_value = time
        self.time = time
        bpy.context.view_layer.update()

    def pause(self) -> None:
        """Put the scene back until the next `seek`."""
        dressing, self._dressing = self._dressing, None
        if self._home is not None:
            timeline.set_frame(self._scene, self._home)
        self._loan.give_back()
        if dressing is not None:
            dressing.set_switches(self._before)
            dressing.shorten_lists()
            effects.remove(dressing.made)
        bpy.context.view_layer.update()

    def end(self) -> None:
        if self.running:
            _running.remove(self)
            self.pause()


def require_idle() -> None:
    if _running or level.current().simulated:
        raise ValueError(f"A {'replay' if _running else 'simulation'} is running")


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
        with suppress(ValueError):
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
