"""Reading Speakers: their sounds, how loud they are, and when they start."""

import math
from dataclasses import dataclass, fields
from functools import lru_cache
from pathlib import Path
from typing import Any

import aud  # pyright: ignore[reportMissingImports, reportMissingModuleSource]
import bpy
import numpy as np
from bpy.types import Object, Scene

from .. import files, texts
from ..core.audio import synthesis
from ..core.audio.ears import Emitter
from ..core.audio.mixing import Waveform
from ..errors import UserError
from ..settings import sound_settings
from .records import Fault
from .roles import ObjectRoles

#: In seconds. A longer file is cut here.
LONGEST_SOUND = 1200.0
_OWN = [each.name for each in fields(Emitter) if each.name != "model"]


@dataclass(frozen=True)
class SpeakerSound:
    """`strips` are the frames at which its sound strips start it."""

    waveform: Waveform
    repeat: str
    strips: list[float]


def speakers(roles: ObjectRoles) -> dict[int, Object]:
    return {key: obj for key, obj in roles.objects.items() if obj.type == "SPEAKER"}


def read_sounds(roles: ObjectRoles) -> tuple[dict[int, SpeakerSound], list[Fault]]:
    """The Speakers that have something to play, by key, and why others cannot play theirs."""
    found, faults = dict[int, SpeakerSound](), list[Fault]()
    for key, obj in speakers(roles).items():
        data: Any = obj.data
        tone, repeat = sound_settings.playing(data)
        try:
            if tone != "FILE":
                found[key] = SpeakerSound(synthesis.tone(tone), repeat, _strips(obj))
            elif data.sound is not None:
                found[key] = SpeakerSound(_waveform(data.sound), repeat, _strips(obj))
        except UserError as error:
            message = f"Speaker {texts.quoted(obj.name)} is silent: {error}"
            faults.append(Fault("MISSING_SOUND", message, key))
    return found, faults


def emitter(scene: Scene, speaker: Any) -> Emitter:
    values = {name: getattr(speaker, name) for name in _OWN}
    if any(map(math.isnan, values.values())):
        return Emitter(volume_max=0.0)
    return Emitter(**values, model=scene.audio_distance_model)


def _strips(obj: Object) -> list[float]:
    tracks = obj.animation_data.nla_tracks if obj.animation_data else ()
    return sorted(s.frame_start for track in tracks for s in track.strips if s.type == "SOUND")


def _waveform(sound: Any) -> Waveform:
    if sound.packed_file is not None:
        found = _unpacked(sound.packed_file.data)
    else:
        path = Path(bpy.path.abspath(sound.filepath, library=sound.library))
        try:
            status = path.stat()
        except (OSError, ValueError):
            raise UserError(f'its file "{sound.filepath}" is missing') from None
        found = _decoded_once(path, status.st_mtime_ns, status.st_size) if path.is_file() else None
    if found is None:
        raise UserError(f'its file "{sound.filepath}" is no sound that Blender can read')
    return found


@lru_cache(maxsize=16)
def _unpacked(data: bytes) -> Waveform | None:
    with files.scratch_folder() as folder:
        (folder / "sound").write_bytes(data)
        return _decoded(folder / "sound")


@lru_cache(maxsize=16)
def _decoded_once(path: Path, *_stamp: int) -> Waveform | None:
    return _decoded(path)


def _decoded(path: Path) -> Waveform | None:
    library: Any = aud
    try:
        sound = library.Sound(str(path)).limit(0.0, LONGEST_SOUND)
        rate, samples = sound.specs[0], sound.data()
    except (library.error, UnicodeError):
        return None
    if not (len(samples) and rate > 0.0):
        return None
    return Waveform(np.nan_to_num(samples.mean(axis=1), posinf=0.0, neginf=0.0), rate)
