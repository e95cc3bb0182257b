"""Adding Speakers."""

import os
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Object
from mathutils import Matrix

from .. import arguments
from ..blender import units
from ..blender.convert import to_matrix
from ..core.audio.synthesis import TONES
from ..errors import UserError
from ..settings import sound_settings
from . import build


def _is_file(path: object) -> bool:
    try:
        return isinstance(path, str | os.PathLike) and Path(path).is_file()
    except OSError:
        return False


def add_speaker(
    matrix: Matrix,
    sound: str | os.PathLike[str] = "BELL",
    *,
    volume: float = 1.0,
    loop: bool | None = None,
    name: str = "Speaker",
) -> Object:
    """A Speaker that plays a built-in sound, or the file at a path.

    With `loop` None it loops unless a rule plays it.
    """
    to_world = arguments.placement("matrix", matrix)
    volume = arguments.number("volume", volume, 0.0, 1.0)
    if not isinstance(name, str):
        raise UserError(f"name must be some text, not {name!r}")
    is_built_in = isinstance(sound, str) and sound in TONES
    if not (is_built_in or _is_file(sound)):
        raise UserError(f"sound must be a file or one of {', '.join(TONES)}, not {sound!r}")
    data: Any = bpy.data.speakers.new(name)
    data.volume, data.distance_reference = volume, units.metre()
    settings = sound_settings.of_speaker(data)
    settings.repeat = "AUTO" if loop is None else "LOOP" if loop else "ONCE"
    if is_built_in:
        settings.tone = sound
    else:
        data.sound = bpy.data.sounds.load(str(Path(sound).absolute()), check_existing=True)
    return build.new_object(name, data, to_matrix(to_world))
