"""Writing a file that any Blender renders with Cycles, one frame at a time and in any order."""

import errno
import json
import os
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

import bpy
from bpy.types import Scene

from ... import arguments, files, interrupts
from ...blender import compat, libraries, saving
from ...blender.overrides import overridden
from ...core.visibility.tree import MAX_DEPTH
from ...errors import UserError
from ...play import animated_crossings, timeline
from ...play.snapshots import is_playing
from ...poses import viewer
from ...settings import properties
from ..targets import checked_target
from . import packer, planning, rig, session, shutter
from .planning import Purpose
from .rig import PlanKeyframes

MOST_FRAMES = animated_crossings.MOST_FRAMES


def export(
    path: str | os.PathLike[str],
    depth: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> list[str]:
    """Write the current scene's frame range as a `.blend` that needs no add-on.

    Gives warnings about what another machine may render differently. `progress` is called with
    the number of frames done and the number of all.
    """
    scene, target = bpy.context.scene, checked_target(path, ".blend")
    session.require_cycles(scene)
    if depth is not None:
        depth = arguments.whole_number("depth", depth, 0, MAX_DEPTH)
    if is_playing() or bpy.app.is_job_running("RENDER"):
        raise UserError("The scene cannot be exported during Play, a simulation or a render")
    frames = range(scene.frame_start, scene.frame_end + 1)
    if len(frames) > MOST_FRAMES:
        raise UserError(f"The scene has {len(frames)} frames, past the limit of {MOST_FRAMES}")
    camera, now = viewer.choose_camera(scene), timeline.frame_of(scene)

    session.remove_generated()
    with interrupts.watched(), files.replacing(target) as part:
        with session.working_on(scene) as level, overridden() as overrides:
            animated_crossings.keep_unkeyed(overrides, level, scene)
            overrides.set(scene, camera=camera)
            overrides.set(scene.render, engine="CYCLES")
            warnings = libraries.missing()
            warnings += [problem.message for problem in level.faults]
            keyframes = PlanKeyframes(shutter.lead(scene))
            try:
                for done, frame in enumerate(frames, 1):
                    interrupts.check()
                    timeline.set_frame(scene, frame)
                    keyframes.add(frame, planning.plan_frame(scene, Purpose(depth=depth)))
                    if progress is not None:
                        progress(done, len(frames))
            finally:
                timeline.set_frame(scene, now)
            warnings += _warnings(scene, keyframes)
            _save(scene, keyframes, part)
        interrupts.check()
        if bpy.utils.blend_paths(packed=False):
            warnings += [f'"{name}" could not be packed into the file' for name in _pack(part)]
    return warnings


def _save(scene: Scene, keyframes: PlanKeyframes, path: Path) -> None:
    had_settings = properties.has_settings(scene)
    try:
        with overridden() as overrides:
            # Where the add-on is installed, Play replaces the keyframes with the live set-up.
            overrides.set(properties.scene_settings(scene).cycles, enabled=True)
            overrides.keep(properties.scene_settings(scene), "format_version")
            keyframes.build(scene, overrule_keys=True)
            rig.roots()[0][session.EXPORTED] = True
            bpy.context.view_layer.update()
            saving.save_copy(path)
    finally:
        rig.remove_all()
        if not had_settings:
            scene.property_unset("gothrough")
        bpy.context.view_layer.update()


def _pack(path: Path) -> list[str]:
    """Gives the files that are still outside."""
    command = compat.script_command(packer.__file__)
    done = subprocess.run([*command, str(path)], capture_output=True, check=False)
    # Ctrl+C reaches the second Blender too.
    interrupts.check()
    said = done.stdout.decode(errors="replace").splitlines()
    reports = [line.removeprefix(packer.MARK) for line in said if line.startswith(packer.MARK)]
    if not reports:
        why = done.stderr.decode(errors="replace").strip().splitlines() or ["no reason given"]
        failure = why[-1].removeprefix("Error: ")
        raise OSError(errno.EIO, f"its images and libraries could not be packed ({failure})")
    files.require_whole(path, ".blend")
    return json.loads(reports[-1])


def _warnings(scene: Scene, keyframes: PlanKeyframes) -> Iterator[str]:
    if scene.render.is_movie_format:
        yield "The output is a video, which a farm cannot split; choose an image format"
    for name in sorted({block.name for block in keyframes.overridden if block.library}):
        yield f'"{name}" is linked from another file, so portals cannot change it; make it local'
    for image in bpy.data.images:
        if image.is_dirty and image.users:
            yield f'Image "{image.name}" has unsaved changes, which are not in the file'
    world = scene.rigidbody_world
    if world is not None and world.enabled and not world.point_cache.is_baked:
        yield "The rigid bodies are not baked, so a frame cannot be rendered alone"
    for obj in scene.objects:
        caches = [getattr(m, "point_cache", None) for m in obj.modifiers]
        caches += [s.point_cache for s in obj.particle_systems if s.settings.type == "EMITTER"]
        if any(cache and not cache.is_baked for cache in caches):
            yield f'The physics of "{obj.name}" is not baked, so a frame cannot be rendered alone'
        drivers = (
            [curve.driver for curve in obj.animation_data.drivers] if obj.animation_data else []
        )
        if any(d.type == "SCRIPTED" and not d.is_simple_expression for d in drivers):
            yield f'"{obj.name}" has a Python driver, which runs only with script auto-run'
