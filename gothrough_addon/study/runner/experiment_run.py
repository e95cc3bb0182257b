"""One participant's way through a study of conditions."""

import re
import time
from pathlib import Path
from typing import Literal

import bpy

from ... import api
from ...blender import libraries
from ...errors import UserError
from ...play.snapshots import is_playing
from ...sync.cache import current_level
from ...texts import printable, quoted
from .. import result
from ..experiment import Experiment, Stop, StudyStep
from ..questionnaires.definition import LONGEST_TEXT, Answer, Item, Questionnaire
from ..record import Attempt
from ..result import ParticipantResult, StudyPart
from . import conditions, workspace
from .run import withdraw
from .saving import SavedRun
from .tracker import Tracker

Page = Literal["CONSENT", "INSTRUCTIONS", "TASK", "ITEM", "THANKS"]

_PAGES: dict[str, Page] = {
    "consent": "CONSENT",
    "instructions": "INSTRUCTIONS",
    "task": "TASK",
    "questionnaire": "ITEM",
}


class ExperimentRunner(SavedRun):
    """There is no `record` before consent. A level is shown only during its tasks."""

    def __init__(
        self,
        study: Experiment,
        folder: Path,
        participant: str = "",
        resumed: ParticipantResult | None = None,
    ) -> None:
        """Replaces the open file."""
        super().__init__(folder)
        self.study, self.record, self.participant = study, resumed, participant
        self.plan = study.plan(resumed.order) if resumed else [Stop(0, None)]
        if resumed is not None and not (
            resumed.follows(study) and 0 < resumed.position <= len(self.plan)
        ):
            raise UserError(f'{resumed.code} began with other steps than "{study.title}" has')
        #: The index of the item that is shown, and what is in its field.
        self.item_index, self.typed = 0, ""
        #: Why the task's level could not be opened.
        self.level_fault: str | None = None
        self.last_outcome: str | None = None
        self._attempt = Attempt("", "")
        self._tracker = Tracker(self._attempt)
        self._simulation: api.Simulation | None = None
        self._played = 0.0
        #: The index of the stop that the open file was made for.
        self._shown: int | None = None

        # Whatever is wrong with a level shows now, and not in the middle of somebody's run.
        for condition in study.conditions if resumed is None else ():
            conditions.show(study, condition)
            self.warnings += libraries.missing()
        workspace.new_file()
        if resumed is not None:
            resumed.resumes += 1
            self._arrive()

    @property
    def index(self) -> int:
        return self.record.position if self.record else 0

    @property
    def step(self) -> StudyStep | None:
        return self.study.steps[self.plan[self.index].step] if self.index < len(self.plan) else None

    @property
    def page(self) -> Page:
        return _PAGES[self.step.kind] if self.step else "THANKS"

    @property
    def task(self) -> StudyStep | None:
        return self.step if self.page == "TASK" else None

    @property
    def questionnaire(self) -> Questionnaire:
        return self.study.questionnaire(self._on("ITEM"))

    @property
    def item(self) -> Item:
        return self.questionnaire.items[self.item_index]

    @property
    def answers(self) -> dict[str, Answer | None]:
        """To the questionnaire that is shown."""
        return self._part().answers.get(self.questionnaire.id, {})

    @property
    def lacks_level(self) -> bool:
        return self.task is not None and not (self._shown == self.index and workspace.is_shown())

    @property
    def is_behind(self) -> bool:
        """Whether the scene is still that of a task which has ended."""
        return self._shown not in (None, self.index)

    def _on(self, *pages: Page) -> StudyStep:
        if self.page not in pages or self.step is None:
            raise UserError("The study is not at that step")
        return self.step

    def _part(self) -> StudyPart:
        assert self.record is not None and self.step is not None
        name, met = self.plan[self.index].condition, self.record.met
        if name is None:
            return self.record.before if self.step.when == "before" else self.record.after
        place = self.record.order.index(name)
        met += map(StudyPart, self.record.order[len(met) : place + 1])
        return met[place]

    def agree(self) -> None:
        if self.record is None:
            begun = result.begin(self.study, self.participant)
            result.save(begun, self.folder)
            self.record, self.plan = begun, self.study.plan(begun.order)
            self._arrive()

    def _advance(self) -> None:
        assert self.record is not None
        self.record.position += 1
        self._arrive()

    def _arrive(self) -> None:
        """Take up the current step, wherever in it the participant was."""
        assert self.record is not None
        step, records = self.step, self.study.records
        self.shows_help, self._simulation, self.level_fault = False, None, None
        self.record.finished = step is None
        part = self._part() if step else StudyPart()
        if step is not None and step.kind == "task":
            self._attempt = Attempt(step.title, step.done or "")
            if part.tasks and part.tasks[-1].outcome is None:
                self._attempt = part.tasks[-1]
            elif "tasks" in records:
                part.tasks.append(self._attempt)
            self._tracker = Tracker(self._attempt, "routes" in records, "frames" in records)
        elif step is not None and step.kind == "questionnaire":
            items = self.questionnaire.items
            count = sum(item.id in self.answers for item in items)
            # Text is saved as it is typed, so the last of it may be half a sentence.
            is_open = count == len(items) or (count and items[count - 1].kind == "text")
            self._show_item(count - bool(is_open))
        self.save()
        self._follow()

    def _follow(self) -> None:
        """Make the scene the step's. A file that has a name is somebody's own work, and stays."""
        if is_playing():
            return
        was_behind = self.is_behind
        if was_behind:
            self._shown = None
            workspace.show_overlays(True)
        if bpy.data.filepath or self.level_fault:
            return
        if self.task is not None and self._shown is None:
            try:
                self.open_level()
            except UserError as error:
                self.level_fault = str(error)
        elif was_behind:
            workspace.new_file(keep_layout=True)

    def open_level(self) -> None:
        task, name = self._on("TASK"), self.plan[self.index].condition
        condition = next(one for one in self.study.conditions if one.name == name)
        conditions.show(self.study, condition, task)
        # They would show where the zones are, and where each portal leads.
        workspace.show_overlays(False)
        self._shown, self.level_fault = self.index, None

    def ask_for_help(self) -> None:
        self._on("TASK")
        self._attempt.helps += 1
        self.shows_help = True
        self.save()

    def carry_on(self) -> None:
        step = self._on("INSTRUCTIONS", "TASK", "ITEM")
        if step.kind == "instructions":
            self._advance()
        elif step.kind == "questionnaire":
            self._confirm()
        elif step.done == "continue":
            self._end("done")
        else:
            raise UserError("This task ends by itself, once it is done")

    def skip(self) -> None:
        self._on("TASK")
        self._end("skipped")

    def _end(self, outcome: str) -> None:
        self._attempt.outcome = self.last_outcome = outcome
        self._advance()

    def tick(self) -> None:
        """Call this a few times a second."""
        self._follow()
        if (self._simulation or self.fault) and time.monotonic() >= self._save_at:
            self.save()
            if not is_playing():
                self._simulation = None

    def frame(self, simulation: api.Simulation, seconds: float, made: list[api.Crossing]) -> None:
        """Call this after each frame of Play, with the crossings that were made in it."""
        task, attempt = self.task, self._attempt
        if task is None or self.lacks_level:
            return
        before = self._played if simulation is self._simulation else 0.0
        self._simulation, self._played = simulation, simulation.time
        attempt.seconds = round(attempt.seconds + simulation.time - before, 4)
        crossings = [one for one in made if one.traveller == simulation.player]
        self._tracker.frame(current_level(), simulation, seconds, crossings)
        if conditions.is_done(task, simulation, crossings):
            self._end("done")
        elif task.limit is not None and attempt.seconds >= task.limit:
            attempt.seconds = task.limit
            self._end("timed-out")

    def _show_item(self, index: int) -> None:
        self.item_index = index
        given = self.answers.get(self.item.id)
        self.typed = "" if given is None else given if isinstance(given, str) else f"{given:.15g}"

    def _store(self, answer: Answer | None) -> None:
        if answer is not None:
            self.item.check_answer(answer)
        self._part().answers.setdefault(self.questionnaire.id, {})[self.item.id] = answer

    def answer(self, answer: Answer | None) -> None:
        """Answer the item that is shown, or with None pass it, and go on."""
        if answer is None and self.item.required:
            raise UserError("This question needs an answer")
        self._store(answer)
        if self.item_index + 1 == len(self.questionnaire.items):
            self._advance()
        else:
            self._show_item(self.item_index + 1)
            self.save()

    def choose(self, index: int) -> None:
        item = self.item
        choices = item.points if item.kind == "likert" else item.options
        if not 0 <= index < len(choices):
            raise UserError(f"The question has no answer {index + 1}")
        self.answer(choices[index])

    def type(self, text: str) -> None:
        self.typed = printable(text)[:LONGEST_TEXT]
        if self.item.kind == "text":
            self._store(self.typed.strip() or None)
            self.save()

    def _confirm(self) -> None:
        """Go on with what is in the field. An item that has no field is passed."""
        text = self.typed.strip() if self.item.kind in ("text", "number") else ""
        self.answer(_number(text) if text and self.item.kind == "number" else text or None)

    def back(self) -> None:
        if self.page == "ITEM":
            self._show_item(max(self.item_index - 1, 0))

    def withdraw(self) -> None:
        """Delete all that was recorded."""
        if self.record is not None:
            withdraw(self.folder, self.record.code)
        self.record = self._shown = self._simulation = None
        workspace.new_file()

    def save(self) -> None:
        if self.record is not None:
            with self._saving():
                result.save(self.record, self.folder)


def _number(text: str) -> float:
    """With a decimal point or comma."""
    if re.fullmatch(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}", text):
        whole, fraction = text.replace(",", ""), text.replace(",", ".")
        raise UserError(f"Please write {text} as {whole} or as {fraction}")
    if not re.fullmatch(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)", text):
        raise UserError(f"The answer must be a number in digits, not {quoted(text)}")
    return float(text.replace(",", "."))
