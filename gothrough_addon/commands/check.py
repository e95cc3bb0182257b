"""`gothrough check`."""

from argparse import ArgumentParser, Namespace

from .base import Result

HELP = "find what spoils a level"


def describe(parser: ArgumentParser) -> None:
    pass


def run(options: Namespace) -> Result:
    raise ValueError("This command is not built yet")
