"""One participant's way through a study, from the consent to the thanks."""

import time
from pathlib import Path
from typing import Literal

import bpy

from ... import api
from ...blender import libraries
from ...errors import UserError
from ...play.snapshots import is_playing
from ...sync.cache import current_level
from .. import record, results_folder
from ..protocol import WITHOUT_LEVEL, Study, Task
from ..record import Attempt, Record
from ..scoring import sus
from . import goals, workspace
from .saving import SavedRun
from .tracker import Tracker

Page = Literal["CONSENT", "GROUP", "TASK", "STATEMENT", "COMMENT", "THANKS"]

LONGEST_COMMENT = 4000


class StudyRunner(SavedRun):
    """There is no `record` before consent."""

    def __init__(self, study: Study, folder: Path, resumed: Record | None = None) -> None:
        """Replaces the open file."""
        super().__init__(folder)
        if resumed is not None and not resumed.follows(study):
            raise UserError(f'{resumed.code} began with other tasks than "{study.title}" has')
        self.study, self.record = study, resumed
        #: The index of the statement that is shown.
        self.statement = len(resumed.answers) if resumed else 0
        self._tracker: Tracker | None = None
        self._kept_version = -1

        if resumed is None:
            # Whatever is wrong with the level shows now, and not in the middle of somebody's run.
            workspace.open_level(study)
            self.warnings = libraries.missing()
        workspace.new_file()
        if study.has_level_at(self.index) and (resumed is None or self.index < len(study.task)):
            self.open_level()
        self._clock = time.monotonic()
        if resumed is not None:
            resumed.resumes += 1
            self.save()

    @property
    def index(self) -> int:
        return self.record.task_index if self.record else 0

    @property
    def page(self) -> Page:
        if self.record is None:
            return "CONSENT"
        if self.study.groups and self.record.group is None:
            return "GROUP"
        if self.index < len(self.study.task):
            return "TASK"
        if self.statement < len(sus.STATEMENTS):
            return "STATEMENT"
        return "THANKS" if self.record.finished else "COMMENT"

    @property
    def task(self) -> Task | None:
        return self.study.task[self.index] if self.page == "TASK" else None

    @property
    def lacks_level(self) -> bool:
        """Whether the task is to open the level, or needs it while another scene is shown."""
        task = self.task
        if task is None or workspace.is_shown():
            return False
        return task.done not in WITHOUT_LEVEL or self.study.has_level_at(self.index)

    def _on(self, page: Page) -> Record:
        if self.page != page or self.record is None:
            raise UserError("The study is not at that step")
        return self.record

    def _attempt(self) -> Attempt:
        """The current one, with its time brought up to date."""
        attempt, now = self._on("TASK").tasks[self.index], time.monotonic()
        attempt.seconds, self._clock = round(attempt.seconds + now - self._clock, 4), now
        return attempt

    def agree(self) -> None:
        if self.record is None:
            begun = record.begin(self.study)
            record.save(begun, self.folder)
            self.record, self._clock = begun, time.monotonic()

    def choose_group(self, index: int) -> None:
        if not 0 <= index < len(self.study.groups):
            raise UserError(f"The study has no group {index + 1}")
        self._on("GROUP").group, self._clock = self.study.groups[index], time.monotonic()
        self.save()

    def open_level(self) -> None:
        """Go back to the participant's scene wherever it still is, or else make it again."""
        scene, kept = workspace.scene(), self.record and workspace.kept_path(self.record.code)
        if scene is not None:
            with workspace.in_window():
                bpy.context.window.scene = scene
        elif not (kept and kept.exists() and self._restores(kept)):
            workspace.open_level(self.study)
            with workspace.in_window():
                level = current_level()
                for task in self.study.task[: self.index]:
                    goals.supply(level, task)

    def _restores(self, kept: Path) -> bool:
        """A scene that is lost or damaged must not cost the participant's whole run."""
        try:
            workspace.open_level(self.study, kept)
        except UserError:
            return False
        return True

    def ask_for_help(self) -> None:
        self._attempt().helps += 1
        self.shows_help = True
        self.save()

    def carry_on(self) -> None:
        if self._attempt().goal != "continue":
            raise UserError("This task ends by itself, once it is done")
        self._end("done")

    def skip(self) -> None:
        attempt, task = self._attempt(), self.study.task[self.index]
        if self.lacks_level:
            self.open_level()
        with workspace.in_window():
            if task.done in goals.EDITS:
                goals.supply(current_level(), task)
                workspace.mark_undo("Skip the Task")
            self._end("skipped", attempt)

    def _end(self, outcome: str, attempt: Attempt | None = None) -> None:
        (attempt or self._attempt()).outcome = outcome
        self.shows_help, self._tracker = False, None
        self.save()
        self._clock = time.monotonic()

    def notice(self, goal: str) -> None:
        """The participant has done something that is not to be seen in the scene."""
        if self.task is not None and self.task.done == goal:
            self._end("done")

    def undid(self) -> None:
        if self.task is not None:
            self._attempt().undos += 1
            # This is the middle of the undo, when the scene must not be read.
            self.save(with_scene=False)

    def tick(self, is_dragging: bool = False) -> None:
        """Call this a few times a second. What is only being dragged past has not been placed."""
        task, now = self.task, time.monotonic()
        if task is not None:
            self._attempt()
            if workspace.is_shown() and not is_dragging and not is_playing():
                is_edit = task.done in goals.EDITS
                if task.done == "level-opened" or (
                    is_edit and workspace.is_edited(current_level(), task, self.index)
                ):
                    self._end("done")
                    return
        if (task is not None or self.fault) and now >= self._save_at:
            self.save(with_scene=not is_dragging)

    def frame(self, simulation: api.Simulation, seconds: float, made: list[api.Crossing]) -> None:
        """Call this after each frame of Play, with the crossings that were made in it."""
        crossings = [one for one in made if one.traveller == simulation.player]
        task = self.task
        if task is None or not workspace.is_shown():
            return
        attempt, level = self._attempt(), current_level()
        self._tracker = self._tracker or Tracker(attempt)
        self._tracker.frame(level, simulation, seconds, crossings)
        if task.done == "portal-crossed":
            if any(task.object in (None, crossing.entry.name) for crossing in crossings):
                self._end("done")
        elif task.done == "place-reached" and goals.is_reached(level, task, simulation):
            self._end("done")

    def answer(self, value: int) -> None:
        if not 1 <= value <= len(sus.CHOICES):
            raise UserError(f"An answer is from 1 to 5, not {value}")
        self._on("STATEMENT").answers[self.statement : self.statement + 1] = [value]
        self.statement += 1
        self.save()

    def back(self) -> None:
        if self.page in ("STATEMENT", "COMMENT"):
            self.statement = max(self.statement - 1, 0)

    def comment(self, text: str) -> None:
        self._on("COMMENT").comment = text[:LONGEST_COMMENT]
        self.save()

    def finish(self) -> None:
        done = self._on("COMMENT")
        done.finished = True
        self.save()
        workspace.discard(done.code)

    def withdraw(self) -> None:
        """Delete all that was recorded, and the scene."""
        if self.record is not None:
            withdraw(self.folder, self.record.code)
        self.record = None
        workspace.new_file()

    def save(self, with_scene: bool = True) -> None:
        if self.record is None:
            return
        with self._saving():
            try:
                if with_scene and self.task is not None:
                    self._keep_scene(self.record.code)
            finally:
                record.save(self.record, self.folder)

    def _keep_scene(self, code: str) -> None:
        if workspace.is_shown():
            level = current_level()
            # During Play the scene holds what is not the participant's work.
            if level.version != self._kept_version and not is_playing():
                workspace.keep(code)
                self._kept_version = level.version


def withdraw(folder: Path, code: str) -> int:
    """Delete a participant's data. Gives the number of their files in the folder."""
    workspace.discard(code)
    return results_folder.delete(folder, code)
