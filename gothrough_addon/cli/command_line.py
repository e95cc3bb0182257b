"""Parsing the arguments, running a command, and printing its result or its error."""

import argparse
import contextlib
import ctypes
import json
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from typing import IO, NoReturn

import bpy

from ..errors import UserError
from . import commands

BAD_INPUT = 2

#: The search for a way to draw, which then finds one; and the progress of Cycles, the video
#: encoder and the importers.
_NOISE = re.compile(
    r"EGL_BAD_MATCH|initialize a Vulkan|^Fra:\d|^\s*Time: |INFO|OBJ (el|im)|[Aa]ppend frame|Saved: "
)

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


def flush() -> None:
    sys.stdout.flush()
    sys.stderr.flush()
    # Blender prints through C's buffers.
    ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)


@contextlib.contextmanager
def _chatter_into(log: IO[bytes]) -> Iterator[Callable[[str], object]]:
    """Catch what Blender prints, on either stream. Gives a way to report progress meanwhile."""
    flush()
    saved = {stream: os.dup(stream) for stream in (1, 2)}
    try:
        for stream in saved:
            os.dup2(log.fileno(), stream)
        # On Windows, Python's own streams fail once their descriptors are no longer a console's.
        with (
            open(2, "w", 1, "utf-8", "backslashreplace", closefd=False) as python,
            contextlib.redirect_stdout(python),
            contextlib.redirect_stderr(python),
        ):
            yield lambda text: os.write(saved[2], f"{text}\n".encode(errors="backslashreplace"))
    finally:
        flush()
        for stream, original in saved.items():
            os.dup2(original, stream)
            os.close(original)


def run(arguments: Sequence[str]) -> int:
    """Run a command in a Blender where GoThrough is registered. Gives the exit status."""
    try:
        options = argument_parser().parse_args(arguments)
        with tempfile.TemporaryFile() as log:
            with _chatter_into(log) as progress:
                options.progress = progress
                result = options.run(options)
            log.seek(0)
            chatter = log.read().decode(errors="replace").splitlines()
    except SystemExit as stop:
        return int(stop.code or 0)
    except (UserError, OSError) as error:
        print("gothrough:", " ".join(str(error).splitlines()), file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("gothrough: cancelled", file=sys.stderr)
        return 130

    for line in chatter:
        if line.strip() and not _NOISE.search(line):
            print(line, file=sys.stderr)
    for warning in result.warnings:
        print("gothrough: warning:", warning, file=sys.stderr)
    print(json.dumps(result.document, indent=2) if options.json else _spellable(result.text))
    return result.status


def _spellable(text: str) -> str:
    """A name may have letters that standard output lacks, as a pipe does on Windows."""
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "replace").decode(encoding)


def main() -> NoReturn:
    """Run this process's own command line, and exit."""
    status = run(sys.argv[1:])
    flush()
    # On its way out the `bpy` module prints a leak report to standard output.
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
