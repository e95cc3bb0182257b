"""What each command of the command line does. Each gives its JSON document and its text."""

import os
from argparse import Namespace
from dataclasses import asdict, dataclass
from pathlib import Path

import bpy

from . import api
from .bench import chart, suite, table
from .png import write_png
from .samples import look_from_camera
from .scene import arguments


@dataclass(frozen=True)
class Result:
    document: object
    text: str
    warnings: tuple[str, ...] = ()


def samples(options: Namespace) -> Result:
    found = api.samples()
    document = [{"name": sample.name, "description": sample.description} for sample in found]
    if options.save is not None:
        paths = [options.save / f"{sample.name}.blend" for sample in found]
        for path in paths:
            if path.exists():
                raise ValueError(f'"{path}" already exists; choose another folder or remove it')
        options.save.mkdir(parents=True, exist_ok=True)
        for entry, path in zip(document, paths, strict=True):
            _save_sample(entry["name"], path)
            entry["path"] = str(path)
    width = max(len(sample.name) for sample in found)
    return Result(document, "\n".join(f"{s.name:{width}}  {s.description}" for s in found))


def _save_sample(name: str, path: Path) -> None:
    _require_writable(path)
    open_scene(name)
    for screen in bpy.data.screens:
        for area in screen.areas:
            if isinstance(area.spaces.active, bpy.types.SpaceView3D):
                look_from_camera(area.spaces.active)
    try:
        bpy.ops.wm.save_as_mainfile(filepath=str(path.absolute()), copy=True, compress=True)
    except RuntimeError as error:
        raise ValueError(f'Cannot write "{path}": {_reason(error)}') from None


def render(options: Namespace) -> Result:
    output: Path = options.output
    if output.suffix.lower() != ".png":
        raise ValueError(f'The output "{output}" must be a .png file')
    if output.exists() and Path(options.scene).exists() and output.samefile(options.scene):
        raise ValueError(f'The output "{output}" is the input file')
    _require_writable(output)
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


def bench(options: Namespace) -> Result:
    if options.chart is not None:
        if options.chart.suffix.lower() != ".svg":
            raise ValueError(f'The chart "{options.chart}" must be an .svg file')
        _require_writable(options.chart)
    for path in (options.floor_plan, options.model):
        if path is not None and not path.is_file():
            raise ValueError(f'The file "{path}" does not exist')
    if options.model is not None and options.floor_plan is None:
        raise ValueError("--model furnishes the floor plan, so it needs --floor-plan")
    frames = arguments.whole_number("--frames", options.frames, 1, 1000)
    results = suite.run(options.size, frames, options.floor_plan, options.model, options.progress)
    if options.chart is not None:
        options.chart.write_text(chart.svg(results), encoding="utf-8")
    return Result(asdict(results), table.text(results))


def open_scene(scene: str) -> None:
    """Open a `.blend` file with its scripts off, or build a sample in an empty file."""
    names = [sample.name for sample in api.samples()]
    path = Path(scene)
    if scene in names:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        empty = bpy.context.scene
        api.load_sample(scene)
        bpy.data.scenes.remove(empty)
    elif path.is_dir():
        raise ValueError(f'"{scene}" is a folder, not a .blend file')
    elif path.exists():
        try:
            bpy.ops.wm.open_mainfile(filepath=str(path.absolute()), use_scripts=False)
        except RuntimeError as error:
            raise ValueError(f'Cannot read "{scene}": {_reason(error)}') from None
    elif path.suffix or len(path.parts) > 1:
        raise ValueError(f'The file "{scene}" does not exist')
    else:
        raise ValueError(f'"{scene}" is not a file or a sample; the samples are {", ".join(names)}')


def _camera(name: str | None) -> bpy.types.Object | None:
    cameras = {obj.name: obj for obj in bpy.context.scene.objects if obj.type == "CAMERA"}
    if name is not None and name not in cameras:
        known = ", ".join(f'"{other}"' for other in sorted(cameras)[:10]) or "none"
        raise ValueError(f'There is no camera "{name}"; the scene has {known}')
    return None if name is None else cameras[name]


def _require_writable(path: Path) -> None:
    if path.is_dir():
        raise ValueError(f'The output "{path}" is a folder')
    if not path.parent.is_dir():
        raise ValueError(f'The folder "{path.parent}" does not exist')
    if not os.access(path.parent, os.W_OK):
        raise ValueError(f'The folder "{path.parent}" is not writable')


def _reason(error: RuntimeError) -> str:
    return str(error).strip().splitlines()[0].removeprefix("Error: ")
