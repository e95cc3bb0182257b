"""Participants' answers from a table that was collected elsewhere."""

import re
from dataclasses import dataclass
from pathlib import Path

from ...errors import UserError
from ...texts import printable, quoted
from . import columns, likert, spreadsheets, sus
from .columns import ColumnLayout
from .spreadsheets import Row, Sheet

#: Nothing, a dash, or the scale's range in a row under the header.
_NO_ANSWER = re.compile(r"[-–—]*|\W*1 ?(-|–|to|\.\.) ?5\W*")
_SUMMARY = re.compile(
    r"(grand )?totals?|sum|mean|average|avg|median|st(an)?d(ard)? ?dev(iation)?"
    r"|moyenne|promedio|mittelwert|summe"
)


@dataclass(frozen=True)
class ReadOptions:
    """How to read tables. `columns` is such as "B-K", and `by` is a heading or a letter."""

    columns: str | None = None
    by: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    skip_incomplete: bool = False


@dataclass(frozen=True)
class Response:
    """A `participant` of "" has no code in its file."""

    participant: str
    answers: tuple[int, ...]
    group: str = ""
    system: str = ""
    comment: str = ""
    synthetic: bool = False

    @property
    def score(self) -> float:
        return sus.score(self.answers)


def read(
    path: Path, content: bytes, options: ReadOptions, notes: list[str]
) -> list[tuple[Response, Row]]:
    """What was left out, or might have been misread, is added to `notes`."""
    named = columns.parse_letters(options.columns) if options.columns else None
    sheets = spreadsheets.read(path, content, options.encoding, notes)
    sheet, layout = _choose(path, sheets, named, options)
    name = _title(path.name, sheet)
    above = (cell for row in sheet.rows[: layout.start] for cell in row.cells)
    synthetic = any(cell.casefold().startswith("synthetic") for cell in above)

    found, faults, words = [], [], set()
    for row in sheet.rows[layout.start :]:
        cells = [row.cell(column) for column in layout.statements]
        if any(cells == [top.cell(c) for c in layout.statements] for top in layout.headers):
            continue
        if all(map(_NO_ANSWER.fullmatch, cells)):
            span = " to ".join(spreadsheets.letter(end(layout.statements)) for end in (min, max))
            notes.append(f"{name}, row {row.number} has no answers in columns {span}: left out.")
        elif label := _summary_label(row, layout):
            notes.append(f"{name}, row {row.number} is {quoted(label)}, not a person: left out.")
        elif own := _faults(row, layout, is_text=not sheet.name):
            faults += own
        else:
            given = [one for one in map(likert.answer, cells) if one]
            words.update(said for _, said in given)
            roles = {role: printable(row.cell(column)) for role, column in layout.roles.items()}
            code, values = roles.pop("participant", ""), tuple(value for value, _ in given)
            found.append((Response(code, values, **roles, synthetic=synthetic), row))

    if pair := likert.longer_scale(words):
        raise UserError(
            f'{_title(path, sheet)} has both "{pair[0]}" and "{pair[1]}", '
            "so its scale has more than five steps"
        )
    if faults and not options.skip_incomplete:
        more = f"; and {len(faults) - 3:,} more" if len(faults) > 3 else ""
        raise UserError(
            f"{_title(path, sheet)}, {'; '.join(faults[:3])}{more}. "
            "Mend the file, or leave out such rows with --skip-incomplete"
        )
    notes += [f"{name}, {fault}: the row is left out." for fault in faults]
    if not found:
        notes.append(f"{name} has no row with ten answers.")
        return found
    if layout.inferred:
        notes.append(f"{name}: {layout.inferred}. If that is wrong, give --columns.")
    notes += [f"{name}: {_condition(layout, column, found)}" for column in layout.conditions]
    return found


def _condition(layout: ColumnLayout, column: int, found: list[tuple[Response, Row]]) -> str:
    parts = sus.summarise_by((row.cell(column), one.score) for one, row in found)
    means = (f"{quoted(k)} {sus.rounded(one.mean):.1f} (n = {one.n})" for k, one in parts.items())
    return (
        f"{layout.name(column)} looks like a condition, and was not used. Its means are "
        f"{', '.join(means)}. To group by it, give --by {spreadsheets.letter(column)}."
    )


def _title(path: Path | str, sheet: Sheet) -> str:
    return f'"{path}"' + (f", sheet {quoted(sheet.name)}" if sheet.name else "")


def _summary_label(row: Row, layout: ColumnLayout) -> str | None:
    """A row of medians under the answers would pass for one more participant."""
    labels = [cell for cell in row.cells[: min(layout.statements)] if cell]
    # "Average" may also be somebody's experience.
    if len(labels) != 1 or labels[0] == row.cell(layout.roles.get("group")):
        return None
    return labels[0] if _SUMMARY.fullmatch(likert.plain(labels[0])) else None


def _faults(row: Row, layout: ColumnLayout, is_text: bool) -> list[str]:
    if is_text and layout.headers and any(row.cells[len(layout.headers[0].cells) :]):
        # A separator inside a cell that is not quoted moves all the answers after it.
        return [f"row {row.number} has more cells than the header, so its columns are uncertain"]
    faults = []
    for column in layout.statements:
        cell = row.cell(column)
        if likert.answer(cell) is None:
            fault = f"{quoted(cell)} is not an answer from 1 to 5" if cell else "no answer"
            faults.append(f"row {row.number}, {layout.name(column)}: {fault}")
    return faults


def _choose(
    path: Path, sheets: list[Sheet], named: tuple[int, ...] | None, options: ReadOptions
) -> tuple[Sheet, ColumnLayout]:
    if options.sheet is not None and any(sheet.name for sheet in sheets):
        names = ", ".join(quoted(sheet.name) for sheet in sheets)
        sheets = [sheet for sheet in sheets if sheet.name.casefold() == options.sheet.casefold()]
        if not sheets:
            raise UserError(f'"{path}" has no sheet {quoted(options.sheet)}; it has {names}')
    found, failure = [], f'"{path}" is empty'
    for sheet in sorted((sheet for sheet in sheets if sheet.rows), key=lambda s: len(s.rows)):
        try:
            found.append((sheet, columns.find(sheet.rows, named, options.by)))
        except columns.NotFound as error:
            failure = f"{_title(path, sheet)}: {error}"
        except UserError as error:
            raise UserError(f"{_title(path, sheet)}: {error}") from None
    if not found:
        raise UserError(failure)
    filled = [(sheet, layout) for sheet, layout in found if len(sheet.rows) > layout.start]
    # A sheet of working, beside the answers, may well have ten columns of small numbers too.
    filled = [(sheet, layout) for sheet, layout in filled if not layout.inferred] or filled
    if len(filled) > 1:
        names = " and ".join(quoted(sheet.name) for sheet, _ in filled[:2])
        raise UserError(f'"{path}" has answers in the sheets {names}; choose one with --sheet')
    return (filled or found)[0]
