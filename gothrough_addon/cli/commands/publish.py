"""`gothrough publish`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ... import api
from ...errors import UserError
from ...output.web.publishing import SUFFIXES
from .base import Result, add_scene, open_scene, require_writable

HELP = "write the level as one web page that anyone can walk"


def describe(parser: ArgumentParser) -> None:
    add_scene(parser)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.html|OUT.zip")


def run(options: Namespace) -> Result:
    output: Path = options.output
    if output.suffix.lower() not in SUFFIXES:
        raise UserError(f'The output "{output}" must be a .html or .zip file')
    require_writable(output)
    open_scene(options.scene)
    warnings = tuple(api.publish(output.absolute()))
    size = output.stat().st_size
    document = {"output": str(output), "bytes": size, "warnings": warnings}
    return Result(document, f"Wrote {output} ({size / 1e6:.1f} MB)", warnings)
