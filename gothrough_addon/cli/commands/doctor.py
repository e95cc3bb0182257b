"""`gothrough doctor`."""

from argparse import ArgumentParser, Namespace

from ... import interrupts
from ...doctor import examination, report
from ...output.pictures import ENGINES
from .base import Result

HELP = "test whether this computer draws portals rightly"
FOUND_WRONG = 1


def describe(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--engine", choices=ENGINES, action="append", help="default: all; may be given again"
    )


def run(options: Namespace) -> Result:
    verdicts = []
    for trial in examination.trials(dict.fromkeys(options.engine or ENGINES)):
        interrupts.check()
        options.progress(f"Testing {trial.engine}: {trial.subject}")
        verdicts.append(trial.run())
    status = 0 if all(verdict.is_right for verdict in verdicts) else FOUND_WRONG
    return Result(report.document(verdicts), report.text(verdicts), status=status)
