"""`gothrough export`."""

from argparse import ArgumentParser, Namespace

from .base import Result

HELP = "write a file that plain Blender renders with Cycles"


def describe(parser: ArgumentParser) -> None:
    pass


def run(options: Namespace) -> Result:
    raise ValueError("This command is not built yet")
