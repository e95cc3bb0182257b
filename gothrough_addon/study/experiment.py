"""A study that compares conditions: version 2 of the study file."""

import hashlib
import json
import re
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from urllib.parse import urlsplit

from ..errors import UserError
from ..texts import quoted
from . import ordering, protocol, schema, toml_files
from .protocol import Study
from .questionnaires import reading, standard
from .questionnaires.definition import Questionnaire

VERSION = 2
DESIGNS = ("within", "between")
WHENS = ("before", "each", "after")
GOALS = ("finish", "zone-entered", "portal-crossed", "continue")
MOST_CONDITIONS = 24

#: Each kind of step, and its own keys.
KINDS = {
    "consent": ("records",),
    "instructions": ("conditions",),
    "task": ("conditions", "help", "done", "object", "limit"),
    "questionnaire": ("conditions", "questionnaire"),
}
#: What a consent step may list, in the words that the participant reads.
RECORDS = {
    "answers": "Your answers to the questions",
    "tasks": "The time and outcome of each task, and how often you ask for help",
    "routes": "Your route through the level",
    "frames": "How fast your computer draws the level",
}
ALWAYS_RECORDED = (
    "Your participant id, when you agreed, which conditions you met, how far you got, how often "
    "you resumed, and whether you used Blender, a browser or a headset"
)


@dataclass(frozen=True)
class Condition:
    """`level` is a sample's name or a `.blend`, and `scene` one of that file's."""

    name: str
    scene: str | None = None
    level: str | None = None


@dataclass(frozen=True)
class StudyStep:
    kind: str
    title: str = ""
    text: str = ""
    #: Before the conditions, in each, or after them all.
    when: str | None = None
    #: If it names any, the step is left out of the others.
    conditions: tuple[str, ...] = ()
    records: tuple[str, ...] | None = None
    help: str = ""
    done: str | None = None
    object: str | None = None
    #: In seconds of play.
    limit: float | None = None
    #: In the file "sus" or a path, and in an `Experiment` the questionnaire's id.
    questionnaire: str | None = None

    def objects_among(self, names: list[str]) -> list[str]:
        """Which of a scene's zones or portals end the task.

        Two scenes of a file cannot each have a "Zone". One that lacks the name has its copies,
        such as "Zone.001", stand in.
        """
        if self.object is None:
            return names
        copies = [name for name in names if _stem(name) == _stem(self.object)]
        return [self.object] if self.object in names else copies


def _stem(name: str) -> str:
    return re.sub(r"\.[0-9]{3,}$", "", name)


@dataclass(frozen=True)
class StudyFile:
    version: int
    title: str
    design: str | None = None
    level: str | None = None
    post: str | None = None
    synthetic: bool = False
    condition: tuple[Condition, ...] = ()
    step: tuple[StudyStep, ...] = ()


@dataclass(frozen=True)
class Stop:
    """A step as one participant meets it. `condition` is None before and after the conditions."""

    step: int
    condition: str | None


@dataclass(frozen=True)
class Experiment:
    """Checked, with its defaults filled in. The first step is the consent."""

    title: str
    design: str
    conditions: tuple[Condition, ...]
    steps: tuple[StudyStep, ...]
    questionnaires: tuple[Questionnaire, ...]
    post: str | None = None
    synthetic: bool = False

    @property
    def records(self) -> tuple[str, ...]:
        return self.steps[0].records or ()

    @property
    def recorded(self) -> list[str]:
        """The list that is shown under the consent text."""
        return [ALWAYS_RECORDED, *(RECORDS[name] for name in self.records)]

    @property
    def orders(self) -> list[tuple[str, ...]]:
        rows = ordering.orders(len(self.conditions), self.design)
        return [tuple(self.conditions[index].name for index in row) for row in rows]

    def order_of(self, participant: str) -> tuple[str, ...]:
        orders = self.orders
        return orders[ordering.row_of(participant, len(orders))]

    def plan(self, order: tuple[str, ...]) -> list[Stop]:
        parts = [("before", None), *(("each", name) for name in order), ("after", None)]
        return [
            Stop(index, name)
            for when, name in parts
            for index, step in enumerate(self.steps)
            if step.when == when and (not step.conditions or name in step.conditions)
        ]

    def questionnaire(self, step: StudyStep) -> Questionnaire:
        return next(one for one in self.questionnaires if one.id == step.questionnaire)

    @property
    def fingerprint(self) -> str:
        """Changes with anything that would make a run that has begun another study."""
        names = [one.name for one in self.conditions]
        parts = [asdict(one) for one in (*self.steps, *self.questionnaires)]
        text = json.dumps([self.title, self.design, names, parts])
        return hashlib.sha256(text.encode()).hexdigest()[:16]


def read(path: Path) -> Experiment | Study:
    """A study file of either version."""
    with toml_files.reading(path, "a study") as document:
        if is_version_2(document):
            return completed(schema.fill(StudyFile, document, strict=True), path.absolute().parent)
    return protocol.read(path)


def is_version_2(document: dict[str, object]) -> bool:
    version = document.get("version")
    if version is None and ("step" in document or "condition" in document):
        raise UserError(f"steps and conditions need version = {VERSION} as the first line")
    if version not in (None, VERSION):
        if type(version) is int and version > VERSION:
            raise UserError("it is for a newer GoThrough; update this one to read it")
        raise UserError(f"write version = {VERSION}, or none for a study of guided tasks")
    return version is not None


def beside(folder: Path, typed: str) -> Path:
    return folder / typed.strip().replace("\\", "/")


def completed(
    written: StudyFile, folder: Path, load: Callable[[Path], Questionnaire] = reading.read
) -> Experiment:
    """Paths in the file are relative to `folder`."""
    if not written.title.strip():
        raise UserError("title is empty")
    conditions = _conditions(written, folder)
    if written.design is None and len(conditions) > 1:
        raise UserError('design is missing; write "within" or "between"')
    design = schema.keyword("between" if written.design is None else written.design)
    schema.check_one_of("design", design, DESIGNS)
    post = (written.post or "").strip() or None
    if post is not None:
        _check_address(post)

    steps: list[StudyStep] = []
    asked: dict[str, Questionnaire] = {}
    for number, given in enumerate(written.step, 1):
        try:
            step = _tidy(given)
            if step.questionnaire is not None:
                is_sus = schema.keyword(step.questionnaire) == "sus"
                found = standard.SUS if is_sus else load(beside(folder, step.questionnaire))
                if asked.setdefault(found.id, found) != found:
                    raise UserError(f"two questionnaires are called {quoted(found.id)}; rename one")
                step = replace(step, questionnaire=found.id, title=step.title or found.title)
            _check_step(step, steps, [one.name for one in conditions])
        except UserError as error:
            raise UserError(f"step {number}: {error}") from None
        steps.append(step)
    if len(steps) < 2:
        raise UserError("it needs a consent step, and at least one step after that")
    return Experiment(
        written.title, design, conditions, tuple(steps), (*asked.values(),), post, written.synthetic
    )


def _conditions(written: StudyFile, folder: Path) -> tuple[Condition, ...]:
    if not 1 <= len(written.condition) <= MOST_CONDITIONS:
        raise UserError(f"it needs from 1 to {MOST_CONDITIONS} conditions")
    schema.check_distinct("condition", "name", [one.name for one in written.condition])
    found = []
    for one in written.condition:
        level = (one.level or written.level or "").strip()
        if not level:
            raise UserError(f"condition {quoted(one.name)} has no level")
        if level.lower().endswith(".blend"):
            level = str(beside(folder, level))
        found.append(Condition(one.name.strip(), one.scene or None, level))
    return tuple(found)


def _check_address(address: str) -> None:
    try:
        parts = urlsplit(address)
        is_local = parts.scheme == "http" and parts.hostname in ("localhost", "127.0.0.1", "::1")
        is_sound = parts.hostname and parts.port != 0 and len(address.split()) == 1
    except ValueError:
        parts, is_local, is_sound = urlsplit(""), False, False
    if not is_sound or not (parts.scheme == "https" or is_local):
        raise UserError(f"post must be an address that starts with https://, not {quoted(address)}")
    if parts.username is not None:
        raise UserError("post must not hold a user name or password: every participant can read it")


def _tidy(step: StudyStep) -> StudyStep:
    kind = schema.keyword(step.kind)
    schema.check_one_of("kind", kind, tuple(KINDS))
    for key in dict.fromkeys(key for keys in KINDS.values() for key in keys):
        if key not in KINDS[kind] and getattr(step, key) != getattr(StudyStep, key):
            raise UserError(f'{key} does not go with kind = "{kind}"')
    usual = "before" if kind == "consent" else "each"
    records = step.records and tuple(dict.fromkeys(map(schema.keyword, step.records)))
    return replace(
        step,
        kind=kind,
        title=step.title.strip(),
        when=schema.keyword(step.when or usual),
        conditions=tuple(name.strip() for name in step.conditions),
        records=records,
        done=schema.keyword(step.done or "finish") if kind == "task" else None,
        object=step.object or None,
    )


def _check_step(step: StudyStep, earlier: list[StudyStep], conditions: list[str]) -> None:
    schema.check_one_of("when", step.when or "", WHENS)
    if (step.kind == "consent") == bool(earlier) or (not earlier and step.when != "before"):
        raise UserError("the consent must be the first step, and comes only once")
    if earlier and WHENS.index(step.when or "") < WHENS.index(earlier[-1].when or ""):
        raise UserError(f'when = "{step.when}" cannot follow a step with "{earlier[-1].when}"')
    for name in step.conditions:
        schema.check_one_of("each of conditions", name, tuple(conditions))
    if (step.conditions or step.kind == "task") and step.when != "each":
        raise UserError('a task, or a step for some conditions, needs when = "each"')
    if step.kind in ("consent", "instructions") and not step.text.strip():
        raise UserError("text is empty")
    alongside = [
        other
        for other in earlier
        if (other.kind, other.when) == (step.kind, step.when)
        and set(other.conditions or conditions) & set(step.conditions or conditions)
    ]
    if step.kind == "consent":
        _check_records(step.records)
    elif step.kind == "task":
        _check_task(step, alongside)
    elif step.kind == "questionnaire":
        if step.questionnaire is None:
            raise UserError('questionnaire must be "sus", or the path of a questionnaire file')
        if "answers" not in (earlier[0].records or ()):
            raise UserError('it asks questions, but the consent step does not list "answers"')
        if any(other.questionnaire == step.questionnaire for other in alongside):
            raise UserError("an earlier step asks the same questionnaire in this part of the study")


def _check_records(records: tuple[str, ...] | None) -> None:
    if records is None:
        raise UserError(f"records must list what is recorded, of {', '.join(RECORDS)}")
    for name in records:
        schema.check_one_of("each of records", name, tuple(RECORDS))
        if name in ("routes", "frames") and "tasks" not in records:
            raise UserError(f'"{name}" tell the time of a task, so records must list "tasks" too')


def _check_task(step: StudyStep, alongside: list[StudyStep]) -> None:
    schema.check_one_of("done", step.done or "", GOALS)
    if not step.title:
        raise UserError("title is empty")
    if any(other.title == step.title for other in alongside):
        raise UserError(f"an earlier task is also called {quoted(step.title)}")
    if step.done == "zone-entered" and step.object is None:
        raise UserError("object must name the zone")
    if step.done in ("finish", "continue") and step.object is not None:
        raise UserError(f'object does not go with done = "{step.done}"')
    if step.limit is not None and step.limit <= 0.0:
        raise UserError("limit must be more than 0 seconds")
