"""`gothrough sus`."""

from argparse import ArgumentParser, Namespace

from .base import Result

HELP = "score System Usability Scale answers"


def describe(parser: ArgumentParser) -> None:
    pass


def run(options: Namespace) -> Result:
    raise ValueError("This command is not built yet")
