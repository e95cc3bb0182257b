"""`gothrough check`."""

from argparse import ArgumentParser, Namespace

from ... import api
from ...checks.survey import tally
from .base import Result, add_scene, open_scene

HELP = "find what spoils a level"
FOUND_ERRORS = 1


def describe(parser: ArgumentParser) -> None:
    add_scene(parser)


def run(options: Namespace) -> Result:
    open_scene(options.scene)
    problems = api.check()
    severities = [problem.severity for problem in problems]
    document = {
        "errors": severities.count("ERROR"),
        "warnings": severities.count("WARNING"),
        "problems": [
            {
                "severity": problem.severity,
                "kind": problem.kind,
                "message": problem.message,
                "objects": [obj.name for obj in problem.objects],
            }
            for problem in problems
        ],
    }
    lines = [f"{problem.severity.lower()}: {_printable(problem.message)}" for problem in problems]
    status = FOUND_ERRORS if "ERROR" in severities else 0
    return Result(document, "\n".join((*lines, tally(severities))), status=status)


def _printable(text: str) -> str:
    """An object's name may hold line breaks, or codes that a terminal would obey."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
