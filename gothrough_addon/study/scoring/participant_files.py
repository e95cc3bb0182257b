"""Participants' files of either version, as rows of scores and records of tasks."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ... import texts
from ..questionnaires.definition import Answer, Questionnaire
from ..record import Attempt, Record
from ..result import ParticipantResult, StudyPart
from . import sus
from .answers import Response

Measured = tuple[str, float]

#: So many equal answers, some of them to reversed items, are taken for straight-lining.
_STRAIGHT_LINE = 5


def guided_row(one: Record) -> Response:
    """Of a file of version 1."""
    given = tuple(one.answers) if one.is_answered else ()
    row = Response(one.code, given, one.group or "", one.study, one.comment, one.synthetic)
    return replace(row, others=tuple(_of_tasks(one.tasks)))


def visits(one: ParticipantResult) -> Iterator[Record]:
    """The tasks in each condition, as if that were a study of its own."""
    for part in one.met:
        title = f"{one.study}: {part.condition}"
        common = one.participant, one.revision, title, one.consent, one.consented
        yield Record(*common, part.tasks, [], one.synthetic, part.condition)


def parts(one: ParticipantResult) -> Iterator[tuple[str, str, StudyPart]]:
    """Each part with when it came and its condition.

    Between subjects, what is asked before and after belongs to the one condition too.
    """
    yield from (("", part.condition or "", part) for part in one.met)
    own = one.order[0] if one.design == "between" else ""
    yield from (("after", own, one.after), ("before", own, one.before))


def rows(one: ParticipantResult) -> list[Response]:
    """One for each condition, and within subjects one with no condition for what is asked once."""
    found: dict[str, Response] = {}
    titles = Counter(asked.title for asked in one.questionnaires)
    for when, condition, part in parts(one):
        row = found.get(condition) or Response(
            one.participant, (), condition, one.study, synthetic=one.synthetic
        )
        measured: list[Measured] = []
        for asked in (asked for asked in one.questionnaires if asked.id in part.answers):
            given = part.answers[asked.id]
            title = asked.title if titles[asked.title] == 1 else f"{asked.title} ({asked.id})"
            own = dict(_of_questionnaire(asked, title, given))
            is_first = not row.answers and not (when and any(r.answers for r in found.values()))
            if is_first and when != "before" and (answers := _sus_answers(asked, given)):
                row = replace(row, answers=answers, is_positive=asked.scoring != "sus")
                own.pop(f"{title}: SUS", None)
            measured += [(f"{k} ({when})" if when else k, v) for k, v in own.items()]
            said = (str(given.get(item.id) or "") for item in asked.items if item.kind == "text")
            row = replace(
                row,
                comment="\n".join(filter(None, (row.comment, *said))),
                is_straight=row.is_straight or _is_straight(asked, given),
            )
        found[condition] = replace(row, others=(*row.others, *measured, *_of_tasks(part.tasks)))
    return [row for row in found.values() if row.answers or row.others or row.comment]


def _of_tasks(tasks: Sequence[Attempt]) -> Iterator[Measured]:
    """Only those who did a task have a time for it."""
    seen = Counter()
    for task in tasks:
        seen[task.title] += 1
        title = task.title + f" ({seen[task.title]})" * (seen[task.title] > 1)
        if task.outcome == "done":
            yield f"{title}: time (s)", task.seconds
        if task.outcome and task.goal != "continue":
            yield f"{title}: success", task.outcome == "done"


def _of_questionnaire(
    asked: Questionnaire, title: str, given: Mapping[str, Answer | None]
) -> Iterator[Measured]:
    """Its scales, and each item that is in no scale and is a number or one of two options."""
    for name, score in asked.scores(given).items():
        if score is not None:
            yield name if name == title else f"{title}: {name}", score
    in_scales = {name for scale in asked.scales for name in scale.items}
    for item in asked.items:
        if (answer := given.get(item.id)) is None or item.id in in_scales:
            continue
        if item.kind in ("likert", "number"):
            yield f"{title}: item {item.id}", item.value(answer)
        elif len(item.options) == 2:
            first = item.options[0]
            yield f"{title}: item {item.id} is {texts.quoted(first)}", answer == first


def _sus_answers(asked: Questionnaire, given: Mapping[str, Answer | None]) -> tuple[int, ...]:
    """As if to the standard statements, if this is SUS and all ten were answered."""
    score = asked.scores(given).get("SUS")
    if asked.scoring not in ("sus", "sus-positive") or score is None:
        return ()
    values = {
        i.id: i.value(given[i.id] or 0) for i in asked.items if i.kind == "likert" and i.id in given
    }
    answers = sus.turned_round([int(values.get(f"q{n}", 0)) for n in range(1, 11)])
    return answers if sus.score(answers) == score and set(answers) <= {1, 2, 3, 4, 5} else ()


def _is_straight(asked: Questionnaire, given: Mapping[str, Answer | None]) -> bool:
    """With no reversed item, equal answers may be the truth, as for somebody with no symptom."""
    items = [i for i in asked.items if i.kind == "likert" and given.get(i.id) is not None]
    is_mixed = len({item.reversed for item in items}) == 2
    return len(items) >= _STRAIGHT_LINE and is_mixed and len({given[i.id] for i in items}) == 1
