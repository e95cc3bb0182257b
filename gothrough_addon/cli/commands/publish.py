"""`gothrough publish`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ... import api
from ...errors import UserError
from ...output.web.publishing import SUFFIXES
from ...study.publishing import publish_study
from .base import Result, open_scene, require_writable

HELP = "write a level, or a study, as one web page that anyone can walk"


def describe(parser: ArgumentParser) -> None:
    parser.add_argument(
        "scene", metavar="SCENE", help="a .blend file, a sample's name or a study's .toml"
    )
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.html|OUT.zip")


def run(options: Namespace) -> Result:
    output: Path = options.output
    if output.suffix.lower() not in SUFFIXES:
        raise UserError(f'The output "{output}" must be a .html or .zip file')
    require_writable(output)
    if options.scene.lower().endswith(".toml"):
        warnings = tuple(publish_study(Path(options.scene), output.absolute()))
    else:
        open_scene(options.scene)
        warnings = tuple(api.publish(output.absolute()))
    size = output.stat().st_size
    document = {"output": str(output), "bytes": size, "warnings": warnings}
    return Result(document, f"Wrote {output} ({size / 1e6:.1f} MB)", warnings)
