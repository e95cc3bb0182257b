"""Warnings about what could make a study's figures mislead. They leave nobody out by themselves."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from ... import texts
from ..statistics.comparison import MOST_FOR_PAIRS
from . import sus
from .answers import Response
from .measures import Design, Measure

#: A condition with fewer values than this is a small sample.
SMALL = 12


def find(rows: Sequence[Response], design: Design, measures: Sequence[Measure]) -> list[str]:
    answered = [row for row in rows if row.answers]
    return [
        *_small_samples(measures),
        *_straight_lines(rows),
        *_duplicates(answered),
        *_polarity(answered),
        *_conditions(rows, design),
        *_unpaired(measures),
    ]


def _names(names: Iterable[str]) -> str:
    return texts.listed([texts.quoted(name) for name in dict.fromkeys(names)], "and", "others", 6)


def _small_samples(measures: Sequence[Measure]) -> Iterator[str]:
    least = {m.name: min(map(len, m.values.values())) for m in measures if m.comparison}
    if small := {name: n for name, n in least.items() if n < SMALL}:
        yield (
            f"Small sample: a condition has fewer than {SMALL} values (as few as "
            f"{min(small.values())}) for {_names(small)}. A test can then miss even a large "
            "difference, so read the intervals."
        )


def _straight_lines(rows: Sequence[Response]) -> Iterator[str]:
    def is_straight(row: Response) -> bool:
        given = sus.turned_round(row.answers) if row.is_positive else row.answers
        return row.is_straight or len(set(given)) == 1

    if found := [row.participant for row in rows if is_straight(row)]:
        yield (
            f"Straight-lining: {_names(found)} gave the same answer to every statement of a "
            "questionnaire, and may not have read them. They still count."
        )


def _duplicates(rows: Sequence[Response]) -> Iterator[str]:
    alike = defaultdict(list)
    for row in rows:
        # Many people honestly give the best or the usual answer throughout.
        if len(set(row.answers[::2])) > 1 or len(set(row.answers[1::2])) > 1:
            alike[row.answers, row.group, row.system].append(row.participant)
    if found := [names for names in alike.values() if len(names) > 1]:
        first = texts.listed([texts.quoted(name) for name in found[0]], "and", "others")
        more = f", as do {len(found) - 1:,} more sets of rows" * (len(found) > 1)
        yield f"Possible duplicates: {first} have the same ten answers{more}. They still count."


def _polarity(rows: Sequence[Response]) -> Iterator[str]:
    given = [row.answers for row in rows if not row.is_positive]
    agree = sum(min(map(statistics.fmean, (own[::2], own[1::2]))) > 3.0 for own in given)
    if len(given) >= 3 and agree > 0.6 * len(given):
        yield (
            "Most participants agree with the negative statements as well as the positive ones. "
            "If the form had the all-positive SUS, give --scale sus-positive."
        )


def _conditions(rows: Sequence[Response], design: Design) -> Iterator[str]:
    if len(design.conditions) < 2:
        return
    placed = [(row, design.condition_of(row)) for row in rows]
    inside = [(sus.label_key(row.participant), own) for row, own in placed if own]
    compared = {who for who, _ in inside}
    outside = [
        row.participant
        for row, own in placed
        if not own and (row.answers or sus.label_key(row.participant) not in compared)
    ]
    if outside and any(row.answers for row, own in placed if own):
        yield f"In none of the conditions, and so not compared: {_names(outside)}."
    counts = Counter(inside)
    repeats = [
        r.participant for r, own in placed if own and counts[sus.label_key(r.participant), own] > 1
    ]
    if repeats:
        used = "The mean of their values is compared" if design.paired else "Each time counts"
        yield f"Duplicates: {_names(repeats)} came more than once in a condition. {used}."
    if not design.paired and len(compared) < len(counts):
        yield (
            "Some participants are in several conditions, but the tests take the groups as "
            "separate people. If they are not, give --paired with the participant's column."
        )
    if len(design.conditions) > MOST_FOR_PAIRS:
        yield f"There are more than {MOST_FOR_PAIRS} conditions, so their pairs are not tested."


def _unpaired(measures: Sequence[Measure]) -> Iterator[str]:
    lacking = defaultdict(list)
    for one in measures:
        if one.left_out:
            lacking[one.left_out, one.paired].append(one.name)
    for (people, has_pairs), names in lacking.items():
        if has_pairs:
            yield f"Left out of {_names(names)}, for want of a value: {_names(people)}."
        else:
            yield f"Nobody has {_names(names)} in every condition, so there is no paired test."
