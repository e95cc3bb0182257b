"""Between the designer's fields and what the files hold."""

import re
from dataclasses import dataclass
from typing import Any

from ...errors import UserError
from ...texts import quoted
from .. import schema
from ..experiment import RECORDS, VERSION, Condition, StudyFile, StudyStep
from ..questionnaires import reading
from ..questionnaires.definition import Item, Scale
from ..questionnaires.reading import QuestionnaireFile, WrittenItem
from ..questionnaires.standard import SCORINGS
from .fields import NO_SCORING


@dataclass(frozen=True)
class StudyDraft:
    """A study that may still have mistakes. Its questionnaires are by the paths that steps give."""

    study: StudyFile
    questionnaires: dict[str, QuestionnaireFile]


def draft_of(fields: Any) -> StudyDraft:
    conditions = (Condition(c.name, c.scene or None, c.level or None) for c in fields.conditions)
    study = StudyFile(
        VERSION,
        fields.title,
        fields.design,
        fields.level or None,
        fields.post or None,
        fields.synthetic,
        tuple(conditions),
        tuple(map(_step, fields.steps)),
    )
    return StudyDraft(study, {one.name: _questionnaire(one) for one in fields.questionnaires})


def _step(step: Any) -> StudyStep:
    if step.kind == "consent":
        records = tuple(name for name in RECORDS if name in step.records)
        return StudyStep(step.kind, step.title, step.text, records=records)
    own: dict[str, Any] = {}
    if step.kind == "task":
        own = {"help": step.help, "done": step.done, "limit": _decimal(step.limit) or None}
        if step.done in ("zone-entered", "portal-crossed"):
            own["object"] = step.object or None
    elif step.kind == "questionnaire":
        own = {"questionnaire": step.questionnaire or None}
    only = tuple(one.name for one in step.conditions if step.when == "each")
    return StudyStep(step.kind, step.title, step.text, step.when, only, **own)


def _questionnaire(fields: Any) -> QuestionnaireFile:
    return QuestionnaireFile(
        fields.title,
        fields.instructions,
        fields.credit,
        None if fields.scoring == NO_SCORING else fields.scoring,
        item=tuple(_item(one, standard_item(fields, one)) for one in fields.questions),
        scale=tuple(map(_scale, fields.scales)),
    )


def standard_item(questionnaire: Any, item: Any) -> Item | None:
    """What the questionnaire's scoring fixes of an item, if anything."""
    standard = SCORINGS.get(questionnaire.scoring)
    return next((one for one in standard.items if one.id == item.name), None) if standard else None


def _item(item: Any, fixed: Item | None) -> WrittenItem:
    kind = fixed.kind if fixed else item.kind
    own: dict[str, Any] = {"required": item.required}
    if kind == "likert":
        own["labels"] = _split(item.labels) or None
    elif kind == "choice":
        own["options"] = _split(item.options)
    if fixed is None and kind in ("likert", "number"):
        own["low"] = _decimal(item.low) if kind == "likert" or item.has_low else None
        own["high"] = _decimal(item.high) if kind == "likert" or item.has_high else None
        own["reversed"] = item.reversed or None
    return WrittenItem(item.text, item.name, kind, **own)


def _scale(scale: Any) -> Scale:
    weights = tuple(_decimal(one.weight) for one in scale.members)
    return Scale(
        scale.name,
        tuple(one.name for one in scale.members),
        scale.method,
        weights if set(weights) - {1.0} else (),
        _decimal(scale.add),
        _decimal(scale.multiply),
    )


def _decimal(stored: float) -> float:
    """Blender keeps 9.54 as 9.539999961."""
    return float(f"{stored:.7g}")


def _split(text: str) -> tuple[str, ...]:
    parts = re.split(r"(?<!\\);", text) if text.strip() else ()
    return tuple(part.strip().replace("\\;", ";") for part in parts)


def _joined(words: tuple[str, ...]) -> str:
    return "; ".join(one.replace(";", "\\;") + " " * one.endswith("\\") for one in words)


def fill(fields: Any, draft: StudyDraft) -> None:
    """What no field can hold is refused, and never dropped."""
    study = draft.study
    for entries in (fields.conditions, fields.steps, fields.questionnaires):
        entries.clear()
    _set(fields, title=study.title, level=study.level or "", post=study.post or "")
    _set(fields, design=study.design or "within", synthetic=study.synthetic)
    for one in study.condition:
        _set(fields.conditions.add(), name=one.name, scene=one.scene, level=one.level)
    for step in study.step:
        own = fields.steps.add()
        _set(own, kind=step.kind, title=step.title, text=step.text, help=step.help)
        _set(own, done=step.done, object=step.object, limit=step.limit)
        _set(own, questionnaire=step.questionnaire)
        for name in map(schema.keyword, step.records or ()):
            schema.check_one_of("each of records", name, tuple(RECORDS))
            own.records |= {name}
        for name in step.conditions:
            own.conditions.add().name = name
        # This comes last, since it may move the step.
        _set(own, when="before" if own.kind == "consent" else step.when or "each")
    for name, written in draft.questionnaires.items():
        try:
            _fill_questionnaire(fields.questionnaires.add(), name, written)
        except UserError as error:
            raise UserError(f"{quoted(name)}: {error}") from None


def _fill_questionnaire(fields: Any, name: str, written: QuestionnaireFile) -> None:
    _set(fields, name=name, title=written.title, instructions=written.instructions)
    _set(fields, credit=written.credit, scoring=written.scoring)
    fields.questions.clear()
    for item in reading.items_of(written):
        own = fields.questions.add()
        _set(own, name=item.id, text=item.text, kind=item.kind, low=item.low, high=item.high)
        _set(own, labels=_joined(item.labels), options=_joined(item.options))
        _set(own, reversed=item.reversed, required=item.required)
        if item.kind == "number":
            _set(own, has_low=item.low is not None, has_high=item.high is not None)
    for scale in written.scale:
        own = fields.scales.add()
        _set(own, name=scale.name, method=scale.method, add=scale.add, multiply=scale.multiply)
        if len(scale.weights) not in (0, len(scale.items)):
            raise UserError(f"scale {quoted(scale.name)} needs one weight for each item")
        for index, member in enumerate(scale.items):
            _set(
                own.members.add(), name=member, weight=scale.weights[index] if scale.weights else 1
            )


def _set(owner: Any, **values: Any) -> None:
    """None leaves a field as it is."""
    for key, value in values.items():
        about = owner.bl_rna.properties[key]
        if value is not None and about.type == "ENUM":
            schema.check_one_of(key, schema.keyword(value), tuple(about.enum_items.keys()))
            setattr(owner, key, schema.keyword(value))
        elif value is not None:
            setattr(owner, key, value)
