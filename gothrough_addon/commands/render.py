"""`gothrough render`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import bpy

from .. import api
from ..png import write_png
from ..render.still import ENGINES, MAX_SIZE
from ..space.tree import MAX_DEPTH
from .base import Result, add_scene, open_scene, require_other_file, require_writable, size

HELP = "draw a scene through its portals"


def describe(parser: ArgumentParser) -> None:
    add_scene(parser)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.png")
    parser.add_argument("--engine", choices=ENGINES, default="fast", help="default: fast")
    parser.add_argument("--camera", metavar="NAME", help="default: the scene's camera")
    parser.add_argument("--size", type=size, metavar="WxH", help=f"up to {MAX_SIZE} a side")
    parser.add_argument("--depth", type=int, metavar="N", help=f"portals deep, up to {MAX_DEPTH}")


def run(options: Namespace) -> Result:
    output: Path = options.output
    if output.suffix.lower() != ".png":
        raise ValueError(f'The output "{output}" must be a .png file')
    require_other_file(output, options.scene)
    require_writable(output)
    open_scene(options.scene)
    frame = api.render(_camera(options.camera), options.size, options.engine, options.depth)
    write_png(output, frame.pixels)

    height, width, _ = frame.pixels.shape
    warnings = tuple(problem.message for problem in api.broken_portals())
    document = {
        "output": str(output),
        "engine": options.engine,
        "width": width,
        "height": height,
        "views": frame.views,
        "triangles": frame.triangles,
        "buffer_bytes": frame.buffer_bytes,
        "warnings": warnings,
    }
    return Result(document, f"Wrote {output} ({width}×{height}, {frame.views} views)", warnings)


def _camera(name: str | None) -> bpy.types.Object | None:
    cameras = {obj.name: obj for obj in bpy.context.scene.objects if obj.type == "CAMERA"}
    if name is not None and name not in cameras:
        known = ", ".join(f'"{other}"' for other in sorted(cameras)[:10]) or "none"
        raise ValueError(f'There is no camera "{name}"; the scene has {known}')
    return None if name is None else cameras[name]
