"""Adding a sound, whose gains change over time, to a stereo track."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..geometry.maps import Array
from .ears import CROSSOVER

Samples = NDArray[np.float32]
_BLOCK = 1 << 16


@dataclass(frozen=True, eq=False)
class Waveform:
    """A sound in one channel, `rate` samples a second."""

    samples: Samples
    rate: float

    @property
    def seconds(self) -> float:
        return len(self.samples) / self.rate


def pole(rate: float) -> float:
    """The low band is `y[n] = (1 - pole) * x[n] + pole * y[n - 1]`."""
    return math.exp(-2.0 * math.pi * CROSSOVER / rate)


def low_band(sound: Waveform, loops: bool) -> Samples:
    keep = pole(sound.rate)
    kernel = (1.0 - keep) * keep ** np.arange(math.ceil(-12.0 / math.log(keep)))
    padded = np.pad(sound.samples, (len(kernel) - 1, 0), "wrap" if loops else "constant")
    return np.convolve(padded, kernel.astype(np.float32), "valid")


def weights(gains: Array) -> Array:
    """From the gains of the two bands, those of the low band and of the whole sound."""
    return np.stack((gains[..., 0, :] - gains[..., 1, :], gains[..., 1, :]), axis=-2)


def add(
    track: Samples,
    rate: float,
    sound: Waveform,
    span: tuple[float, float],
    loops: bool,
    times: Array,
    gains: Array,
    pitches: Array,
) -> None:
    """Play a sound from the start of `span`, which may be before the track, at most to its end.

    `gains` and `pitches` have a row for each of `times`, and are linear between those.
    """
    count, mix = len(sound.samples), weights(gains)
    end = span[1] if loops else min(span[1], span[0] + sound.seconds / pitches.min())
    first, last = max(math.ceil(span[0] * rate), 0), math.ceil(min(end * rate, len(track)))
    if first >= last or not mix.any():
        return
    bands = low_band(sound, loops), sound.samples
    place = (first / rate - span[0]) * sound.rate * float(np.interp(span[0], times, pitches))
    for start in range(first, last, _BLOCK):
        now = np.arange(start, min(start + _BLOCK, last)) / rate
        steps = np.interp(now, times, pitches) * (sound.rate / rate)
        places = place + np.cumsum(steps) - steps
        place += float(steps.sum())
        rows = places.astype(np.int64)
        share, is_on = places - rows, loops | (rows < count)
        for band, samples in enumerate(bands):
            wave = samples[rows % count] * (1.0 - share) + samples[(rows + 1) % count] * share
            for ear in range(2):
                loudness = np.interp(now, times, mix[:, band, ear]) * is_on
                track[start : start + len(now), ear] += wave * loudness
