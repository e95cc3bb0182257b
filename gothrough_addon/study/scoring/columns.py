"""Finding a table's header, and which of its columns are the ten statements."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import UserError
from ...texts import quoted
from . import likert
from .spreadsheets import Row, letter

TEN = range(1, 11)
#: The header is among this many rows that are not empty.
_TOP = 50
_LONGEST_HEADING = 2000

# What stays of each statement when "the system" is given a name.
_WORDING = (
    r"like to use .*frequently",
    r"unnecessarily complex",
    r"(thought|think|found) .*easy to use",
    r"need (\w+ ){0,5}technical",
    r"well integrated",
    r"too (much|many) inconsisten",
    r"learn (how )?to use .*quickly",
    r"(cumbersome|awkward) to use|very (cumbersome|awkward)",
    r"(felt|feel) (very )?confident",
    r"need(ed)? to learn a lot",
)
# Sauro and Lewis's variant turns the even statements round, so it is scored in another way.
_ALL_POSITIVE = re.compile(
    r"to be simple|without the support|a lot of consistency|very intuitive|without having to learn"
)
_ROLES = {
    "participant": r"(participant|respondent|subject)( ?(id|code|no))?|(response|user|p)? ?id|code",
    "group": r"(experience |user )?group|experience( level)?|condition",
    "system": r"system|product",
    "comment": r"(.* )?comments?( .*)?",
}
_HINT = "name the ten columns in order, as in --columns"


class NotFound(UserError):
    """A sheet has nothing that looks like the ten statements."""


@dataclass(frozen=True)
class ColumnLayout:
    """`start` is the index of the first row of answers, and `roles` has the other columns."""

    headers: tuple[Row, ...]
    start: int
    statements: tuple[int, ...]
    roles: dict[str, int]

    def name(self, column: int) -> str:
        heading = self.headers[0].cell(column) if self.headers else ""
        return f"column {letter(column)}" + (f" ({quoted(heading, 30)})" if heading else "")


def parse_letters(text: str) -> tuple[int, ...]:
    """From "B-K" or "B,D,F-M"."""
    found: list[int] = []
    for part in text.upper().replace(" ", "").split(","):
        span = re.fullmatch(r"([A-Z]{1,3})(?:[-:–]([A-Z]{1,3}))?", part)
        if span is None:
            raise UserError(f"{quoted(text)} is not a list of columns such as B-K or B,D,F-M")
        found += range(_index(span[1]), _index(span[2] or span[1]) + 1)
    if len(set(found)) != len(found) or len(found) != len(TEN):
        raise UserError(f"{quoted(text)} must name ten different columns")
    return tuple(found)


def _index(letters: str) -> int:
    return sum((ord(c) - ord("A") + 1) * 26**i for i, c in enumerate(reversed(letters))) - 1


def find(rows: Sequence[Row], named: tuple[int, ...] | None, by: str | None) -> ColumnLayout:
    """Raises `UserError` rather than choose between two readings."""
    at, statements = _given(rows, named) if named else _detected(rows)
    if at is None:
        start = next(i for i, row in enumerate(rows) if _is_full(row, statements))
        return ColumnLayout((), start, statements, _roles((), statements, by))
    headers, start = [rows[at]], at + 1
    # Qualtrics has a row of short names, one of the questions' text, and in CSV one of ids.
    if at > 0 and _is_qualtrics(rows[at - 1], rows[at]):
        headers.insert(0, rows[at - 1])
    elif start < len(rows) and _is_qualtrics(rows[at], rows[start]):
        headers.append(rows[start])
        start += 1
    if start < len(rows) and "importid" in rows[start].cell(statements[0]).casefold():
        start += 1
    return ColumnLayout(tuple(headers), start, statements, _roles(headers, statements, by))


def _is_qualtrics(names: Row, texts: Row) -> bool:
    """Under its short names, Qualtrics writes the same ones out in words."""
    own = {"startdate", "recordeddate", "responseid"}
    return any(
        name.casefold() in own and name.casefold() == text.casefold().replace(" ", "")
        for name, text in zip(names.cells, texts.cells, strict=False)
    )


def _is_full(row: Row, columns: Sequence[int]) -> bool:
    return sum(bool(row.cell(column)) for column in columns) > len(columns) // 2


def _given(rows: Sequence[Row], columns: tuple[int, ...]) -> tuple[int | None, tuple[int, ...]]:
    for at, row in enumerate(rows[:_TOP]):
        if _is_full(row, columns):
            cells = [row.cell(column) for column in columns]
            is_header = cells == [str(n) for n in TEN] or not any(map(likert.answer, cells))
            return (at if is_header else None), columns
    raise NotFound("the columns that were named are empty")


def _detected(rows: Sequence[Row]) -> tuple[int, tuple[int, ...]]:
    top = [[likert.plain(c[:_LONGEST_HEADING]) for c in row.cells] for row in rows[:_TOP]]
    worded = [_by_wording(headings) for headings in top]
    at = max(range(len(top)), key=lambda i: len(worded[i]), default=None)
    if at is None:
        raise NotFound("it is empty")
    if sum(bool(_ALL_POSITIVE.search(heading)) for heading in top[at]) >= 3:
        raise UserError("it has the all-positive wording of SUS, which is scored in another way")
    if len(worded[at]) == len(TEN):
        return at, _one_each(worded[at], rows[at + 1 :])

    for index, headings in enumerate(top):
        if numbered := _by_number(headings, rows[index + 1 :]):
            for number, column in zip(TEN, numbered, strict=True):
                said = [n for n, found in worded[at].items() if column in found]
                if abs(at - index) <= 1 and said and number not in said:
                    raise UserError(
                        f"column {letter(column)} is numbered {number} but has the words of "
                        f"statement {said[0]}; {_HINT} B-K"
                    )
            return index, numbered
    if len(worded[at]) >= len(TEN) // 2:
        missing = ", ".join(str(n) for n in TEN if n not in worded[at])
        raise UserError(f"no column has the words of statement {missing}; {_HINT} B-K")
    full = [i for i, cell in enumerate(rows[-1].cells) if likert.answer(cell)]
    is_block = len(full) == len(TEN) == full[-1] - full[0] + 1
    example = f"{letter(full[0])}-{letter(full[-1])}" if is_block else "B-K"
    raise NotFound(f"no header has the ten SUS statements or their numbers; {_HINT} {example}")


def _by_wording(headings: Sequence[str]) -> dict[int, list[int]]:
    found = defaultdict(list)
    for column, heading in enumerate(headings):
        # A quiz in Microsoft Forms or Google Forms repeats each question for its marks.
        if not re.search(r"^(points|feedback) |\b(score|feedback)$", heading):
            numbers = [n for n in TEN if re.search(_WORDING[n - 1], heading)]
            if len(numbers) == 1:
                found[numbers[0]].append(column)
    return dict(found)


def _has_answers(column: int, rows: Sequence[Row]) -> bool:
    return any(likert.answer(row.cell(column)) for row in rows)


def _one_each(found: dict[int, list[int]], rows: Sequence[Row]) -> tuple[int, ...]:
    chosen = []
    for number in TEN:
        columns = found[number]
        if len(columns) > 1:
            columns = [column for column in columns if _has_answers(column, rows)] or columns
        if len(columns) > 1:
            both = f"{letter(columns[0])} and {letter(columns[1])}"
            raise UserError(f"columns {both} could both be statement {number}; {_HINT} B-K")
        chosen.append(columns[0])
    return tuple(chosen)


def _by_number(headings: Sequence[str], rows: Sequence[Row]) -> tuple[int, ...] | None:
    """Columns that share the words before a number: "Q1", "SUS_01", "Q7_1" or "1. Ich denke"."""
    families: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for column, heading in enumerate(headings):
        for number in list(re.finditer(r"\b[0-9]{1,3}\b", heading))[:4]:
            families[heading[: number.start()]][int(number[0])].append(column)
    whole = {stem: found for stem, found in families.items() if all(n in found for n in TEN)}
    whole = {stem: found for stem, found in whole.items() if "sus" in stem.split()} or whole
    if not whole:
        return None
    found, *others = whole.values()
    if others:
        both = f"{letter(found[1][0])} and {letter(others[0][1][0])}"
        raise UserError(f"columns {both} both begin a set of ten questions; {_HINT} B-K")
    for number, columns in found.items():
        if number not in TEN and _has_answers(columns[0], rows):
            raise UserError(
                f"it has more than ten numbered questions, such as column {letter(columns[0])}; "
                f"{_HINT} B-K"
            )
    return _one_each(found, rows)


def _roles(headers: Sequence[Row], statements: Sequence[int], by: str | None) -> dict[str, int]:
    headings = [
        (column, likert.plain(cell[:_LONGEST_HEADING]))
        for row in headers
        for column, cell in enumerate(row.cells)
        if cell and column not in statements
    ]
    roles = {}
    for role, pattern in _ROLES.items():
        found = [column for column, heading in headings if re.fullmatch(pattern, heading)]
        if found:
            roles[role] = found[-1 if role == "participant" else 0]
    if by is not None:
        roles["group"] = _column_called(by, headings)
    return roles


def _column_called(name: str, headings: Sequence[tuple[int, str]]) -> int:
    wanted = likert.plain(name)
    found = {column for column, heading in headings if heading == wanted}
    if not found and re.fullmatch(r"[A-Z]{1,2}", name):
        return _index(name)
    found = found or {column for column, heading in headings if wanted and wanted in heading}
    if len(found) != 1:
        count = "more than one column" if found else "no column"
        raise UserError(f"{count} is called {quoted(name)}; give --by a heading or a letter")
    return found.pop()
