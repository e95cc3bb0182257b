"""One participant's results in a study of conditions: version 2 of the participant file.

Blender and the published page both write it. It has raw answers and the questionnaires'
definitions, and no scores: those are worked out here.
"""

from dataclasses import dataclass, field
from pathlib import Path

from ..errors import UserError
from ..texts import quoted
from . import record, schema
from .experiment import DESIGNS, RECORDS, Experiment
from .questionnaires import definition
from .questionnaires.definition import Answer, Questionnaire
from .record import Attempt, Record

VERSION = 2
OUTCOMES = (*record.OUTCOMES, "timed-out")
LONGEST_ID = 64


@dataclass
class StudyPart:
    """What was recorded in one condition, or before or after them all.

    `answers` are by the questionnaire's id and then the item's. None is an item that was passed.
    """

    condition: str | None = None
    tasks: list[Attempt] = field(default_factory=list)
    answers: dict[str, dict[str, Answer | None]] = field(default_factory=dict)


@dataclass
class ParticipantResult:
    """`code` is random and names the file; `participant` is the id that gave the order.

    `position` is how many stops of the plan have ended, and `revision` rises with each save.
    """

    code: str
    participant: str
    revision: int
    study: str
    fingerprint: str
    design: str
    conditions: tuple[str, ...]
    order: tuple[str, ...]
    consent: str
    records: tuple[str, ...]
    consented: str
    platform: str
    questionnaires: tuple[Questionnaire, ...]
    before: StudyPart
    met: list[StudyPart]
    after: StudyPart
    position: int = 0
    resumes: int = 0
    finished: bool = False
    synthetic: bool = False

    def scores(self, part: StudyPart) -> dict[str, dict[str, float | None]]:
        """By the questionnaire's id and then the scale's name, for those begun in that part."""
        asked = (one for one in self.questionnaires if one.id in part.answers)
        return {one.id: one.scores(part.answers[one.id]) for one in asked}

    def follows(self, study: object) -> bool:
        return isinstance(study, Experiment) and self.fingerprint == study.fingerprint


def blank(study: Experiment, platform: str) -> ParticipantResult:
    """With all that is the same for every participant."""
    return ParticipantResult(
        code="",
        participant="",
        revision=0,
        study=study.title,
        fingerprint=study.fingerprint,
        design=study.design,
        conditions=tuple(one.name for one in study.conditions),
        order=(),
        consent=study.steps[0].text,
        records=study.records,
        consented="",
        platform=platform,
        questionnaires=study.questionnaires,
        before=StudyPart(),
        met=[],
        after=StudyPart(),
        position=1,
        synthetic=study.synthetic,
    )


def begin(study: Experiment, participant: str) -> ParticipantResult:
    """For somebody who has just consented in Blender."""
    begun = blank(study, "blender")
    begun.code, begun.consented = record.new_code(), record.now()
    begun.participant = participant or begun.code
    begun.order = study.order_of(begun.participant)
    return begun


def save(result: ParticipantResult, folder: Path) -> None:
    record.save(result, folder, VERSION)


def parse(path: Path, content: bytes) -> ParticipantResult | Record | None:
    """A participant file of either version. None for JSON of another kind."""
    document = record.document_in(path, content)
    if document is None:
        return None
    if document.get("version") != VERSION:
        return record.from_document(path, document)
    try:
        found = schema.fill(ParticipantResult, document, strict=False)
        _check(found)
        if any("seconds" not in task for part in document["met"] for task in part.get("tasks", ())):
            raise UserError("a task has no seconds")
    except UserError as error:
        raise UserError(f'"{path}" is damaged: {error}') from None
    return found


def _check(result: ParticipantResult) -> None:
    record.check_code(result.code)
    if not result.participant.strip():
        raise UserError("participant is empty")
    schema.check_one_of("design", result.design, DESIGNS)
    schema.check_distinct("condition", "name", list(result.conditions))
    schema.check_distinct("questionnaire", "id", [one.id for one in result.questionnaires])
    for name in result.records:
        schema.check_one_of("each of records", name, tuple(RECORDS))
    count = len(result.conditions) if result.design == "within" else 1
    if not len(result.order) == len(set(result.order) & set(result.conditions)) == count:
        raise UserError("its order does not fit its conditions and design")
    met = tuple(part.condition for part in result.met)
    if met != result.order[: len(met)]:
        raise UserError("the conditions that were met are not those of its order")
    if min(result.position, result.resumes, result.revision) < 0:
        raise UserError("it has a count below 0")
    for one in result.questionnaires:
        try:
            definition.check(one)
        except UserError as error:
            raise UserError(f"questionnaire {quoted(one.id)}: {error}") from None
    items = {one.id: {item.id: item for item in one.items} for one in result.questionnaires}
    for part in (result.before, *result.met, result.after):
        record.check_tasks(part.tasks, OUTCOMES)
        for name, answers in part.answers.items():
            for key, answer in answers.items():
                where = f"item {quoted(key)} of {quoted(name)}"
                if key not in items.get(name, {}):
                    raise UserError(f"it answers {where}, which it does not define")
                try:
                    if answer is not None:
                        items[name][key].check_answer(answer)
                except UserError as error:
                    raise UserError(f"{where}: {error}") from None
            if name not in items:
                raise UserError(f"it answers {quoted(name)}, which it does not define")
