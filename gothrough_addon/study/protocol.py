"""A study of guided tasks and the SUS: version 1 of the study file."""

from dataclasses import dataclass, replace
from pathlib import Path

from .. import texts
from ..errors import UserError
from . import schema, toml_files

BUILT_IN = Path(__file__).with_name("gothrough.toml")

#: Each way in which a task ends, and the keys that say more about it.
GOALS = {
    "continue": (),
    "new-file": (),
    "library-opened": (),
    "level-opened": (),
    "traveller-set": ("object", "kind"),
    "renderer-set": ("object",),
    "pair-linked": ("places", "within"),
    "portal-crossed": ("object",),
    "place-reached": ("places", "within"),
}
#: These can be done before there is a level.
WITHOUT_LEVEL = ("continue", "new-file", "library-opened")


@dataclass(frozen=True)
class Task:
    title: str
    text: str = ""
    help: str = ""
    done: str = "continue"
    object: str | None = None
    kind: str | None = None
    #: Names of objects.
    places: tuple[str, ...] | None = None
    #: In metres.
    within: float | None = None

    @property
    def reach(self) -> float:
        return self.within or 1.0


@dataclass(frozen=True)
class Study:
    title: str
    consent: str
    #: A sample's name, or the path of a `.blend` file.
    level: str
    task: tuple[Task, ...] = ()
    groups: tuple[str, ...] = ()
    group_question: str = "How much experience do you have?"
    scene: str | None = None
    bare: bool = False
    synthetic: bool = False

    @property
    def level_file(self) -> Path | None:
        return Path(self.level) if self.level.lower().endswith(".blend") else None

    def has_level_at(self, index: int) -> bool:
        """Whether the level is opened for a participant who is at this task."""
        goals = [task.done for task in self.task]
        return "level-opened" not in goals or index > goals.index("level-opened")


def read(path: Path) -> Study:
    with toml_files.reading(path, "a study") as document:
        study = schema.fill(Study, document, strict=True)
        study = replace(study, task=tuple(_tidy(task) for task in study.task))
        _check(study)
    if study.level_file is not None:
        beside = path.absolute().parent / study.level.replace("\\", "/")
        study = replace(study, level=str(beside))
    return study


def _tidy(task: Task) -> Task:
    done = schema.keyword(task.done)
    return replace(task, done=done, kind=task.kind and task.kind.strip().upper())


def _check(study: Study) -> None:
    for name in ("title", "consent", "level"):
        if not getattr(study, name).strip():
            raise UserError(f"{name} is empty")
    if len({group.strip().casefold() for group in study.groups} - {""}) < len(study.groups):
        raise UserError("one of the groups is empty, or is there twice")
    for index, task in enumerate(study.task):
        if fault := _fault(task, study.has_level_at(index)):
            raise UserError(f"task {index + 1}: {fault}")


def _fault(task: Task, has_level: bool) -> str | None:
    if not task.title.strip():
        return "title is empty"
    if task.done not in GOALS:
        return f"done must be one of {', '.join(GOALS)}, not {texts.quoted(task.done)}"
    for key in ("object", "kind", "places", "within"):
        if getattr(task, key) is not None and key not in GOALS[task.done]:
            return f'{key} does not go with done = "{task.done}"'
    if task.within is not None and task.within <= 0.0:
        return "within must be more than 0"
    if task.done == "place-reached" and not task.places:
        return "places must name the object to reach"
    if task.done == "pair-linked" and task.places is not None and len(task.places) != 2:
        return "places must name two objects"
    if task.done in ("level-opened", "new-file") and has_level:
        return f'"{task.done}" cannot come once the level is open; see "level-opened"'
    if task.done not in (*WITHOUT_LEVEL, "level-opened") and not has_level:
        return f'"{task.done}" needs the level, so it must come after "level-opened"'
    return None
