"""The `gothrough` command, which is also `blender --command gothrough`."""

import argparse
import contextlib
import ctypes
import json
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import IO, NoReturn

import bpy

from . import commands
from .render.still import ENGINES, MAX_SIZE, checked_size
from .space.tree import MAX_DEPTH

BAD_INPUT = 2

_handles: list[object] = []


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(message)


def _size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*(\d{1,12})\s*[xX×]\s*(\d{1,12})\s*", text)
    try:
        if match is None:
            raise ValueError(f'"{text}" is not a size such as 1920x1080')
        return checked_size((int(match[1]), int(match[2])))
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _parser() -> _Parser:
    parser = _Parser(prog="gothrough", description="Portals for Blender, with no window.")
    shared = _Parser(add_help=False)
    for owner, default in ((parser, False), (shared, argparse.SUPPRESS)):
        owner.add_argument(
            "--json", action="store_true", default=default, help="print one JSON document"
        )
    add = parser.add_subparsers(required=True, metavar="COMMAND").add_parser

    samples = add("samples", parents=[shared], help="list the sample worlds")
    samples.add_argument("--save", type=Path, metavar="DIR", help="write each as a .blend file")
    samples.set_defaults(run=commands.samples)

    render = add("render", parents=[shared], help="draw a scene through its portals")
    render.add_argument("scene", metavar="SCENE", help="a .blend file or a sample's name")
    render.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.png")
    render.add_argument("--engine", choices=ENGINES, default="fast", help="default: fast")
    render.add_argument("--camera", metavar="NAME", help="default: the scene's camera")
    render.add_argument("--size", type=_size, metavar="WxH", help=f"up to {MAX_SIZE} a side")
    render.add_argument("--depth", type=int, metavar="N", help=f"portals deep, up to {MAX_DEPTH}")
    render.set_defaults(run=commands.render)

    bench = add("bench", parents=[shared], help="rerun the paper's experiments, and our own")
    bench.add_argument("--chart", type=Path, metavar="OUT.svg", help="draw the results too")
    bench.add_argument("--size", type=_size, default=(1920, 1080), metavar="WxH")
    bench.add_argument("--frames", type=int, default=5, metavar="N", help="timed, for each case")
    bench.add_argument("--floor-plan", type=Path, metavar="OBJ", help="NonEuclidean's house")
    bench.add_argument("--model", type=Path, metavar="GLB", help="a model to furnish it with")
    bench.set_defaults(run=commands.bench)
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
        yield lambda text: os.write(saved[2], f"{text}\n".encode())
    finally:
        flush()
        for stream, original in saved.items():
            os.dup2(original, stream)
            os.close(original)


def run(arguments: Sequence[str]) -> int:
    """Run a command in a Blender where GoThrough is registered. Gives the exit status."""
    try:
        options = _parser().parse_args(arguments)
        with tempfile.TemporaryFile() as log:
            with _chatter_into(log) as progress:
                options.progress = progress
                result = options.run(options)
            log.seek(0)
            chatter = log.read().decode(errors="replace").splitlines()
    except SystemExit as stop:
        return int(stop.code or 0)
    except (ValueError, OSError) as error:
        print("gothrough:", " ".join(str(error).splitlines()), file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("gothrough: cancelled", file=sys.stderr)
        return 130

    # The search for a way to draw, which then finds one; and Cycles' and the importers' progress.
    noise = re.compile(r"EGL_BAD_MATCH|initialize a Vulkan|^Fra:\d|^\s*Time: |INFO|OBJ (el|im)")
    for line in chatter:
        if line.strip() and not noise.search(line):
            print(line, file=sys.stderr)
    for warning in result.warnings:
        print("gothrough: warning:", warning, file=sys.stderr)
    print(json.dumps(result.document, indent=2) if options.json else result.text)
    return 0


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
