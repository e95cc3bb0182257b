"""`gothrough sus`."""

import math
import textwrap
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from dataclasses import asdict, fields
from pathlib import Path

from ... import texts
from ...study.report import html_report, sentences, tables
from ...study.scoring.answers import SCALES, ReadOptions
from ...study.scoring.measures import SUS, Measure
from ...study.scoring.results import ONE_PARTICIPANT, SYNTHETIC, StudyResults, gather
from ...study.scoring.sus import Summary
from ...study.statistics.outcome import Significance
from .base import Result, require_writable

HELP = "score System Usability Scale answers and other results, and compare conditions"

_MOST_WARNINGS = 20


def describe(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="CSV, TSV, XLSX, or participant files")
    add("-o", "--output", type=Path, metavar="REPORT.html", help="write the report")
    add(
        "--save",
        type=Path,
        metavar="DIR",
        help="write its charts as SVG and its tables as CSV and LaTeX",
    )
    add("--by", metavar="COLUMN", help="compare the groups of this column, by heading or letter")
    add("--paired", metavar="COLUMN", help="the participant's column, if each met every condition")
    add("--measure", action="append", metavar="COLUMN", help="also compare this column of numbers")
    add("--word", action="append", metavar="WORD=N", help="score an answer that is not known as N")
    add("--scale", choices=SCALES, help="the questionnaire, if its headings do not say")
    add("--steps", type=int, choices=(5, 7), help="the steps of UMUX-Lite's answers")
    add("--columns", metavar="B-K", help="the ten statements' columns, in order")
    add("--sheet", metavar="NAME", help="the sheet of a workbook to read")
    add("--encoding", metavar="NAME", help="of text that is not Unicode, such as cp1251")
    add("--skip-incomplete", action="store_true", help="leave out rows with a bad or no answer")


def run(options: Namespace) -> Result:
    if options.output is not None:
        require_writable(options.output)
    how = ReadOptions(
        options.columns,
        options.by,
        options.sheet,
        options.encoding,
        options.skip_incomplete,
        paired=options.paired,
        words=tuple(options.word or ()),
        scale=options.scale,
        steps=options.steps,
        measures=tuple(options.measure or ()),
    )
    results = gather(options.files, how)
    if options.output is not None or options.save is not None:
        html_report.save(results, options.output, options.save)
    no_sus = dict.fromkeys(field.name for field in fields(Summary)) | {"n": 0}
    measures = list(map(_measure, results.measures))
    tested = next((one for one in measures if one["tests"]), {})
    document = {
        **(asdict(results.overall) if results.overall else no_sus),
        "scores": results.scores,
        "participants": [response.participant for response in results.responses],
        "groups": {name: asdict(one) for name, one in results.groups.items()},
        "systems": {name: asdict(one) for name, one in results.systems.items()},
        "synthetic": results.synthetic,
        "notes": results.notes,
        "tests": tested.get("tests", []),
        "tested": tested.get("name"),
        "measures": measures,
        "warnings": results.warnings,
    }
    warnings = results.notes[:_MOST_WARNINGS]
    if rest := len(results.notes) - len(warnings):
        warnings += (f"and {rest:,} more, which --json lists",)
    lines = [*(_summary(results) if results.overall else ()), *_findings(results)]
    text = "\n".join(lines + [SYNTHETIC] * results.synthetic).lstrip("\n")
    return Result(document, text, (*warnings, *results.warnings))


def _number(value: float) -> float | None:
    """JSON has no NaN and no infinity."""
    return value if math.isfinite(value) else None


def _test(test: Significance, conditions: Iterable[str]) -> dict[str, object]:
    more = {} if test.p_sphericity is None else {"p_sphericity": _number(test.p_sphericity)}
    return {
        "name": test.name,
        "statistic": _number(test.statistic),
        "p": _number(test.p),
        "effect": _number(test.effect),
        "effect_name": test.effect_name,
        "df": list(map(_number, test.freedom)),
        "conditions": list(conditions),
        **more,
    }


def _measure(measure: Measure) -> dict[str, object]:
    found, tests = measure.comparison, []
    if found is not None:
        tests += [_test(test, found.groups) for test in found.overall]
        tests += [
            _test(pair.test, pair.conditions)
            | {"p": _number(pair.p_holm), "p_uncorrected": _number(pair.test.p)}
            for pair in found.pairs
        ]
    return {
        "name": measure.name,
        "conditions": {name: asdict(one) for name, one in measure.descriptions.items()},
        "paired": measure.paired,
        "tests": tests,
        "chosen": found and found.chosen.name,
        "finding": sentences.finding(measure),
    }


def _findings(results: StudyResults) -> Iterator[str]:
    for one in results.measures[: 1 if results.is_guided else None]:
        finding = sentences.finding(one)
        if finding or one.name != SUS:
            means = (
                f"{texts.short(name, 40)} {own.mean:.2f} (n = {own.n:,})"
                for name, own in list(one.descriptions.items())[:_MOST_WARNINGS]
            )
            yield f"\n{texts.short(one.name, 80)}. Means: {', '.join(means)}"
            yield from textwrap.wrap(finding, 100, initial_indent="  ", subsequent_indent="  ")


def _summary(results: StudyResults) -> list[str]:
    table = tables.summary(results)
    rows = [("", *table.header[2:])] + [
        (texts.short(f"{by}: {name}" if name else str(by), 40), *map(tables.shown, figures))
        for by, name, *figures in table.rows
    ]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = [
        "  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]).rstrip() for row in rows
    ]
    return lines + [ONE_PARTICIPANT] * any(row[2] == 1 for row in table.rows)
