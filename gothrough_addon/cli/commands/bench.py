"""`gothrough bench`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

from ... import arguments, files, interrupts
from ...bench import chart, suite, table
from ...errors import UserError
from .base import Result, require_writable, size

HELP = "rerun the paper's experiments, and our own"


def describe(parser: ArgumentParser) -> None:
    parser.add_argument("--chart", type=Path, metavar="OUT.svg", help="draw the results too")
    parser.add_argument("--size", type=size, default=(1920, 1080), metavar="WxH")
    parser.add_argument("--frames", type=int, default=5, metavar="N", help="timed, for each case")
    parser.add_argument("--floor-plan", type=Path, metavar="OBJ", help="NonEuclidean's house")
    parser.add_argument("--model", type=Path, metavar="GLB", help="a model to furnish it with")


def run(options: Namespace) -> Result:
    if options.chart is not None:
        if options.chart.suffix.lower() != ".svg":
            raise UserError(f'The chart "{options.chart}" must be an .svg file')
        require_writable(options.chart)
    for path in (options.floor_plan, options.model):
        if path is not None and not path.is_file():
            raise UserError(f'The file "{path}" does not exist')
    if options.model is not None and options.floor_plan is None:
        raise UserError("--model furnishes the floor plan, so it needs --floor-plan")
    frames = arguments.whole_number("--frames", options.frames, 1, 1000)

    def progress(text: str) -> None:
        interrupts.check()
        options.progress(text)

    results = suite.run(options.size, frames, options.floor_plan, options.model, progress)
    if options.chart is not None:
        files.write(options.chart, chart.document(results))
    return Result(asdict(results), table.text(results))
