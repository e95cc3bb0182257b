"""The report's tables, and their CSV."""

import csv
import io
import re
from dataclasses import dataclass

from ..scoring import sus
from ..scoring.results import StudyResults, frame_times
from ..scoring.sus import Summary
from ..statistics.comparison import p_text

Cell = str | int | float | None

# Where lists are separated by semicolons, a spreadsheet starts a new cell after each one.
_FORMULA = re.compile(r"""(^|;)(?=[\s"]{0,99}[=+\-@＝＋－＠])""")


class TwoDecimals(float):
    """A figure that is shown with two decimals, where others have one."""


class PValue(float):
    """A figure that is shown with three decimals, and saved with all its leading digits."""


def shown(cell: Cell) -> str:
    if isinstance(cell, PValue):
        return p_text(cell).removeprefix("p ").removeprefix("= ")
    if isinstance(cell, float):
        return f"{cell:.2f}" if isinstance(cell, TwoDecimals) else f"{sus.rounded(cell):.1f}"
    return "-" if cell is None else str(cell)


@dataclass(frozen=True)
class Table:
    header: tuple[str, ...]
    rows: list[tuple[Cell, ...]]

    def without(self, *names: str) -> "Table":
        """Less the columns that are named, and those that are empty."""
        kept = [
            index
            for index, name in enumerate(self.header)
            if name not in names and any(row[index] not in (None, "") for row in self.rows)
        ]
        rows = [tuple(row[index] for index in kept) for row in self.rows]
        return Table(tuple(self.header[index] for index in kept), rows)


def as_csv(table: Table, synthetic: bool) -> str:
    """With the mark that makes Excel read UTF-8. No text can become a formula."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow((*table.header, *["Synthetic"] * synthetic))
    writer.writerows((*map(_inert, row), *["yes"] * synthetic) for row in table.rows)
    return "\ufeff" + text.getvalue()


def _inert(cell: Cell) -> Cell:
    if isinstance(cell, float):
        return float(f"{cell:.6g}") if isinstance(cell, PValue) else round(cell, 4)
    return _FORMULA.sub(r"\1'", cell) if isinstance(cell, str) else cell


def summary(results: StudyResults) -> Table:
    def row(by: str, name: str, one: Summary) -> tuple[Cell, ...]:
        low, high = one.ci95 or (None, None)
        return by, name, one.n, one.mean, one.median, one.sd, low, high, one.grade

    rows = [row("Overall", "", results.overall)] if results.overall else []
    if len(results.systems) > 1:
        rows += [row("System", *item) for item in results.systems.items()]
    rows += [row("Group", *item) for item in results.groups.items()]
    header = "By", "Name", "n", "Mean", "Median", "SD", "95% CI from", "95% CI to", "Grade"
    return Table(header, rows)


def participants(results: StudyResults) -> Table:
    questions = (f"Q{number}" for number in range(1, 11))
    return Table(
        ("Participant", "Group", "System", *questions, "Score", "Comment"),
        [
            (one.participant, one.group, one.system, *one.answers, one.score, one.comment)
            for one in results.responses
        ],
    )


def answers(results: StudyResults) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for index, counts in enumerate(results.counts):
        mean = sum(value * count for value, count in enumerate(counts, 1)) / sum(counts)
        rows.append((index + 1, sus.STATEMENTS[index], *counts, mean))
    return Table(("No.", "Statement", *sus.CHOICES, "Mean"), rows)


_FRAMES = "Frame median (ms)", "Frame 95% (ms)"


def tasks(results: StudyResults) -> Table:
    counts = "Done", "Skipped", "Timed out", "Median (s)", "Undos", "Help", "Crossings"
    return Table(
        ("Study", "Task", *counts, *_FRAMES),
        [
            (
                *(one.study, one.title, one.done, one.skipped, one.timed_out, one.median_seconds),
                *(one.undos, one.helps, one.crossings, *(one.frame_ms or (None, None))),
            )
            for one in results.tasks
        ],
    )


def attempts(results: StudyResults) -> Table:
    counts = "Outcome", "Seconds", "Undos", "Help", "Crossings"
    return Table(
        ("Participant", "Group", "Study", "No.", "Task", *counts, *_FRAMES),
        [
            (
                *(one.code, one.group, one.study, number, task.title, task.outcome or "unfinished"),
                *(task.seconds, task.undos, task.helps, len(task.crossings)),
                *(frame_times(task.frames) or (None, None)),
            )
            for one in results.records
            for number, task in enumerate(one.tasks[: one.task_index + 1], 1)
        ],
    )


def routes(results: StudyResults) -> Table:
    return Table(
        ("Participant", "Task", "Leg", "Sector", "Seconds", "X", "Y", "Z", "Group"),
        [
            (one.code, task.title, number, leg.sector, *point, one.group)
            for one in results.records
            for task in one.tasks
            for number, leg in enumerate(task.route, 1)
            for point in leg.points
        ],
    )
