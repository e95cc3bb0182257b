"""What a table holds besides SUS: UMUX-Lite, and columns of numbers such as task times."""

import re
from collections.abc import Sequence

from ...errors import UserError
from ...texts import quoted
from . import agreement, likert, wording
from .spreadsheets import Row, letters

UMUX_LITE = "UMUX-Lite"

_UMUX_WORDS = (
    r"(capabilities|features|functions) meets? my (requirements|needs)|does what i need",
    r"\b(is|was) easy to use$",
)
_UMUX_NUMBER = re.compile(r"(?:umux|ux lite)(?: ?lite)?(?: q| sq| item)? 0*(\d)\b.*")
_YES_OR_NO = {"yes": 1.0, "true": 1.0, "no": 0.0, "false": 0.0}
_DECIMAL = re.compile(r"[+-]?(\d{1,15}([.,]\d*)?|[.,]\d+)(e[+-]?\d{1,2})?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., ])\d{3}(?:\1\d{3})*((?!\1)[.,]\d+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def umux_columns(header: Row) -> tuple[int, ...] | None:
    """The two statements' columns, by their English words or by headings such as "UMUX1"."""
    headings = [likert.plain(cell[:2000]) for cell in header.cells]
    headings = ["" if wording.is_quiz_mark(h) or wording.by_phrase(h) else h for h in headings]
    worded = [[c for c, h in enumerate(headings) if re.search(p, h)] for p in _UMUX_WORDS]
    if all(len(columns) == 1 for columns in worded):
        return worded[0][0], worded[1][0]
    numbered = [(m[1], c) for c, h in enumerate(headings) if (m := _UMUX_NUMBER.fullmatch(h))]
    is_lite = sorted(number for number, _ in numbered) == ["1", "2"]
    return tuple(column for _, column in numbered) if is_lite else None


def umux_steps(columns: tuple[int, ...], rows: Sequence[Row]) -> int:
    """UMUX-Lite is asked with five steps or with seven, and only seven can show in the answers."""
    cells = {row.cell(column) for row in rows for column in columns}
    given = {cell: found for cell in cells if (found := likert.answer(cell, 7))}
    has_more = agreement.longer_scale({words for _, words in given.values()})
    if has_more or not all(map(likert.answer, given)):
        return 7
    raise UserError(
        f"the answers to {UMUX_LITE} in columns {letters(columns)} fit a scale of five steps and "
        "one of seven; give --steps 5 or --steps 7"
    )


def umux_score(cells: Sequence[str], steps: int) -> float | None:
    """From 0 to 100, without the regression that some use to bring it nearer to SUS."""
    given = [found[0] for cell in cells if (found := likert.answer(cell, steps))]
    return 50.0 * (sum(given) - 2) / (steps - 1) if len(given) == 2 else None


def _ungrouped(cell: str) -> str:
    """Without the marks between thousands, where a decimal mark or a space shows what they are."""
    found = _GROUPED.fullmatch(cell)
    return cell.replace(found[1], "") if found and (found[2] or found[1] == " ") else cell


def numbers(column: int, name: str, rows: Sequence[Row]) -> list[float | None]:
    """None for a cell that is empty or says so, and bools for a column of only 0 and 1.

    A mark that may divide thousands is refused.
    """
    cells = [_ungrouped(likert.word_key(row.cell(column)).replace("−", "-")) for row in rows]
    plain = [cell for cell in cells if _DECIMAL.fullmatch(cell) and not _THOUSANDS.fullmatch(cell)]
    marks = {mark for mark in ".," if any(mark in cell for cell in plain)} or {"."}
    found: list[float | None] = []
    for row, cell in zip(rows, cells, strict=True):
        where = f"row {row.number}, {name}: {quoted(row.cell(column))}"
        if _THOUSANDS.fullmatch(cell) and marks != {cell[-4]}:
            raise UserError(f"{where} may be thousands or a fraction; save it with no such mark")
        if _DECIMAL.fullmatch(cell):
            found.append(float(cell.replace(",", ".")))
        elif cell in _YES_OR_NO or cell in ("", "-", "–", "na", "n/a", "nan"):
            found.append(_YES_OR_NO.get(cell))
        else:
            raise UserError(f"{where} is not a number")
    if set(found) <= {0.0, 1.0, None}:
        return [None if value is None else bool(value) for value in found]
    return found
