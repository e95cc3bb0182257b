"""The scene that a participant works in: opened clean, and kept on disk in case of a crash."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import bpy
from bpy.types import Scene, SpaceView3D
from mathutils import Euler, Vector

from ... import api, files
from ...blender import saving
from ...errors import UserError
from ...library.samples import look_from_camera
from ...settings import properties
from ...sync.cache import current_level
from ...sync.level import Level
from ..protocol import Study, Task
from . import goals

#: A custom property that marks the study's scene, and holds each task's count at the start.
_MARK = "gothrough_study"


@contextmanager
def in_window() -> Iterator[None]:
    """Timers have no window, and nor has an operator once it has loaded a file."""
    window = bpy.context.window or bpy.context.window_manager.windows[0]
    with bpy.context.temp_override(window=window):
        yield


def new_file(keep_layout: bool = False) -> None:
    """An empty file with no name, so that a participant cannot save over anybody's work."""
    bpy.ops.wm.read_homefile(use_empty=True, load_ui=not keep_layout)


def scene() -> Scene | None:
    """The study's scene, if this file has it."""
    return next((one for one in (bpy.context.scene, *bpy.data.scenes) if _MARK in one), None)


def is_shown() -> bool:
    return _MARK in bpy.context.scene


def is_edited(level: Level, task: Task, index: int) -> bool:
    return goals.count(level, task) > bpy.context.scene[_MARK][index]


def mark(counts: list[int]) -> None:
    """Make the current scene the study's."""
    bpy.context.scene[_MARK] = counts


@contextmanager
def opening(level: str, scene_name: str | None, from_above: bool = False) -> Iterator[None]:
    """Open a sample, or a scene of a `.blend`, in a new file. The block makes it ready."""
    # What can be refused without closing the open file, is.
    is_file = level.lower().endswith(".blend")
    if not is_file and level not in [sample.name for sample in api.samples()]:
        raise UserError(f'The level "{level}" is not a .blend file or a sample\'s name')
    if is_file and not Path(level).is_file():
        raise UserError(f'The level "{level}" does not exist')
    new_file(keep_layout=True)
    with in_window():
        others = list(bpy.data.scenes)
        if is_file:
            _append(Path(level), scene_name)
        else:
            # Participants work in Blender's own shading, as they would on a level of their own.
            properties.scene_settings(api.load_sample(level)).light.in_viewport = False
        bpy.data.batch_remove(others)
        # Any earlier, this would leave an appended scene's matrices unset.
        bpy.context.view_layer.update()
        yield
        _look(from_above)
        mark_undo("Open the Level")


def open_level(study: Study, kept: Path | None = None) -> None:
    """In a new file: the scene that was `kept`, or else the study's level as it starts."""
    source = (study.level, study.scene) if kept is None else (str(kept), None)
    with opening(*source, from_above=study.bare):
        if kept is None:
            if study.bare:
                _strip()
            goals.verify(level := current_level(), study)
            counts = [
                goals.count(level, task) if task.done in goals.EDITS else 0 for task in study.task
            ]
            mark([*counts, 0])


def show_overlays(is_on: bool) -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            if isinstance(space := area.spaces.active, SpaceView3D):
                space.overlay.show_overlays = is_on


def mark_undo(name: str) -> None:
    if not bpy.app.background:
        bpy.ops.ed.undo_push(message=name)


def _append(path: Path, name: str | None) -> None:
    try:
        with bpy.data.libraries.load(str(path)) as (source, target):  # pyright: ignore
            names = list(source.scenes)
            target.scenes = [one for one in names if name == one or (names == [one] and not name)]
    except OSError:
        raise UserError(f'The level "{path}" is not a .blend file that opens here') from None
    if not target.scenes:
        choices = ", ".join(f'"{one}"' for one in names)
        raise UserError(f'The study must say which scene of "{path}" to use: {choices}')
    bpy.context.window.scene = target.scenes[0]


def _strip() -> None:
    """Take away what the participant is to make."""
    for obj in list(bpy.context.scene.objects):
        if properties.is_portal(obj):
            bpy.data.objects.remove(obj)
        elif properties.has_settings(obj):
            properties.traveller(obj).enabled = properties.renderer(obj).enabled = False
    bpy.context.view_layer.update()


def _look(from_above: bool) -> None:
    objects = bpy.context.scene.objects
    corners = [o.matrix_world @ Vector(c) for o in objects if o.type == "MESH" for c in o.bound_box]
    for area in bpy.context.window.screen.areas:
        space = area.spaces.active
        if not isinstance(space, SpaceView3D):
            continue
        if not from_above and any(obj.type == "CAMERA" for obj in objects):
            look_from_camera(space)
        elif corners:
            low, high = (Vector(list(map(end, zip(*corners, strict=True)))) for end in (min, max))
            view, size = space.region_3d, (high - low).length
            view.view_perspective, view.view_distance = "PERSP", 1.5 * size
            # Aimed to the right of the middle, since the sidebar covers that side.
            view.view_location = (low + high) / 2.0 + Vector((0.2 * size, 0.0, 0.0))
            view.view_rotation = Euler((math.radians(35.0), 0.0, 0.0)).to_quaternion()


def kept_path(code: str) -> Path:
    """Apart from the results, since a `.blend` may hold the paths of its images."""
    folder = bpy.utils.user_resource("DATAFILES", path="gothrough/unfinished-studies")
    return Path(folder) / f"{code}.blend"


def keep(code: str) -> None:
    path = kept_path(code)
    bpy.context.view_layer.update()
    files.make_folder(path.parent)
    with files.replacing(path, is_autosave=True) as part:
        saving.save_blocks(part, {bpy.context.scene}, path_remap="ABSOLUTE")


def discard(code: str) -> None:
    for path in files.with_leftovers(kept_path(code)):
        path.unlink(missing_ok=True)
