"""`gothrough samples`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import bpy

from ... import api
from ...errors import UserError
from ...library.samples import look_from_camera
from .base import Result, open_scene, reason, require_writable

HELP = "list the sample worlds"


def describe(parser: ArgumentParser) -> None:
    parser.add_argument("--save", type=Path, metavar="DIR", help="write each as a .blend file")


def run(options: Namespace) -> Result:
    found = api.samples()
    document = [{"name": sample.name, "description": sample.description} for sample in found]
    if options.save is not None:
        paths = [options.save / f"{sample.name}.blend" for sample in found]
        for path in paths:
            if path.exists():
                raise UserError(f'"{path}" already exists; choose another folder or remove it')
        options.save.mkdir(parents=True, exist_ok=True)
        for entry, path in zip(document, paths, strict=True):
            _save_sample(entry["name"], path)
            entry["path"] = str(path)
    width = max(len(sample.name) for sample in found)
    return Result(document, "\n".join(f"{s.name:{width}}  {s.description}" for s in found))


def _save_sample(name: str, path: Path) -> None:
    require_writable(path)
    open_scene(name)
    for screen in bpy.data.screens:
        for area in screen.areas:
            if isinstance(area.spaces.active, bpy.types.SpaceView3D):
                look_from_camera(area.spaces.active)
    try:
        bpy.ops.wm.save_as_mainfile(filepath=str(path.absolute()), copy=True, compress=True)
    except RuntimeError as error:
        raise UserError(f'Cannot write "{path}": {reason(error)}') from None
