"""The sky as light from all round: on matte surfaces, and in reflections."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from gpu.types import Buffer, GPUTexture

from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...sync.records import Colour

PANORAMA = 256, 128
#: The roughness of each blurred panorama after the sharp one.
_BLURS = 0.25, 0.5, 0.75, 1.0


class SkyLight:
    """`ambient` is what a white surface shows: three colours, for the powers of its normal's Z.

    Only height counts there, so that a door which turns the world leaves no seam in this light.
    """

    def __init__(self, colour: Colour) -> None:
        self.ambient = maps.array((colour, (0, 0, 0), (0, 0, 0)))
        self.panorama: Array | None = None

    @classmethod
    def of(cls, panorama: Any) -> Self:
        """From scene-linear colours by latitude and longitude."""
        light = cls((0.0, 0.0, 0.0))
        light.panorama = np.clip(np.nan_to_num(maps.array(panorama)), 0.0, 6e4)
        latitudes = _latitudes(len(panorama))
        z, areas = np.sin(latitudes), np.cos(latitudes) / np.cos(latitudes).sum()
        # The first three zonal harmonics, with a cosine's weights (Ramamoorthi and Hanrahan, 2001).
        harmonics = np.array((z**0, 2.0 * z, 0.625 * (3.0 * z**2 - 1.0))) * areas
        mean, slope, bulge = harmonics @ light.panorama.mean(axis=1)
        light.ambient = maps.array((mean - bulge / 2.0, slope, 1.5 * bulge))
        return light

    @property
    def blurred(self) -> Array:
        """The RGBA texels of `sky_map` in `gloss.glsl`."""
        assert self.panorama is not None
        height, width = len(self.panorama) // 2, self.panorama.shape[1] // 2
        halved = self.panorama.reshape(height, 2, width, 2, 3).mean(axis=(1, 3))
        blurred = (_blurred(halved, each).repeat(2, 0).repeat(2, 1) for each in _BLURS)
        return np.insert(np.concatenate((self.panorama, *blurred)), 3, 1.0, axis=2)

    @cached_property
    def reflections(self) -> GPUTexture:
        stack: Any = self.blurred
        data = Buffer("FLOAT", stack.size, stack.astype(np.float32).ravel())
        return GPUTexture(stack.shape[1::-1], format="RGBA16F", data=data)


def _latitudes(rows: int) -> Array:
    return ((np.arange(rows) + 0.5) / rows - 0.5) * np.pi


def _blurred(panorama: Array, roughness: float) -> Array:
    """By a GGX lobe, which is the same at every longitude, so that part is a convolution."""
    height, width = panorama.shape[:2]
    sines, cosines = np.sin(_latitudes(height)), np.cos(_latitudes(height))
    around = np.cos(np.arange(width) * (2.0 * np.pi / width))
    facing = np.outer(sines, sines)[:, :, None] + np.outer(cosines, cosines)[:, :, None] * around
    lobe = np.maximum(facing, 0.0) / (1.0 + (roughness**4 - 1.0) * (1.0 + facing) / 2.0) ** 2
    lobe *= cosines[:, None]
    lobe /= lobe.sum(axis=(1, 2), keepdims=True)
    spectrum = np.einsum("abf,bfc->afc", np.fft.rfft(lobe).real, np.fft.rfft(panorama, axis=1))
    return np.maximum(np.fft.irfft(spectrum, width, axis=1), 0.0)
