"""`gothrough bake`."""

import time
from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

import bpy

from ... import api, files
from ...blender import libraries, saving
from ...errors import UserError
from ...settings.baked_light_settings import DEFAULT_SAMPLES
from .base import Result, add_scene, open_scene, require_other_file, require_writable

HELP = "bake light through the portals, and write a copy of the file that has it"
_SECONDS_BETWEEN_REPORTS = 5.0


def describe(parser: ArgumentParser) -> None:
    add_scene(parser)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.blend")
    samples = f"rays for each texel; the scene's by default, which starts at {DEFAULT_SAMPLES}"
    parser.add_argument("--samples", type=int, metavar="N", help=samples)
    texel = "the size of a lightmap's pixel; the scene's by default, or else chosen for the level"
    parser.add_argument("--texel", type=float, metavar="LENGTH", help=texel)


def run(options: Namespace) -> Result:
    output: Path = options.output
    if output.suffix.lower() != ".blend":
        raise UserError(f'The output "{output}" must be a .blend file')
    require_other_file(output, options.scene)
    require_writable(output)
    open_scene(options.scene)
    for library in bpy.data.libraries:
        require_other_file(output, bpy.path.abspath(library.filepath))
    reported = time.monotonic()

    def progress(share: float) -> None:
        nonlocal reported
        if time.monotonic() > reported + _SECONDS_BETWEEN_REPORTS:
            reported = time.monotonic()
            options.progress(f"Baking light: {share:.0%}")

    report = api.bake_light(options.samples, options.texel, progress)
    with files.replacing(output) as part:
        saving.save_copy(part)
    warnings = (*libraries.missing(), *(problem.message for problem in api.broken_portals()))
    document = {"output": str(output), **asdict(report), "warnings": warnings}
    return Result(document, f"Wrote {output} ({report})", warnings)
