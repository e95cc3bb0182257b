"""The report: one HTML page with no script and nothing to fetch, and its charts and tables."""

import base64
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from pathlib import Path

from ... import files, texts
from ...errors import UserError
from ..scoring import sus
from ..scoring.results import ONE_PARTICIPANT, SYNTHETIC, StudyResults
from . import charts, routes, tables
from .tables import Cell, Table

#: What the page shows of a long table, and of the maps. The saved tables have every row.
MOST_ROWS, MOST_MAPS = 200, 24

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1d2433; background: white;
       max-width: 760px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }
h1 { margin: 0; line-height: 1.2 }
h2 { margin: 1.8em 0 .4em; padding-bottom: .2em; border-bottom: 1px solid #d9dde5 }
h3 { margin: 1em 0 .2em }
h2, h3 { break-after: avoid }
svg { max-width: 100%; height: auto }
figure { margin: 1em 0 }
figure, tr, blockquote { break-inside: avoid }
figcaption, small, footer, .save { color: #5b6475; font-size: 13px }
footer { margin-top: 3em }
table { border-collapse: collapse; width: 100%; font-size: 13px; margin: .8em 0 }
th, td { padding: .25em .6em; border-bottom: 1px solid #e6e9ef; text-align: left }
th { border-bottom-color: #1d2433; vertical-align: bottom; overflow-wrap: normal }
.number { text-align: right; font-variant-numeric: tabular-nums }
th.number { width: 3.8em }
td.number, td.short { white-space: nowrap }
.lead { font-size: 19px }
.synthetic { border: 2px solid #b3261e; color: #b3261e; padding: .4em .8em; font-weight: bold }
blockquote { margin: .8em 0; padding-left: 1em; border-left: 3px solid #d9dde5;
             white-space: pre-wrap }
.save a { margin-right: 1em; color: #0b5cad }
@page { margin: 16mm }
@media print { body { margin: 0 auto; padding: 0; font-size: 13px } .save { display: none } }
"""


@dataclass(frozen=True)
class Report:
    """`attachments` has each chart's SVG and each table's CSV, by the name of its file."""

    page: str
    attachments: dict[str, str]


def build(results: StudyResults) -> Report:
    writer = _Writer(results)
    return Report("\n".join(writer.page()), writer.attachments)


def save(results: StudyResults, page: Path | None, folder: Path | None = None) -> None:
    """Write the page, or the charts and tables into a folder, or both. No input is overwritten."""
    if page is not None and page.suffix.lower() not in (".html", ".htm"):
        raise UserError(f'The report "{page}" must be an .html file')
    report = build(results)
    texts = {folder / name: text for name, text in report.attachments.items()} if folder else {}
    texts |= {page: report.page} if page else {}
    for path in filter(Path.exists, texts):
        if path.is_dir():
            raise UserError(f'The output "{path}" is a folder')
        if any(path.samefile(source) for source in results.sources if source.exists()):
            raise UserError(f'The output "{path}" is an input file')
    if folder is not None:
        files.make_folder(folder)
    files.write_all(texts)


def shown(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{sus.rounded(cell):.1f}"
    return "-" if cell is None else str(cell)


def _safe(text: str) -> str:
    return escape(texts.printable(text))


def _kind(column: list[Cell]) -> str:
    """Numbers go to the right, and short words are not broken to make room for them."""
    lengths = [len(cell) for cell in column if isinstance(cell, str)]
    return ' class="number"' if not lengths else ' class="short"' * (max(lengths) <= 12)


def _table(table: Table) -> Iterator[str]:
    kinds = [_kind([row[index] for row in table.rows]) for index in range(len(table.header))]

    def row(tag: str, cells: tuple[Cell, ...]) -> str:
        own = (f"<{tag}{k}>{_safe(shown(c))}</{tag}>" for k, c in zip(kinds, cells, strict=True))
        return f"<tr>{''.join(own)}</tr>"

    yield f"<table><thead>{row('th', table.header)}</thead><tbody>"
    yield from (row("td", cells) for cells in table.rows[:MOST_ROWS])
    yield "</tbody></table>"
    yield from _rest(len(table.rows), MOST_ROWS, "rows. The CSV has them all")


def _rest(count: int, most: int, what: str) -> Iterator[str]:
    if count > most:
        yield f"<p><small>These are the first {most} of {count:,} {what}.</small></p>"


class _Writer:
    def __init__(self, results: StudyResults) -> None:
        self._results = results
        self.attachments: dict[str, str] = {}

    def _links(self, **items: str | Table) -> str:
        links = []
        for stem, item in items.items():
            if isinstance(item, Table):
                name, kind = f"{stem}.csv", "text/csv"
                text = tables.as_csv(item, self._results.synthetic)
            else:
                name, kind, text = f"{stem}.svg", "image/svg+xml", item
            name = name.replace("_", "-")
            self.attachments[name] = text
            data = base64.b64encode(text.encode()).decode()
            links.append(f'<a download="{name}" href="data:{kind};base64,{data}">Save {name}</a>')
        return f'<p class="save">{"".join(links)}</p>'

    def page(self) -> Iterator[str]:
        results = self._results
        title = next(iter(results.systems)) if len(results.systems) == 1 else "Usability study"
        yield '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        yield f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
        yield f"<title>{_safe(title)}: SUS report</title><style>{_STYLE}</style></head><body>"
        yield f"<h1>{_safe(title)}</h1><small>System Usability Scale report</small>"
        if results.synthetic:
            yield f'<p class="synthetic">{SYNTHETIC}</p>'
        for section in (self._summary, self._scores, self._answers, self._tasks, self._routes):
            yield from section()
        yield from self._remarks()
        yield (
            f"<footer>{sus.CREDIT} A score is 2.5 × (Σ(odd − 1) + Σ(5 − even)). SD is the "
            "sample's, and the interval is Student's t, which is not cut off at 0 or 100. Grades "
            "are Sauro and Lewis's, by the mean rounded to one decimal. The reference is from "
            "Silva and others, <i>GoThrough: a Tool for Creating and Visualizing Impossible 3D "
            "Worlds Using Portals</i>, whose 12 participants rated a tool for Unity.</footer>"
        )
        yield "</body></html>\n"

    def _summary(self) -> Iterator[str]:
        results, overall = self._results, self._results.overall
        yield (
            f'<p class="lead">The mean score is <b>{shown(overall.mean)}</b>, which is grade '
            f"<b>{overall.grade.replace('-', '−')}</b>, from {overall.n:,} "
            f"participant{'s' * (overall.n > 1)}.</p>"
        )
        table = tables.summary(results)
        yield from _table(table.without())
        if any(
            one.n == 1 for one in (overall, *results.groups.values(), *results.systems.values())
        ):
            yield f"<p>{ONE_PARTICIPANT}</p>"
        if results.notes:
            yield '<p>Some of the input needs attention: see the <a href="#notes">notes</a>.</p>'
        yield self._links(summary=table)

    def _scores(self) -> Iterator[str]:
        results = self._results
        chart, table = charts.scores(results), tables.participants(results)
        few = len(results.responses) <= charts.MOST_BARS
        what = "Each participant's score" if few else "How many participants gave each score"
        yield f"<h2>Scores</h2><figure>{chart}"
        yield f"<figcaption>{what}, against the Sauro–Lewis grades.</figcaption></figure>"
        yield from _table(table.without("Comment", *["System"] * (len(results.systems) == 1)))
        yield self._links(scores=chart, participants=table)

    def _answers(self) -> Iterator[str]:
        chart, table = charts.answers(self._results), tables.answers(self._results)
        yield f"<h2>Answers</h2><figure>{chart}<figcaption>The share who gave each answer. "
        yield "To agree is good for the odd statements and bad for the even.</figcaption></figure>"
        yield self._links(answers=chart, answer_counts=table)

    def _tasks(self) -> Iterator[str]:
        results = self._results
        studies = list(dict.fromkeys(task.study for task in results.tasks))
        if not studies:
            return
        yield "<h2>Tasks</h2>"
        table, drawn = tables.tasks(results), {}
        for index, study in enumerate(studies):
            chart = charts.tasks([t for t in results.tasks if t.study == study], results.synthetic)
            drawn[f"tasks_{index + 1}" if index else "tasks"] = chart
            if len(studies) > 1:
                yield f"<h3>{_safe(study)}</h3>"
            yield f"<figure>{chart}<figcaption>Times are of those who did the task. Participants "
            yield "who stopped early count in the tasks that they ended.</figcaption></figure>"
            own = Table(table.header, [row for row in table.rows if row[0] == study])
            yield from _table(own.without("Study"))
        yield self._links(**drawn, task_summary=table, attempts=tables.attempts(results))

    def _routes(self) -> Iterator[str]:
        maps, drawn = routes.route_maps(self._results), {}
        if not maps:
            return
        yield "<h2>Routes</h2>"
        for number, one in enumerate(maps[:MOST_MAPS], 1):
            chart = drawn[f"routes_{number}"] = routes.chart(one, self._results.synthetic)
            yield f"<figure><h3>{_safe(one.title)}</h3>{chart}<figcaption>A route starts at a "
            yield "ring. A dotted line is a portal crossed, or a new start.</figcaption></figure>"
        yield from _rest(len(maps), MOST_MAPS, "maps. The CSV has every route")
        yield self._links(**drawn, routes=tables.routes(self._results))

    def _remarks(self) -> Iterator[str]:
        said = [one for one in self._results.responses if one.comment.strip()]
        if said:
            yield "<h2>Comments</h2>"
            for one in said[:MOST_ROWS]:
                who = f"<small>{_safe(one.participant)}</small>"
                yield f'<blockquote dir="auto">{_safe(one.comment)}\n{who}</blockquote>'
            yield from _rest(len(said), MOST_ROWS, "comments. participants.csv has them all")
        if notes := self._results.notes:
            yield '<h2 id="notes">Notes on the input</h2><ul>'
            yield from (f"<li>{_safe(note)}</li>" for note in notes[:MOST_ROWS])
            yield "</ul>"
            yield from _rest(len(notes), MOST_ROWS, "notes")
