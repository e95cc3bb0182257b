"""`gothrough samples`."""

from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from pathlib import Path

import bpy

from ... import api, files
from ...blender.saving import save_copy
from ...errors import UserError
from ...library.samples import look_from_camera
from .base import Result, open_scene, require_writable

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
        files.make_folder(options.save)
        # All or none, since a second run would refuse to replace those that were saved.
        with ExitStack() as stack:
            for entry, path in zip(document, paths, strict=True):
                require_writable(path)
                _open_sample(entry["name"])
                save_copy(stack.enter_context(files.replacing(path)))
                entry["path"] = str(path)
    width = max(len(sample.name) for sample in found)
    return Result(document, "\n".join(f"{s.name:{width}}  {s.description}" for s in found))


def _open_sample(name: str) -> None:
    open_scene(name)
    for screen in bpy.data.screens:
        for area in screen.areas:
            if isinstance(area.spaces.active, bpy.types.SpaceView3D):
                look_from_camera(area.spaces.active)
