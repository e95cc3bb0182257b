"""Participants' answers from a table that was collected elsewhere."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from ...errors import UserError
from ...texts import printable, quoted
from . import agreement, columns, likert, other_measures, roles, spreadsheets, sus, wording
from .columns import ColumnLayout
from .inference import ENOUGH_ANYWHERE
from .other_measures import UMUX_LITE
from .spreadsheets import Row, Sheet

SCALES = ("sus", "sus-positive", "umux-lite")

#: Nothing, a dash, or the scale's range in a row under the header.
_NO_ANSWER = re.compile(r"[-–—]*|\W*1 ?(-|–|to|\.\.) ?[57]\W*")
_SUMMARY = re.compile(
    r"(grand )?totals?|sum|mean|average|avg|median|st(an)?d(ard)? ?dev(iation)?"
    r"|moyenne|promedio|mittelwert|summe"
)


@dataclass(frozen=True)
class ReadOptions:
    """How to read tables. `columns` is such as "B-K", and `words` are such as "Passt=4".

    `by`, `paired` and `measures` are headings or letters. `scale` is one of `SCALES`, and
    `steps` is UMUX-Lite's.
    """

    columns: str | None = None
    by: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    skip_incomplete: bool = False
    paired: str | None = None
    words: tuple[str, ...] = ()
    scale: str | None = None
    steps: int | None = None
    measures: tuple[str, ...] = ()


@dataclass(frozen=True)
class Response:
    """One person's answers about one system. A `participant` of "" has no code in its file.

    `answers` are as if to the standard SUS: where it `is_positive`, the even ones are turned
    round. They are empty if SUS was not asked. `others` has other scales' scores, by name;
    a yes or a no is a bool. `is_straight` is for straight-lining in one of those.
    """

    participant: str
    answers: tuple[int, ...]
    group: str = ""
    system: str = ""
    comment: str = ""
    synthetic: bool = False
    is_positive: bool = False
    others: tuple[tuple[str, float], ...] = ()
    is_straight: bool = False

    @property
    def score(self) -> float:
        return sus.score(self.answers)


def read(
    path: Path, content: bytes, options: ReadOptions, notes: list[str]
) -> list[tuple[Response, Row]]:
    """What was left out, or might have been misread, is added to `notes`."""
    words = likert.parse_words(options.words)
    sheets = spreadsheets.read(path, content, options.encoding, notes)
    as_written = {sheet.name: {row.number: row for row in sheet.rows} for sheet in sheets}
    sheet, layout = _choose(path, [_mapped(sheet, words) for sheet in sheets], options)
    table = _Table(path, sheet, as_written[sheet.name], layout, options, notes)
    try:
        return table.responses()
    except _Faulty as error:
        raise UserError(f"{_title(path, sheet)}{error}") from None
    except UserError as error:
        raise UserError(f"{_title(path, sheet)}: {error}") from None


def _mapped(sheet: Sheet, words: dict[str, str]) -> Sheet:
    """With the user's own words for answers replaced by their numbers."""

    def mapped(row: Row) -> Row:
        return Row(row.number, [words.get(likert.word_key(cell), cell) for cell in row.cells])

    return Sheet(sheet.name, list(map(mapped, sheet.rows))) if words else sheet


class _Faulty(UserError):
    """Its message goes on from the file's name."""


class _Table:
    """A sheet whose columns are known. `as_written` has its rows before any word was mapped."""

    def __init__(
        self,
        path: Path,
        sheet: Sheet,
        as_written: dict[int, Row],
        layout: ColumnLayout,
        options: ReadOptions,
        notes: list[str],
    ) -> None:
        self._sheet, self._as_written, self._layout = sheet, as_written, layout
        self._options, self._notes = options, notes
        self._name = _title(path.name, sheet)
        self._is_sus = len(layout.statements) == len(sus.STATEMENTS)

    def responses(self) -> list[tuple[Response, Row]]:
        layout, rows = self._layout, self._people()
        steps = 5 if self._is_sus else self._umux_steps(layout.statements, rows)
        rows = self._complete(rows, steps)
        if not rows:
            self._notes.append(
                f"{self._name} has no row with {'ten' if self._is_sus else 'both'} answers."
            )
            return []
        above = (cell for row in self._sheet.rows[: layout.start] for cell in row.cells)
        synthetic = any(cell.casefold().startswith("synthetic") for cell in above)
        is_positive, others, found = self._is_positive(), self._others(rows, steps), []
        for index, row in enumerate(rows):
            given = [likert.answer(row.cell(c)) for c in layout.statements if self._is_sus]
            values = tuple(one[0] for one in given if one)
            written = self._as_written[row.number]
            said = {role: printable(written.cell(c)) for role, c in layout.roles.items()}
            own = ((name, all_[index]) for name, all_ in others.items())
            response = Response(
                said.pop("participant", ""),
                sus.turned_round(values) if is_positive else values,
                **said,
                synthetic=synthetic,
                is_positive=is_positive,
                is_straight=False,
                others=tuple((name, value) for name, value in own if value is not None),
            )
            found.append((response, written))
        self._note_guesses(found)
        return found

    def _people(self) -> list[Row]:
        layout, found = self._layout, []
        for row in self._sheet.rows[layout.start :]:
            cells, where = (
                [row.cell(c) for c in layout.statements],
                f"{self._name}, row {row.number}",
            )
            if any(cells == [top.cell(c) for c in layout.statements] for top in layout.headers):
                continue
            if all(map(_NO_ANSWER.fullmatch, cells)):
                ends = (spreadsheets.letter(end(layout.statements)) for end in (min, max))
                self._notes.append(
                    f"{where} has no answers in columns {' to '.join(ends)}: left out."
                )
            elif label := _summary_label(row, layout):
                self._notes.append(f"{where} is {quoted(label)}, not a person: left out.")
            else:
                found.append(row)
        return found

    def _complete(self, rows: list[Row], steps: int) -> list[Row]:
        layout, is_text = self._layout, not self._sheet.name
        checked = [(row, _faults(row, layout, is_text, steps)) for row in rows]
        sound = [row for row, own in checked if not own]
        cells = {row.cell(column) for row in sound for column in layout.statements}
        words = {found[1] for found in map(likert.answer, cells) if found}
        if steps == 5 and (pair := agreement.longer_scale(words)):
            raise _Faulty(
                f' has both "{pair[0]}" and "{pair[1]}", so its scale has more than five steps. '
                "If they are steps of five, give each its number with --word"
            )
        faults = [fault for _, own in checked for fault in own]
        bad = (row.cell(c) for row, own in checked if own for c in layout.statements)
        hint = likert.unknown_words(bad, steps)
        if faults and not self._options.skip_incomplete:
            more = f"; and {len(faults) - 3:,} more" if len(faults) > 3 else ""
            raise _Faulty(
                f", {'; '.join(faults[:3])}{more}. {hint and f'{hint}. '}"
                "Mend the file, or leave out such rows with --skip-incomplete"
            )
        self._notes += [f"{self._name}, {fault}: the row is left out." for fault in faults]
        self._notes += [f"{self._name}: {hint}."] * bool(hint)
        return sound

    def _is_positive(self) -> bool:
        if self._options.scale is not None or not self._is_sus:
            return self._options.scale == "sus-positive"
        layout = self._layout
        even = {
            c: likert.plain(" ".join(top.cell(c) for top in layout.headers))
            for c in layout.statements[1::2]
        }
        positive = [c for c, heading in even.items() if wording.is_positive(heading)]
        negative = [c for c, heading in even.items() if wording.by_phrase(heading)]
        if len(positive) >= 3 and not negative:
            return True
        if positive:
            raise UserError(
                f"{layout.name(positive[0])} has the all-positive wording of SUS, but not all the "
                "even statements do; give --scale sus or --scale sus-positive"
            )
        return False

    def _umux_steps(self, pair: tuple[int, ...], rows: list[Row]) -> int:
        return self._options.steps or other_measures.umux_steps(pair, rows)

    def _others(self, rows: list[Row], steps: int) -> dict[str, list[float | None]]:
        layout, found = self._layout, {}
        beside = filter(None, map(other_measures.umux_columns, layout.headers))
        if pair := next(beside, None) if self._is_sus else layout.statements:
            try:
                steps = self._umux_steps(pair, rows) if self._is_sus else steps
            except UserError as error:
                self._notes.append(f"{self._name}: {error}. It was not scored.")
            else:
                found[UMUX_LITE] = self._umux_scores(pair, rows, steps)
        for name in self._options.measures:
            column = roles.column_called(name, layout.others, "--measure")
            heading = layout.headers[0].cell(column) if layout.headers else ""
            written = [self._as_written[row.number] for row in rows]
            values = other_measures.numbers(column, layout.name(column), written)
            found[printable(heading) or layout.name(column)] = values
        return found

    def _umux_scores(
        self, pair: tuple[int, ...], rows: list[Row], steps: int
    ) -> list[float | None]:
        scores = [other_measures.umux_score([row.cell(c) for c in pair], steps) for row in rows]
        self._notes += [
            f"{self._name}, row {row.number}: {' and '.join(quoted(row.cell(c)) for c in pair)} "
            f"are not two answers from 1 to {steps}, so it has no {UMUX_LITE} score."
            for row, score in zip(rows, scores, strict=True)
            if score is None
        ]
        return scores

    def _note_guesses(self, found: list[tuple[Response, Row]]) -> None:
        layout, name, (first, row) = self._layout, self._name, found[0]
        if layout.inferred:
            self._notes.append(f"{name}: {layout.inferred}. If that is wrong, give --columns.")
        cell = row.cell(layout.statements[0])
        if likert.LIMESURVEY_CODE.fullmatch(cell) and not self._options.words:
            self._notes.append(
                f"{name} has LimeSurvey's answer codes, such as {quoted(cell)}, which were taken "
                "to rise with agreement. If they do not, give each its number with --word."
            )
        if first.is_positive:
            self._notes.append(
                f"{name} was scored as the all-positive SUS. The charts and tables show its even "
                "answers turned round, as if to the standard statements."
            )
        if self._is_sus:
            self._notes += [f"{name}: {_condition(layout, c, found)}" for c in layout.conditions]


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


def _faults(row: Row, layout: ColumnLayout, is_text: bool, steps: int) -> list[str]:
    if is_text and layout.headers and any(row.cells[len(layout.headers[0].cells) :]):
        # A separator inside a cell that is not quoted moves all the answers after it.
        return [f"row {row.number} has more cells than the header, so its columns are uncertain"]
    faults = []
    for column in layout.statements:
        cell = row.cell(column)
        if likert.answer(cell, steps) is None:
            fault = f"{quoted(cell)} is not an answer from 1 to {steps}" if cell else "no answer"
            faults.append(f"row {row.number}, {layout.name(column)}: {fault}")
    return faults


def _layout(rows: list[Row], named: tuple[int, ...] | None, options: ReadOptions) -> ColumnLayout:
    """SUS's, or if the sheet has none, UMUX-Lite's."""
    try:
        if named or options.scale != "umux-lite":
            return columns.find(rows, named, options.by, options.paired)
        failure = columns.NotFound(
            f"no header has the two statements of {UMUX_LITE}; name them, as in --columns B,C"
        )
    except columns.NotFound as error:
        failure = error
    pair = next(filter(None, map(other_measures.umux_columns, rows[: columns.TOP])), None)
    if pair is None or named or options.scale not in (None, "umux-lite"):
        raise failure
    layout = columns.find(rows, pair, options.by, options.paired)
    # A SUS that has lost a column must not vanish behind the other scale.
    most = max(sum(bool(likert.answer(cell)) for cell in row.cells) for row in rows[: columns.TOP])
    if options.scale is None and most >= len(pair) + ENOUGH_ANYWHERE:
        return replace(layout, inferred=f"only {UMUX_LITE} was scored, since {failure}")
    return layout


def _choose(path: Path, sheets: list[Sheet], options: ReadOptions) -> tuple[Sheet, ColumnLayout]:
    count = 2 if options.scale == "umux-lite" else len(sus.STATEMENTS)
    named = columns.parse_letters(options.columns, count) if options.columns else None
    if options.sheet is not None and any(sheet.name for sheet in sheets):
        names = ", ".join(quoted(sheet.name) for sheet in sheets)
        sheets = [sheet for sheet in sheets if sheet.name.casefold() == options.sheet.casefold()]
        if not sheets:
            raise UserError(f'"{path}" has no sheet {quoted(options.sheet)}; it has {names}')
    found, failure = [], f'"{path}" is empty'
    for sheet in sorted((sheet for sheet in sheets if sheet.rows), key=lambda s: len(s.rows)):
        try:
            found.append((sheet, _layout(sheet.rows, named, options)))
        except columns.NotFound as error:
            failure = f"{_title(path, sheet)}: {error}"
        except UserError as error:
            raise UserError(f"{_title(path, sheet)}: {error}") from None
    if not found:
        raise UserError(failure)
    filled = [(sheet, layout) for sheet, layout in found if len(sheet.rows) > layout.start]
    filled = [
        (sheet, layout) for sheet, layout in filled if len(layout.statements) == count
    ] or filled
    # A sheet of working, beside the answers, may well have ten columns of small numbers too.
    filled = [(sheet, layout) for sheet, layout in filled if not layout.inferred] or filled
    if len(filled) > 1:
        names = " and ".join(quoted(sheet.name) for sheet, _ in filled[:2])
        raise UserError(f'"{path}" has answers in the sheets {names}; choose one with --sheet')
    return (filled or found)[0]
