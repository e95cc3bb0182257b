"""Adding to the designer's lists, and taking from them."""

import itertools
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import bpy

from ...errors import UserError
from .fields import chosen, design

#: The lists that belong to the selected questionnaire.
_OF_QUESTIONNAIRE = ("questions", "scales")


def owner_of(name: str) -> Any:
    owner = chosen(design(), "questionnaires") if name in _OF_QUESTIONNAIRE else design()
    if owner is None:
        raise UserError("Add a questionnaire first")
    return owner


def _free(pattern: str, taken: Iterable[str]) -> str:
    folded = {name.casefold() for name in taken}
    names = (pattern.format(number) for number in itertools.count(1))
    return next(name for name in names if name.casefold() not in folded)


def _append(name: str) -> Any:
    owner = owner_of(name)
    entries = getattr(owner, name)
    setattr(owner, f"{name}_index", len(entries))
    return entries.add()


def add_condition() -> None:
    """With the first scene that is no condition yet, starting from the one that is shown."""
    conditions = design().conditions
    used, names = {one.scene for one in conditions}, conditions.keys()
    scenes = (scene.name for scene in (bpy.context.scene, *bpy.data.scenes))
    scene = next((name for name in scenes if name not in used), bpy.context.scene.name)
    added = _append("conditions")
    added.name, added.scene = _free("Condition {}", names) if scene in names else scene, scene


def add_step(kind: str) -> None:
    """At the end of the steps of each condition."""
    fields = design()
    titles = [one.title for one in fields.steps]
    added = _append("steps")
    added.kind = kind
    if kind == "task":
        added.title = _free("Task {}", titles)
    elif kind == "questionnaire":
        selected = chosen(fields, "questionnaires")
        added.questionnaire = selected.name if selected else "sus"
    elif kind == "consent":
        added.records = {"answers", "tasks", "routes"}
    added.when = "before" if kind == "consent" else "each"


def add_questionnaire(folder: Path) -> None:
    """With one item, and a step that asks it."""
    taken = [*design().questionnaires.keys(), *(path.name for path in folder.glob("*.toml"))]
    added = _append("questionnaires")
    added.name = _free("questionnaire-{}.toml", taken)
    added.title = Path(added.name).stem.replace("-", " ").title()
    add_item()
    add_step("questionnaire")


def add_item() -> None:
    """With the points and labels of the last, since a questionnaire's are mostly alike."""
    questions = owner_of("questions").questions
    last = next((one for one in reversed(questions) if one.kind == "likert"), None)
    like = {key: getattr(last, key) for key in ("low", "high", "labels")} if last else {}
    name = _free("q{}", questions.keys())
    added = _append("questions")
    added.name = name
    for key, value in like.items():
        setattr(added, key, value)


def add_scale() -> None:
    """Of all the Likert items."""
    questionnaire = owner_of("scales")
    name = _free("Scale {}", questionnaire.scales.keys())
    added = _append("scales")
    added.name = name
    for item in questionnaire.questions:
        if item.kind == "likert":
            added.members.add().name = item.name


def remove(name: str) -> None:
    """The selected entry, and its place in scales and steps. No file is deleted."""
    owner = owner_of(name)
    entry, index = chosen(owner, name), getattr(owner, f"{name}_index")
    if entry is None:
        raise UserError("Nothing is selected")
    if name == "steps" and index == 0 and entry.kind == "consent":
        raise UserError("A study needs its consent step")
    if name == "questions":
        for scale in owner.scales:
            if entry.name in scale.members:
                toggle(scale.members, entry.name)
    elif name == "questionnaires":
        for place, step in reversed(list(enumerate(owner.steps))):
            if step.kind == "questionnaire" and step.questionnaire == entry.name:
                owner.steps.remove(place)
        owner.steps_index = min(owner.steps_index, len(owner.steps) - 1)
    getattr(owner, name).remove(index)
    setattr(owner, f"{name}_index", max(index - 1, 0))


def move(name: str, by: int) -> None:
    owner = owner_of(name)
    entries, index = getattr(owner, name), getattr(owner, f"{name}_index")
    if min(index, index + by) >= (name == "steps") and max(index, index + by) < len(entries):
        when = entries[index + by].when if name == "steps" else None
        if when is not None and when != entries[index].when:
            raise UserError("Steps stay in the order of Before, In Each and After; change its When")
        entries.move(index, index + by)
        setattr(owner, f"{name}_index", index + by)


def toggle(members: Any, name: str) -> None:
    if name in members:
        members.remove(members.find(name))
    else:
        members.add().name = name
