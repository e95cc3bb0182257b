"""Finding a table's header, and which of its columns are the ten statements."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import UserError
from ...texts import quoted
from . import likert, roles, wording
from .inference import ENOUGH_ANYWHERE, AnswerColumns, Reading
from .spreadsheets import Row, column_index, letter, letters
from .wording import NUMBERS

#: The header is among this many rows that are not empty.
TOP = 50
_LONGEST_HEADING = 2000


class NotFound(UserError):
    """A sheet has nothing that looks like the ten statements."""


class _Ambiguous(UserError):
    """Headings that can be read in several ways, which are `readings` if they are known."""

    def __init__(self, message: str, *readings: Reading) -> None:
        super().__init__(message)
        self.readings = readings


@dataclass(frozen=True)
class ColumnLayout:
    """`start` is the index of the first row of answers, and `roles` has the other columns.

    `inferred` says how the statements were found, if their headings did not all say.
    `conditions` are the columns that seem to name what was compared, and have no role.
    """

    headers: tuple[Row, ...]
    start: int
    statements: Reading
    roles: dict[str, int]
    inferred: str = ""
    conditions: tuple[int, ...] = ()
    #: The headings of the columns that are not statements.
    others: roles.Headings = ()

    def name(self, column: int) -> str:
        heading = self.headers[0].cell(column) if self.headers else ""
        return f"column {letter(column)}" + (f" ({quoted(heading, 30)})" if heading else "")


def parse_letters(text: str, count: int = len(NUMBERS)) -> tuple[int, ...]:
    """From "B-K" or "B,D,F-M"."""
    found: list[int] = []
    for part in text.upper().replace(" ", "").split(","):
        span = re.fullmatch(r"([A-Z]{1,3})(?:[-:–]([A-Z]{1,3}))?", part)
        if span is None:
            raise UserError(f"{quoted(text)} is not a list of columns such as B-K or B,D,F-M")
        found += range(column_index(span[1]), column_index(span[2] or span[1]) + 1)
    if len(set(found)) != len(found) or len(found) != count:
        words = "two" if count == 2 else "ten"
        raise UserError(f"{quoted(text)} must name {words} different columns")
    return tuple(found)


def find(
    rows: Sequence[Row], named: Reading | None, by: str | None, paired: str | None
) -> ColumnLayout:
    """Raises `UserError` rather than choose between two readings."""
    at, statements, inferred = (_header(rows, named), named, "") if named else _detected(rows)
    if at is None:
        start = next(i for i, row in enumerate(rows) if _is_full(row, statements))
        return ColumnLayout((), start, statements, roles.find((), rows, by, paired), inferred)
    headers, start = [rows[at]], at + 1
    # Qualtrics has a row of short names, one of the questions' text, and in CSV one of ids.
    if at > 0 and _is_qualtrics(rows[at - 1], rows[at]):
        headers.insert(0, rows[at - 1])
    elif start < len(rows) and _is_qualtrics(rows[at], rows[start]):
        headers.append(rows[start])
        start += 1
    if start < len(rows) and "importid" in rows[start].cell(statements[0]).casefold():
        start += 1
    others = [
        (column, heading)
        for row in headers
        for column, heading in enumerate(_headings(row))
        if row.cell(column) and column not in statements
    ]
    answered = [row for row in rows[start:] if likert.answer(row.cell(statements[0]), 7)]
    found = roles.find(others, answered, by, paired)
    conditions = tuple(roles.unused_conditions(others, answered, found))
    return ColumnLayout(tuple(headers), start, statements, found, inferred, conditions, others)


def _headings(row: Row) -> list[str]:
    return [likert.plain(cell[:_LONGEST_HEADING]) for cell in row.cells]


def _is_qualtrics(names: Row, texts: Row) -> bool:
    """Under its short names, Qualtrics writes the same ones out, in the account's language."""
    under = {name.casefold(): text for name, text in zip(names.cells, texts.cells, strict=False)}
    dates = [under[name] for name in ("startdate", "recordeddate") if under.get(name)]
    is_spelled_out = under.get("responseid", "").casefold().replace(" ", "") == "responseid"
    return is_spelled_out or any(not re.search(r"\d", date) for date in dates)


def _is_full(row: Row, columns: Sequence[int]) -> bool:
    return sum(bool(row.cell(column)) for column in columns) > len(columns) // 2


def _is_numbered(cells: Sequence[str]) -> bool:
    """Headings such as "1" or "2. Too complex" look like answers, but count on past five."""
    numbers = {int(found[0]) for cell in cells if (found := re.match(r"[0-9]{1,3}\b", cell))}
    return any(numbers.issuperset(range(first, first + 9)) for first in numbers)


def _header(rows: Sequence[Row], columns: Reading) -> int | None:
    """The index of the row that heads these columns, if one does."""
    for at, row in enumerate(rows[:TOP]):
        if _is_full(row, columns):
            cells = [row.cell(column) for column in columns]
            is_header = _is_numbered(cells) or not any(likert.answer(cell, 7) for cell in cells)
            return at if is_header else None
    raise NotFound("the columns that were named are empty")


def _detected(rows: Sequence[Row]) -> tuple[int | None, Reading, str]:
    """By the statements' words, else by their numbers, else by where the answers stand."""
    top = [_headings(row) for row in rows[:TOP]]
    worded = [_by_wording(headings) for headings in top]
    at = max(range(len(top)), key=lambda index: len(worded[index]))
    above, answers = _answer_columns(rows, top, at if worded[at] else None)
    reading = answers.by_words() if len(worded[at]) < len(NUMBERS) else None
    try:
        if len(worded[at]) == len(NUMBERS):
            return at, _one_each(worded[at], rows[at + 1 :]), ""
        numbered = _by_numbers_in(rows, top, at, worded[at])
        # A form that shuffles its statements may still number them from one.
        is_clear = reading is not None and answers.in_place(reading) >= ENOUGH_ANYWHERE
        if numbered and (reading == numbered[1] or not is_clear):
            return *numbered, ""
        doubt = None
    except _Ambiguous as error:
        doubt = error
    if reading is not None:
        return above, reading, _how(answers, reading)
    if doubt is not None:
        raise UserError(f"{doubt}; {answers.hint(*doubt.readings)}")
    if (reading := answers.by_position()) and any(_is_full(row, reading) for row in rows[:TOP]):
        how = f"columns {letters(reading)} are the only ten neighbours with answers from 1 to 5"
        how += ", so they were taken as the statements, in order"
        return _header(rows, reading), reading, how
    recognised = {*worded[at], *answers.numbers.values()}
    missing = ", ".join(str(number) for number in NUMBERS if number not in recognised)
    if len(recognised) >= ENOUGH_ANYWHERE:
        lacks = f"no column has the words of statement {missing}"
        raise UserError(f"{lacks if missing else 'some statements come twice'}; {answers.hint()}")
    hint = answers.hint() + _unknown_words(rows[:TOP])
    raise NotFound(f"no header has the ten SUS statements or their numbers; {hint}")


def _unknown_words(rows: Sequence[Row]) -> str:
    """Words that come again and again in several columns are probably the answers."""
    columns = defaultdict(set)
    for row in rows:
        for column, cell in enumerate(row.cells):
            columns[cell].add(column)
    hint = likert.unknown_words(cell for cell, own in columns.items() if len(own) >= 3)
    return hint and f". {hint}"


def _answer_columns(
    rows: Sequence[Row], top: list[list[str]], header: int | None
) -> tuple[int | None, AnswerColumns]:
    """With no `header`, that is the fullest row before the answers. Gives its index too."""
    for first, row in enumerate(rows[:TOP]):
        count = sum(bool(likert.answer(cell)) for cell in row.cells)
        if count >= ENOUGH_ANYWHERE and not _is_numbered(row.cells):
            if header is None or header >= first:
                above = [i for i in range(first) if "importid" not in " ".join(top[i])]
                header = max(above[::-1], key=lambda i: sum(map(bool, top[i])), default=None)
            return header, AnswerColumns([] if header is None else top[header], rows[first:])
    return header, AnswerColumns([], [])


def _how(answers: AnswerColumns, reading: Reading) -> str:
    pairs = zip(NUMBERS, reading, strict=True)
    placed = [f"{letter(c)} as {n}" for n, c in pairs if answers.numbers.get(c) != n]
    how = f"columns {letters(reading)} were taken as the ten statements, in that order"
    if not placed:
        return f"{how}, by key words in their headings"
    worded = len(NUMBERS) - len(placed)
    return f"{how}: {worded} by their words, and by position {', '.join(placed)}"


def _by_wording(headings: Sequence[str]) -> dict[int, list[int]]:
    found = defaultdict(list)
    is_positive = wording.is_all_positive(list(headings))
    by_phrase = wording.by_positive_phrase if is_positive else wording.by_phrase
    for column, heading in enumerate(headings):
        if not wording.is_quiz_mark(heading) and (number := by_phrase(heading)):
            found[number].append(column)
    return dict(found)


def _has_answers(column: int, rows: Sequence[Row]) -> bool:
    return any(likert.answer(row.cell(column)) for row in rows)


def _one_each(found: dict[int, list[int]], rows: Sequence[Row]) -> Reading:
    choices = [found[number] for number in NUMBERS]
    choices = [
        [c for c in columns if len(columns) == 1 or _has_answers(c, rows)] or columns
        for columns in choices
    ]
    first, last = (tuple(columns[end] for columns in choices) for end in (0, -1))
    for number, columns in zip(NUMBERS, choices, strict=True):
        if len(columns) > 1:
            both = f"{letter(columns[0])} and {letter(columns[1])}"
            raise _Ambiguous(f"columns {both} could both be statement {number}", first, last)
    return first


def _by_numbers_in(
    rows: Sequence[Row], top: list[list[str]], at: int, worded: dict[int, list[int]]
) -> tuple[int, Reading] | None:
    """The first row with numbered headings. They must agree with what is `worded` in row `at`."""
    for index, headings in enumerate(top):
        if numbered := _by_number(headings, rows[index + 1 :]):
            for number, column in zip(NUMBERS, numbered, strict=True):
                said = [n for n, found in worded.items() if column in found]
                if abs(at - index) <= 1 and said and number not in said:
                    raise _Ambiguous(
                        f"column {letter(column)} is numbered {number} but has the words of "
                        f"statement {said[0]}"
                    )
            return index, numbered
    return None


def _by_number(headings: Sequence[str], rows: Sequence[Row]) -> Reading | None:
    """Columns that share the words before a number: "Q1", "SUS_01", "Q7_1" or "1. Ich denke"."""
    families: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for column, heading in enumerate(headings):
        for number in list(re.finditer(r"\b[0-9]{1,3}\b", heading))[:4]:
            families[heading[: number.start()]][int(number[0])].append(column)
    whole = {stem: found for stem, found in families.items() if all(n in found for n in NUMBERS)}
    whole = {stem: found for stem, found in whole.items() if "sus" in stem.split()} or whole
    if not whole:
        return None
    found, *others = whole.values()
    if others:
        both = f"{letter(found[1][0])} and {letter(others[0][1][0])}"
        readings = (tuple(one[n][0] for n in NUMBERS) for one in (found, others[0]))
        raise _Ambiguous(f"columns {both} both begin a set of ten questions", *readings)
    for number, columns in found.items():
        if number not in NUMBERS and _has_answers(columns[0], rows):
            such = letter(columns[0])
            raise _Ambiguous(f"it has more than ten numbered questions, such as column {such}")
    return _one_each(found, rows)
