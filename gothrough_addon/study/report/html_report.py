"""The report: one HTML page with no script and nothing to fetch, and its charts and tables."""

import base64
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from pathlib import Path

from ... import files, texts
from ...errors import UserError
from ..scoring import sus
from ..scoring.measures import SUS
from ..scoring.results import ONE_PARTICIPANT, SYNTHETIC, StudyResults
from . import (
    charts,
    comparison_chart,
    comparison_tables,
    heat_maps,
    latex,
    routes,
    sentences,
    tables,
)
from .tables import Cell, Table, shown

#: What the page shows of a long table, and of the maps. The saved tables have every row.
MOST_ROWS, MOST_MAPS = 200, 24

#: The tables that are short enough for a paper.
_IN_LATEX = ("summary", "conditions", "tests", "task_summary", "answer_counts", "choices")
_KINDS = {"svg": "image/svg+xml", "csv": "text/csv", "tex": "text/plain", "txt": "text/plain"}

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
th.number { width: 4.4em }
td.number, td.short { white-space: nowrap }
.lead { font-size: 19px }
.synthetic { border: 2px solid #b3261e; color: #b3261e; padding: .4em .8em; font-weight: bold }
blockquote { margin: .8em 0; padding-left: 1em; border-left: 3px solid #d9dde5;
             white-space: pre-wrap }
.save a { margin-right: 1em; color: #0b5cad; display: inline-block }
.warnings { background: #fdf7df; border-left: 3px solid #e69f00; padding: .5em .8em .5em 1.8em }
@page { margin: 16mm }
@media print { body { margin: 0 auto; padding: 0; font-size: 13px } .save { display: none } }
"""
_FOOTER = (
    f"<footer>{sus.CREDIT} A score is 2.5 × (Σ(odd − 1) + Σ(5 − even)). SD is the "
    "sample's, and the interval is Student's t, which is not cut off at 0 or 100. Grades "
    "are Sauro and Lewis's, by the mean rounded to one decimal. The reference is from "
    "Silva and others, <i>GoThrough: a Tool for Creating and Visualizing Impossible 3D "
    "Worlds Using Portals</i>, whose 12 participants rated a tool for Unity.</footer>"
)


@dataclass(frozen=True)
class Report:
    """`attachments` has the charts, the tables and the methods paragraph, by file name."""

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


def _safe(text: str) -> str:
    return escape(texts.printable(text))


def _kind(column: list[Cell]) -> str:
    """Numbers go to the right, and short words are not broken to make room for them."""
    lengths = [len(cell) for cell in column if isinstance(cell, str)]
    return ' class="number"' if not lengths else ' class="short"' * (max(lengths) <= 14)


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
        """To save each table, and each chart's SVG."""
        own, synthetic = {}, self._results.synthetic
        for stem, item in items.items():
            name = stem.replace("_", "-")
            if not isinstance(item, Table):
                own[f"{name}.svg"] = item
            elif item.rows:
                own[f"{name}.csv"] = tables.as_csv(item, synthetic)
                if stem in _IN_LATEX:
                    own[f"{name}.tex"] = latex.tabular(item.without(), synthetic)
        return self._attach(own)

    def _attach(self, own: dict[str, str]) -> str:
        self.attachments |= own
        links = []
        for name, text in own.items():
            kind, data = _KINDS[name[-3:]], base64.b64encode(text.encode()).decode()
            links.append(f'<a download="{name}" href="data:{kind};base64,{data}">Save {name}</a>')
        return f'<p class="save">{"".join(links)}</p>'

    def page(self) -> Iterator[str]:
        results = self._results
        title = next(iter(results.systems)) if len(results.systems) == 1 else "Usability study"
        title = results.runs[0].study if results.runs else title
        kind, short = ("System Usability Scale", "SUS") if results.overall else ("Study", "study")
        yield '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        yield f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
        yield f"<title>{_safe(title)}: {short} report</title><style>{_STYLE}</style></head><body>"
        yield f"<h1>{_safe(title)}</h1><small>{kind} report</small>"
        if results.synthetic:
            yield f'<p class="synthetic">{SYNTHETIC}</p>'
        yield from self._summary()
        yield from self._comparisons()
        if results.overall:
            yield from self._scores(results.overall)
            yield from self._answers()
        for section in (self._items, self._tasks, self._heat_maps, self._routes, self._methods):
            yield from section()
        yield from self._remarks()
        if results.overall:
            yield _FOOTER
        yield "</body></html>\n"

    def _summary(self) -> Iterator[str]:
        results, overall, table = (
            self._results,
            self._results.overall,
            tables.summary(self._results),
        )
        count = overall.n if overall and not results.design.paired else results.participants
        people = f"{count:,} participant{'s' * (count > 1)}"
        over = ", over all conditions" * (
            len(results.design.conditions) > 1 and not results.is_guided
        )
        if overall:
            yield (
                f'<p class="lead">The mean score is <b>{shown(overall.mean)}</b>, which is grade '
                f"<b>{overall.grade.replace('-', '−')}</b>, from {people}{over}.</p>"
            )
            yield from _table(table.without())
        else:
            yield f'<p class="lead">The results of {people}.</p>'
        if any(row[2] == 1 for row in table.rows):
            yield f"<p>{ONE_PARTICIPANT}</p>"
        if results.warnings:
            yield '<ul class="warnings">'
            yield from (f"<li>{_safe(warning)}</li>" for warning in results.warnings)
            yield "</ul>"
        if results.notes:
            yield '<p>Some of the input needs attention: see the <a href="#notes">notes</a>.</p>'
        yield self._links(summary=table)

    def _comparisons(self) -> Iterator[str]:
        results, drawn = self._results, {}
        has_conditions = len(results.design.conditions) > 1
        # With nothing to compare, SUS and the tasks have sections of their own.
        found = results.measures
        if not has_conditions and not results.runs:
            found = [] if results.records else [one for one in found if one.name != SUS]
        if not found:
            return
        yield f"<h2>{'Conditions compared' if has_conditions else 'Measures'}</h2><p><small>"
        yield "A dot is a participant, a box is the middle half with the median, and a diamond is "
        yield "the mean with its 95% interval. An effect is positive if the first condition is the "
        yield "higher. No p-value is corrected for the number of measures."
        if results.design.paired and len(results.design.conditions) > 2:
            yield "GG is Greenhouse and Geisser's correction, by which the ANOVA is judged."
        yield "</small></p>"
        is_folded = results.is_guided and len(found) > 1
        for number, one in enumerate(found, 1):
            if is_folded and number == 2:
                yield "<details><summary>Each task's time and success</summary>"
            yield f"<h3>{_safe(one.name)}</h3>"
            if finding := sentences.finding(one):
                yield f"<p>{_safe(finding)}</p>"
            if one.varies or not finding:
                chart = drawn[f"measure_{number}"] = comparison_chart.chart(one, results.synthetic)
                yield f"<figure>{chart}</figure>"
                yield from _table(comparison_tables.conditions([one]).without("Measure"))
            if one.varies and finding:
                hidden = ["Conditions"] * (len(one.values) == 2)
                yield from _table(
                    comparison_tables.tests([one], every=False).without("Measure", *hidden)
                )
        yield "</details>" * is_folded
        yield self._links(
            **drawn,
            conditions=comparison_tables.conditions(found),
            tests=comparison_tables.tests(found),
            values=comparison_tables.values(results),
        )

    def _items(self) -> Iterator[str]:
        given, chosen = (
            comparison_tables.item_answers(self._results),
            comparison_tables.choices(self._results),
        )
        if given.rows:
            yield "<h2>Questionnaires</h2>"
            yield from _table(chosen.without()) if chosen.rows else ()
            yield self._links(choices=chosen, item_answers=given)

    def _heat_maps(self) -> Iterator[str]:
        maps, drawn = heat_maps.heat_maps(self._results), {}
        for title, chart in heat_maps.charts(maps[:MOST_MAPS], self._results.synthetic):
            yield "<h2>Heat maps</h2>" * (not drawn)
            drawn[f"heat_map_{len(drawn) + 1}"] = chart
            yield f"<figure><h3>{_safe(title)}</h3>{chart}</figure>"
        if drawn:
            yield from _rest(len(maps), MOST_MAPS, "maps")
            yield self._links(**drawn)

    def _methods(self) -> Iterator[str]:
        paragraph = texts.printable(sentences.methods(self._results))
        yield "<h2>Methods</h2><p><small>A draft to edit. Fill in the square brackets.</small></p>"
        yield f'<p contenteditable="true">{_safe(paragraph)}</p>'
        yield self._attach({"methods.txt": paragraph + "\n"})

    def _scores(self, overall: sus.Summary) -> Iterator[str]:
        results = self._results
        chart, table = charts.scores(results, overall), tables.participants(results)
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
            yield from _table(own.without("Study", *["Timed out"] * (not results.runs)))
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
        said = [one for one in self._results.rows if one.comment.strip()]
        if said:
            yield "<h2>Comments</h2>"
            for one in said[:MOST_ROWS]:
                where = f", {one.group}" if one.group and self._results.runs else ""
                who = f"<small>{_safe(one.participant + where)}</small>"
                yield f'<blockquote dir="auto">{_safe(one.comment)}\n{who}</blockquote>'
            yield from _rest(len(said), MOST_ROWS, "comments. The CSV has them all")
        if notes := self._results.notes:
            yield '<h2 id="notes">Notes on the input</h2><ul>'
            yield from (f"<li>{_safe(note)}</li>" for note in notes[:MOST_ROWS])
            yield "</ul>"
            yield from _rest(len(notes), MOST_ROWS, "notes")
