"""`gothrough render`."""

import re
import time
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import Any

import bpy

from ... import api, interrupts
from ...blender import libraries
from ...core.visibility.tree import MAX_DEPTH
from ...errors import UserError
from ...output import animation, soundtrack
from ...output.pictures import ENGINES, RenderSetup
from ...render.still import MAX_SIZE
from ...settings import bake_settings
from ...sync.cache import current_level
from .base import Result, add_scene, open_scene, require_other_file, require_writable, size

HELP = "draw a scene through its portals, as a picture, numbered pictures, a video or its sound"


def _frames(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*(-?\d{1,12})\s*(?:(?:-|–|\.\.)\s*(-?\d{1,12})\s*)?", text)
    if match is None:
        raise ArgumentTypeError(f'"{text}" is not a range of frames such as 1-250')
    return int(match[1]), int(match[2] or match[1])


def describe(parser: ArgumentParser) -> None:
    add_scene(parser)
    add = parser.add_argument
    add(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="OUT",
        help=".png, .exr, .jpg, .mp4 or .wav",
    )
    add("--engine", choices=ENGINES, default="fast", help="default: fast")
    add("--camera", metavar="NAME", help="default: the scene's camera, and its markers")
    add("--size", type=size, metavar="WxH", help=f"up to {MAX_SIZE} a side")
    add("--depth", type=int, metavar="N", help=f"portals deep, up to {MAX_DEPTH}")
    add("--frames", type=_frames, metavar="A-B", help="default for a video or #: the scene's")
    add("--recording", metavar="NAME", help="a recording in the file, to render as keyframes")
    add("--restart", action="store_true", help="do not go on from an interrupted run")


def run(options: Namespace) -> Result:
    output: Path = animation.checked_output(options.output, soundtrack.WAV)
    is_sound = output.suffix.lower() == soundtrack.WAV
    require_other_file(output, options.scene)
    require_writable(output)
    moves = bool(options.frames) or is_sound or animation.is_video(output) or "#" in output.stem
    if options.frames:
        animation.checked_frames(options.frames)
    open_scene(options.scene, animated=moves)
    if options.recording is not None:
        api.keyframe(options.recording, bake_settings.of(bpy.context.scene).smoothing)
    setup = RenderSetup.checked(
        _camera(options.camera), options.size, options.engine, options.depth
    )

    warnings = (*libraries.missing(), *(fault.message for fault in current_level().faults))
    if is_sound:
        return _sound(options, setup.camera, warnings)
    width, height = setup.size
    document = {"output": str(output), "engine": setup.engine, "width": width, "height": height}
    details, text = (_animation if moves else _still)(options, setup)
    warnings += tuple(details.pop("warnings", ()))
    return Result({**document, **details, "warnings": warnings}, text, warnings)


def _sound(
    options: Namespace, camera: bpy.types.Object | None, warnings: tuple[str, ...]
) -> Result:
    frames = animation.checked_frames(options.frames)
    track, seconds = soundtrack.of_frames(frames, camera)
    warnings += tuple(track.problems)
    if not (track.has_sound or track.problems):
        warnings += ("No Speaker plays in this scene, so the sound is silence",)
    with interrupts.watched():
        soundtrack.write_wav(options.output, track.render(seconds))
    document = {"output": str(options.output), "frames": len(frames), "seconds": seconds}
    document |= {"rate": soundtrack.RATE, "warnings": warnings}
    return Result(document, f"Wrote {options.output} ({seconds:.1f} s of sound)", warnings)


def _still(options: Namespace, setup: RenderSetup) -> tuple[dict[str, Any], str]:
    with setup.ready():
        frame = setup.write(options.output)
    details = {name: getattr(frame, name, None) for name in ("views", "triangles", "buffer_bytes")}
    views = f", {frame.views} views" if frame else ""
    return details, f"Wrote {options.output} ({setup.size[0]}×{setup.size[1]}{views})"


def _animation(options: Namespace, setup: RenderSetup) -> tuple[dict[str, Any], str]:
    job, said = animation.job_for(options.output, options.frames, setup), time.monotonic()

    def report(progress: animation.Progress) -> None:
        nonlocal said
        if time.monotonic() > said + 1.0 or progress.done == progress.total:
            said = time.monotonic()
            options.progress(str(progress))

    def say_what_is_kept() -> None:
        if job.done:
            options.progress(job.kept)

    with job.running(resume=not options.restart), interrupts.on_forced_exit(say_what_is_kept):
        resumed = job.done
        if resumed:
            options.progress(f"Going on from an interrupted run: {job.progress}")
        try:
            job.finish(report)
        except KeyboardInterrupt:
            say_what_is_kept()
            raise
    first, last, count = job.outputs[0], job.outputs[-1], len(job.frames)
    details = {"frames": count, "resumed": resumed, "files": list(map(str, job.outputs))}
    details["warnings"] = job.warnings
    names = first if first == last else f"{first} to {last.name}"
    frames = f"{count} frame{'s' * (count > 1)}"
    return details, f"Wrote {names} ({setup.size[0]}×{setup.size[1]}, {frames})"


def _camera(name: str | None) -> bpy.types.Object | None:
    cameras = {obj.name: obj for obj in bpy.context.scene.objects if obj.type == "CAMERA"}
    if name is not None and name not in cameras:
        known = ", ".join(f'"{other}"' for other in sorted(cameras)[:10]) or "none"
        raise UserError(f'There is no camera "{name}"; the scene has {known}')
    return None if name is None else cameras[name]
