"""Sounds that need no file. Each is a sum of sine waves that die away, and can be looped."""

import math
from functools import cache

import numpy as np

from .mixing import Waveform

RATE = 48_000
_ATTACK, _RELEASE, _PEAK = 0.003, 0.02, 0.7

#: When a partial starts, its frequency, its amplitude, and the seconds in which it falls to 1/e.
Partial = tuple[float, float, float, float]


def _struck(start: float, pitch: float, decay: float, *ratios: float) -> list[Partial]:
    return [(start, pitch * r, 1.0 / n, decay / n**0.5) for n, r in enumerate(ratios, 1)]


def _tune(beat: float, decay: float, *semitones: int) -> list[Partial]:
    notes = ((n * beat, 523.25 * 2.0 ** (step / 12.0)) for n, step in enumerate(semitones))
    return [partial for note in notes for partial in _struck(*note, decay, 1.0, 2.0, 4.1)]


def _thud(pitch: float, decay: float) -> list[Partial]:
    return _struck(0.0, pitch, decay, *(1.37**n for n in range(14)))


#: Each one's seconds and partials.
TONES: dict[str, tuple[float, list[Partial]]] = {
    "BELL": (2.5, _struck(0.0, 440.0, 0.7, 1.0, 2.0, 2.4, 3.0, 4.2, 5.4)),
    "CHIME": (1.5, _tune(0.11, 0.3, 0, 4, 7, 12)),
    "MUSIC": (4.8, _tune(0.3, 0.25, 0, 7, 4, 9, 7, 2, 4, -3, 0, 4, 12, 9, 7, 2, 0)),
    "HUM": (1.0, _struck(0.0, 110.0, math.inf, 1.0, 2.0, 3.0, 5.0, 8.0, 13.0, 21.0)),
    "BEEP": (0.8, _struck(0.0, 880.0, 0.08, 1.0, 3.0)),
    "BUZZ": (0.6, _struck(0.0, 98.0, 0.3, *range(1, 24, 2))),
    "STEP": (0.2, _thud(75.0, 0.035)),
    "KNOCK": (0.4, _thud(130.0, 0.06)),
}


@cache
def tone(name: str) -> Waveform:
    seconds, partials = TONES[name]
    times = np.arange(round(seconds * RATE)) / RATE
    wave = np.zeros(len(times))
    for start, frequency, amplitude, decay in partials:
        age = np.maximum(times - start, 0.0)
        part = amplitude * np.sin(2.0 * math.pi * frequency * age)
        if decay < math.inf:
            edges = np.minimum(np.minimum(age / _ATTACK, (seconds - times) / _RELEASE), 1.0)
            part *= np.exp(-age / decay) * edges
        wave += part
    return Waveform((wave * (_PEAK / np.abs(wave).max())).astype(np.float32), RATE)
