"""`gothrough sus`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

from ... import texts
from ...study.report import html_report, tables
from ...study.scoring.answers import ReadOptions
from ...study.scoring.results import ONE_PARTICIPANT, SYNTHETIC, StudyResults, gather
from .base import Result, require_writable

HELP = "score System Usability Scale answers"

_MOST_WARNINGS = 20


def describe(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="CSV, TSV, XLSX, or participant files")
    add("-o", "--output", type=Path, metavar="REPORT.html", help="write the report")
    add("--save", type=Path, metavar="DIR", help="write its charts as SVG and its tables as CSV")
    add("--by", metavar="COLUMN", help="group by this column, given by its heading or letter")
    add("--columns", metavar="B-K", help="the ten statements' columns, in order")
    add("--sheet", metavar="NAME", help="the sheet of a workbook to read")
    add("--encoding", metavar="NAME", help="of text that is not Unicode, such as cp1251")
    add("--skip-incomplete", action="store_true", help="leave out rows with a bad or no answer")


def run(options: Namespace) -> Result:
    if options.output is not None:
        require_writable(options.output)
    how = ReadOptions(
        options.columns, options.by, options.sheet, options.encoding, options.skip_incomplete
    )
    results = gather(options.files, how)
    if options.output is not None or options.save is not None:
        html_report.save(results, options.output, options.save)
    document = {
        **asdict(results.overall),
        "scores": results.scores,
        "participants": [response.participant for response in results.responses],
        "groups": {name: asdict(one) for name, one in results.groups.items()},
        "systems": {name: asdict(one) for name, one in results.systems.items()},
        "synthetic": results.synthetic,
        "notes": results.notes,
    }
    warnings = results.notes[:_MOST_WARNINGS]
    if rest := len(results.notes) - len(warnings):
        warnings += (f"and {rest:,} more, which --json lists",)
    return Result(document, _text(results), warnings)


def _text(results: StudyResults) -> str:
    table = tables.summary(results)
    rows = [("", *table.header[2:])] + [
        (texts.short(f"{by}: {name}" if name else str(by), 40), *map(html_report.shown, figures))
        for by, name, *figures in table.rows
    ]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = [
        "  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]).rstrip() for row in rows
    ]
    lines += [ONE_PARTICIPANT] * any(row[2] == 1 for row in table.rows)
    return "\n".join(lines + [SYNTHETIC] * results.synthetic)
