"""The tables that compare conditions, and those of a study's own questionnaires."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from ..scoring import measures, participant_files
from ..scoring.measures import Measure
from ..scoring.results import StudyResults
from ..statistics.comparison import Comparison
from ..statistics.outcome import Significance
from . import sentences
from .tables import Cell, PValue, Table, TwoDecimals


def _figure(value: float | None, kind: type[float] = TwoDecimals) -> Cell:
    return kind(value) if value is not None and math.isfinite(value) else None


def conditions(found: Sequence[Measure]) -> Table:
    return Table(
        ("Measure", "Condition", "n", "Mean", "Median", "SD", "95% CI from", "95% CI to"),
        [
            (
                *(measure.name, name, one.n),
                *map(_figure, (one.mean, one.median, one.sd, *(one.ci95 or (None, None)))),
            )
            for measure in found
            for name, one in measure.descriptions.items()
        ],
    )


def _tests(found: Comparison, every: bool) -> Iterator[tuple[str, Significance, float | None]]:
    yield from (("All", test, None) for test in found.overall)
    for pair in found.pairs if every else found.chosen_pairs:
        yield " vs ".join(pair.conditions), pair.test, pair.p_holm


def tests(found: Sequence[Measure], every: bool = True) -> Table:
    """Unless it is of `every` test, it has only the pairs that go with the chosen one."""
    figures = "Statistic", "df", "p", "p (Holm)", "p (GG)", "Effect", "Size"
    return Table(
        ("Measure", "Conditions", "Test", *figures),
        [
            (
                *(measure.name, which, test.title[0].upper() + test.title[1:]),
                *(_figure(test.statistic), sentences.freedom(test)),
                *(_figure(p, PValue) for p in (test.p, holm, test.p_sphericity)),
                *(test.effect_name, _figure(test.effect)),
            )
            for measure in found
            if measure.comparison
            for which, test, holm in _tests(measure.comparison, every)
        ],
    )


def values(results: StudyResults) -> Table:
    """A row for each value, which is how R, JASP and Pingouin take them."""
    return Table(
        ("Participant", "Condition", "Measure", "Value"),
        [
            (row.participant, results.design.condition_of(row) or "", name, float(value))
            for row in results.rows
            for name, value in measures.measured(row)
        ],
    )


def item_answers(results: StudyResults) -> Table:
    return Table(
        ("Participant", "Platform", "Condition", "When", "Questionnaire", "Item", "Answer"),
        [
            (one.participant, one.platform, condition, when or "each", name, item, answer)
            for one in results.runs
            for when, condition, part in participant_files.parts(one)
            for name, given in part.answers.items()
            for item, answer in given.items()
        ],
    )


def choices(results: StudyResults) -> Table:
    """How many chose each option of each choice item."""
    counts: dict[tuple[str, str], Counter[str]] = {}
    for one in results.runs:
        for when, condition, part in participant_files.parts(one):
            for asked in one.questionnaires:
                for item in (item for item in asked.items if item.kind == "choice"):
                    if (answer := part.answers.get(asked.id, {}).get(item.id)) is not None:
                        key = (item.text or item.id) + f" ({when})" * bool(when), condition
                        own = counts.setdefault(key, Counter(dict.fromkeys(item.options, 0)))
                        own[str(answer)] += 1
    return Table(
        ("Question", "Condition", "Option", "Count"),
        [(*key, *counted) for key in sorted(counts) for counted in counts[key].items()],
    )
