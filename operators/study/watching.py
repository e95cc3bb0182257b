"""Watching a participant. Nothing here is hooked into Blender unless a study is running."""

import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import bpy
from bpy.app import handlers, timers
from bpy.types import Area, SpaceView3D

from ...gothrough_addon import api, texts
from ...gothrough_addon.blender import modal
from ...gothrough_addon.blender.registry import Hooks
from ...gothrough_addon.library import assets
from ...gothrough_addon.study.runner import workspace
from ...gothrough_addon.study.runner.experiment_run import ExperimentRunner
from ...gothrough_addon.study.runner.run import StudyRunner
from ...gothrough_addon.study.runner.state import Runner, study_state
from ...gothrough_addon.viewport.play import hud, session
from .. import play

TAB = "GoThrough"

_TICK_SECONDS, _NOTICE_SECONDS = 0.2, 4.0


class _Watch:
    def __init__(self, run: Runner) -> None:
        self._run = run
        self._crossings: list[api.Crossing] = []
        self._seen = self._state()
        self._notice, self._notice_ends = "", 0.0
        self._wants_sidebar, self._was_playing = True, False

        def loaded(*_: object) -> None:
            self._wants_sidebar = True
            if isinstance(run, StudyRunner) and not bpy.data.filepath:
                run.notice("new-file")

        def undoing(*_: object) -> None:
            # Adjust Last Operation undoes too. Only a real undo first clears the list of operators.
            if isinstance(run, StudyRunner) and not bpy.context.window_manager.operators:
                run.undid()

        def tick() -> float:
            with workspace.in_window():
                self._tick()
            if isinstance(run, ExperimentRunner) and run.is_behind:
                # This loads a file, so it waits until nothing else in the tick needs the old one.
                play.stop()
                run.tick()
            return _TICK_SECONDS

        hooks = Hooks((loaded, handlers.load_post), (undoing, handlers.undo_pre))
        self.cleanup = stack = ExitStack()
        hooks.add()
        stack.callback(hooks.remove)
        for listeners, own in (
            (api.on_teleport, self._cross),
            (session.observers, self._frame),
        ):
            listeners.append(own)  # pyright: ignore[reportArgumentType]
            stack.callback(_leave, listeners, own)
        timers.register(tick, persistent=True)
        stack.callback(lambda: timers.is_registered(tick) and timers.unregister(tick))
        drawing = SpaceView3D.draw_handler_add(self._draw, (), "WINDOW", "POST_PIXEL")
        stack.callback(SpaceView3D.draw_handler_remove, drawing, "WINDOW")

    def _state(self) -> tuple[str, int, str | None]:
        return self._run.page, self._run.index, self._run.fault

    def _cross(self, crossing: api.Crossing) -> None:
        if play.session() is not None:
            self._crossings.append(crossing)

    def _frame(self, simulation: api.Simulation, seconds: float) -> None:
        made, self._crossings = self._crossings, []
        self._run.frame(simulation, seconds, made)

    def _tick(self) -> None:
        run, is_playing = self._run, play.session() is not None
        if isinstance(run, StudyRunner):
            if run.task is not None and run.task.done == "library-opened" and _shows_library():
                run.notice("library-opened")
            run.tick(modal.is_dragging())
        elif not run.is_behind:
            run.tick()
        if not is_playing:
            self._crossings.clear()
            self._wants_sidebar = self._wants_sidebar and not _show_sidebar()

        state, before = self._state(), self._seen
        if state[1] > before[1] and run.record is not None:
            self._announce(before[0], is_playing)
            self._wants_sidebar = True
        elif is_playing and not self._was_playing and run.task is not None:
            self._say(run.task.title)
        self._seen, self._was_playing = state, is_playing
        if self._notice and time.monotonic() > self._notice_ends:
            self._say("")
        if state != before:
            redraw()

    def _announce(self, page: str, is_playing: bool) -> None:
        """The step on that page has ended."""
        run = self._run
        if isinstance(run, ExperimentRunner):
            words = {"done": "Done", "timed-out": "The time is up"}.get(run.last_outcome or "", "")
            self._say(words if page == "TASK" else "")
        elif run.record is not None:
            ended = run.record.tasks[run.index - 1]
            if ended.outcome == "done" and ended.goal != "continue":
                following = f"Next: {run.task.title}" if run.task else "Now some questions"
                self._say(f"Done. {following}" + " (Esc shows more)" * is_playing)

    def _say(self, words: str) -> None:
        self._notice, self._notice_ends = texts.short(words, 90), time.monotonic() + _NOTICE_SECONDS
        redraw()

    def _draw(self) -> None:
        if self._notice:
            hud.notice(self._notice)


def _leave(listeners: list[Any], own: object) -> None:
    if own in listeners:
        listeners.remove(own)


def _areas(kind: str) -> list[Area]:
    windows = bpy.context.window_manager.windows
    return [area for window in windows for area in window.screen.areas if area.ui_type == kind]


def redraw() -> None:
    for area in _areas("VIEW_3D"):
        area.tag_redraw()


def _shows_library() -> bool:
    """Whether an Asset Browser shows our library, or one of its catalogs among all libraries."""
    library = bpy.context.preferences.filepaths.asset_libraries.get(assets.LIBRARY)
    catalogs = ""
    with suppress(OSError):
        catalogs = library and Path(library.path, assets.CATALOG_FILE).read_text("utf-8", "replace")
    spaces: list[Any] = [area.spaces.active for area in _areas("ASSETS")]
    return any(
        shown.asset_library_reference == assets.LIBRARY
        or f"\n{shown.catalog_id}:" in (catalogs or "")
        for shown in filter(None, (space.params for space in spaces))
    )


def _show_sidebar() -> bool:
    """False until it is done: a sidebar has its tabs only once it has been drawn."""
    areas = [area for area in bpy.context.window.screen.areas if area.type == "VIEW_3D"]
    if not areas:
        return False
    area: Any = max(areas, key=lambda area: area.width * area.height)
    sidebar = next(region for region in area.regions if region.type == "UI")
    if not area.spaces.active.show_region_ui:
        with bpy.context.temp_override(area=area):
            area.spaces.active.show_region_ui = True
        return False
    try:
        sidebar.active_panel_category = TAB
    except (AttributeError, TypeError):
        return False
    sidebar.tag_redraw()
    return True


_watches: list[_Watch] = []


def begin(run: Runner) -> None:
    study_state.run = run
    _watches.append(_Watch(run))


def end() -> None:
    study_state.run = None
    while _watches:
        _watches.pop().cleanup.close()


def register() -> None:
    pass


def unregister() -> None:
    run = study_state.run
    if isinstance(run, ExperimentRunner):
        run.save()
    elif run is not None and run.task is not None:
        run.save(with_scene=False)
    end()
    study_state.results = None
