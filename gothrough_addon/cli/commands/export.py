"""`gothrough export`."""

import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

import bpy

from ... import api
from ...core.visibility.tree import MAX_DEPTH
from ...errors import UserError
from ...output.exporting import SUFFIXES
from .base import Result, add_scene, open_scene, require_other_file, require_writable

HELP = "write a .blend that plain Blender renders with Cycles, or the level as a .glb"
_SECONDS_BETWEEN_REPORTS = 5.0


def describe(parser: ArgumentParser) -> None:
    add_scene(parser)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.blend|OUT.glb")
    parser.add_argument("--depth", type=int, metavar="N", help=f"portals deep, up to {MAX_DEPTH}")


def run(options: Namespace) -> Result:
    output: Path = options.output
    if output.suffix.lower() not in SUFFIXES:
        raise UserError(f'The output "{output}" must be a .blend or .glb file')
    is_gltf = output.suffix.lower() == ".glb"
    require_other_file(output, options.scene)
    require_writable(output)
    open_scene(options.scene, animated=not is_gltf)
    reported = time.monotonic()

    def progress(done: int, count: int) -> None:
        nonlocal reported
        if time.monotonic() > reported + _SECONDS_BETWEEN_REPORTS:
            reported = time.monotonic()
            options.progress(f"Frame {done} of {count}")

    warnings = tuple(api.export(output.absolute(), options.depth, progress))
    if is_gltf:
        return Result({"output": str(output), "warnings": warnings}, f"Wrote {output}", warnings)
    first, last = bpy.context.scene.frame_start, bpy.context.scene.frame_end
    document = {"output": str(output), "frames": [first, last], "warnings": warnings}
    return Result(document, f"Wrote {output} (frames {first}-{last})", warnings)
