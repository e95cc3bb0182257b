"""What the commands share."""

import argparse
import os
import re
import sys
from dataclasses import dataclass
from pathlib import Path

import bpy

from ... import api, interrupts
from ...blender.saving import first_report
from ...errors import UserError
from ...library.samples import tour_of
from ...render.still import checked_size
from ...settings import properties

TOUR_SMOOTHING = 0.4


@dataclass(frozen=True)
class Result:
    """A command's JSON document, its text, and its exit status."""

    document: object
    text: str
    warnings: tuple[str, ...] = ()
    status: int = 0


def size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*(\d{1,12})\s*[xX×]\s*(\d{1,12})\s*", text)
    try:
        if match is None:
            raise UserError(f'"{text}" is not a size such as 1920x1080')
        return checked_size((int(match[1]), int(match[2])))
    except UserError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_scene(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scene", metavar="SCENE", help="a .blend file or a sample's name")


def open_scene(scene: str, animated: bool = False) -> None:
    """Open a `.blend` file with its scripts off, or build a sample in an empty file.

    A sample that is to be `animated` gets its tour as keyframes.
    """
    interrupts.check()
    names = [sample.name for sample in api.samples()]
    path = Path(scene)
    if scene in names:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        empty = bpy.context.scene
        api.load_sample(scene)
        bpy.data.scenes.remove(empty)
        if animated and tour_of(bpy.context.scene):
            api.keyframe(api.record_tour(), TOUR_SMOOTHING)
    elif path.is_dir():
        raise UserError(f'"{scene}" is a folder, not a .blend file')
    elif path.exists():
        try:
            bpy.ops.wm.open_mainfile(filepath=str(path.absolute()), use_scripts=False)
        except RuntimeError as error:
            raise UserError(f'Cannot read "{scene}": {first_report(error)}') from None
        if newer := properties.newer_format(bpy.context.scene):
            print("gothrough: warning:", newer, file=sys.stderr)
    elif path.suffix or len(path.parts) > 1:
        raise UserError(f'The file "{scene}" does not exist')
    else:
        raise UserError(f'"{scene}" is not a file or a sample; the samples are {", ".join(names)}')
    interrupts.check()


def require_other_file(output: Path, source: str | Path) -> None:
    if output.exists() and Path(source).exists() and output.samefile(source):
        raise UserError(f'The output "{output}" is the input file')


def require_writable(path: Path) -> None:
    if path.is_dir():
        raise UserError(f'The output "{path}" is a folder')
    if not path.parent.is_dir():
        raise UserError(f'The folder "{path.parent}" does not exist')
    if not os.access(path.parent, os.W_OK):
        raise UserError(f'The folder "{path.parent}" is not writable')
