"""Blender's `aud` module, which some builds lack, such as Debian's and the `bpy` 4.2 wheel."""

import importlib
import wave
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..core.audio.mixing import Waveform

try:
    aud: Any = importlib.import_module("aud")
except ImportError:
    aud = None


def open_device() -> Any:
    """None if there is none, or the preferences ask for none."""
    if aud is None or bpy.context.preferences.system.audio_device == "None":
        return None
    try:
        device = aud.Device()
    except aud.error:
        return None
    return device if device.rate > 0.0 else None


def decode(path: Path, most_seconds: float) -> Waveform | None:
    """A sound file in one channel, or None if it is none. Without `aud`, only WAV is one."""
    rate, samples = (_with_aud if aud else _from_wav)(path, most_seconds) or (0.0, ())
    if not (len(samples) and rate > 0.0):
        return None
    mono: Any = np.mean(samples, axis=1, dtype=np.float32)
    return Waveform(np.nan_to_num(mono, posinf=0.0, neginf=0.0), rate)


def _with_aud(path: Path, most_seconds: float) -> tuple[float, Any] | None:
    try:
        sound = aud.Sound(str(path)).limit(0.0, most_seconds)
        return sound.specs[0], sound.data()
    except (aud.error, UnicodeError):
        return None


def _from_wav(path: Path, most_seconds: float) -> tuple[float, Any] | None:
    try:
        with wave.open(str(path)) as sound:
            channels, width, rate = sound.getparams()[:3]
            data = sound.readframes(int(most_seconds * rate))
    except (wave.Error, EOFError, OSError, RuntimeError):
        return None
    whole = np.frombuffer(data, np.uint8, len(data) - len(data) % (channels * width))
    parts = whole.reshape(-1, channels, width)
    if width == 1:
        return rate, parts[..., 0] / np.float32(128.0) - 1.0
    return rate, (parts[..., -1].view(np.int8) + parts[..., -2] / np.float32(256.0)) / 128.0
