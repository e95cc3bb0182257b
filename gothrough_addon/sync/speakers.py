"""Reading Speakers: their sounds, how loud they are, and when they start."""

import math
from dataclasses import dataclass, fields
from functools import lru_cache
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Object, Scene

from .. import files, texts
from ..blender import audio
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
        kind = "that Blender can read" if audio.aud else "in WAV, as a Blender without aud needs"
        raise UserError(f'its file "{sound.filepath}" is no sound {kind}')
    return found


@lru_cache(maxsize=16)
def _unpacked(data: bytes) -> Waveform | None:
    with files.scratch_folder() as folder:
        (folder / "sound").write_bytes(data)
        return audio.decode(folder / "sound", LONGEST_SOUND)


@lru_cache(maxsize=16)
def _decoded_once(path: Path, *_stamp: int) -> Waveform | None:
    return audio.decode(path, LONGEST_SOUND)
