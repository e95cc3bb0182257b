"""Parsing the arguments, running a command, and printing its result or its error."""

import argparse
import json
import os
import shutil
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import bpy

from .. import interrupts
from ..errors import UserError, advice, reason
from ..texts import printable
from . import commands
from .capture import captured, flush
from .commands.base import Result

#: Exit statuses. 70 is the usual one for an internal error, and 130 the shell's for Ctrl+C.
BAD_INPUT, BUG, CANCELLED = 2, 70, 130

_CANCELLED = "gothrough: Cancelled"

_handles: list[object] = []


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UserError(message)


def argument_parser() -> _Parser:
    parser = _Parser(prog="gothrough", description="Portals for Blender, with no window.")
    shared = _Parser(add_help=False)
    for owner, default in ((parser, False), (shared, argparse.SUPPRESS)):
        owner.add_argument(
            "--json", action="store_true", default=default, help="print one JSON document"
        )
    add = parser.add_subparsers(required=True, metavar="COMMAND").add_parser
    for name, command in commands.ALL.items():
        own = add(name, parents=[shared], help=command.HELP)
        command.describe(own)
        own.set_defaults(run=command.run)
    return parser


def run(arguments: Sequence[str]) -> int:
    """Run a command in a Blender where GoThrough is registered. Gives the exit status."""
    chatter: list[str] = []
    try:
        options = argument_parser().parse_args(arguments)
        with interrupts.watched(terminate=True):
            result = _run_quietly(options, chatter)
            _print(result, chatter, options.json)
        return result.status
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        print(_CANCELLED, file=sys.stderr)
        return CANCELLED
    except Exception as error:
        if (message := advice(error)) is not None:
            print("gothrough:", _one_line(message), file=sys.stderr)
            return BAD_INPUT
        print(*chatter, traceback.format_exc(), sep="\n", end="", file=sys.stderr)
        print("gothrough: This is a bug in GoThrough. Please report the above", file=sys.stderr)
        return BUG


def _run_quietly(options: argparse.Namespace, chatter: list[str]) -> Result:
    with (
        captured(chatter) as say,
        interrupts.on_forced_exit(lambda: say(f"{_CANCELLED}\n")),
        interrupts.forcing_exit(CANCELLED),
    ):
        options.progress = lambda text: say(f"{text}\n")
        result = options.run(options)
        interrupts.finish()
    return result


def _print(result: Result, chatter: list[str], as_json: bool) -> None:
    for line in chatter:
        print(line, file=sys.stderr)
    for warning in result.warnings:
        print("gothrough: warning:", _one_line(warning), file=sys.stderr)
    text = json.dumps(result.document, indent=2) if as_json else _spellable(result.text)
    try:
        print(text, flush=True)
    except OSError as error:
        # Or each later flush would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        if not isinstance(error, BrokenPipeError):
            raise UserError(f"Cannot write to standard output: {reason(error)}") from None


def _one_line(message: str) -> str:
    return printable(" ".join(message.splitlines()))


def _spellable(text: str) -> str:
    """A name may have letters that standard output lacks, as a pipe does on Windows."""
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "replace").decode(encoding)


def main() -> NoReturn:
    """Run this process's own command line, and exit."""
    status = run(sys.argv[1:])
    flush()
    # On its way out the `bpy` module prints a leak report to standard output. It would also
    # remove its temporary folder.
    if (own := Path(bpy.app.tempdir)).name.startswith("blender_"):
        shutil.rmtree(own, ignore_errors=True)
    os._exit(status)


def _run_in_blender(arguments: list[str]) -> int:
    status = run(arguments)
    flush()
    os.dup2(2, 1)
    return status


def register() -> None:
    _handles.append(bpy.utils.register_cli_command("gothrough", _run_in_blender))


def unregister() -> None:
    bpy.utils.unregister_cli_command(_handles.pop())
