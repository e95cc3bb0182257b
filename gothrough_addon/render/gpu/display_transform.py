"""How scene-linear colours become the ones that are displayed."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from gpu.types import Buffer, GPUShader, GPUTexture
from mathutils import Color

from ...sync.records import Colour
from .. import colour_settings
from ..colour_settings import ColourSettings


class ColourLut:
    """A 3D lookup table from scene-linear to display colours."""

    def __init__(self, of: ColourSettings) -> None:
        self.colours = colour_settings.bake(of)

    @cached_property
    def texture(self) -> GPUTexture:
        texels: Any = np.insert(self.colours, 3, 1.0, axis=3).ravel()
        size = (colour_settings.SIDE,) * 3
        return GPUTexture(size, format="RGBA8", data=Buffer("FLOAT", texels.size, texels))

    def look_up(self, linear: Colour) -> Colour:
        places = np.log2(np.maximum(linear, 0.0) * 255.0 + 1.0) * colour_settings.STEPS
        found = self.colours
        for place in np.minimum(places, colour_settings.SIDE - 1.001)[::-1].tolist():
            low, share = int(place), place % 1.0
            found = found[low] * (1.0 - share) + found[low + 1] * share
        return tuple(found.tolist())


@dataclass(frozen=True)
class DisplayTransform:
    """Exposure and view transform.

    With no `table` the view transform is Standard.

    Glass must be blended before the view transform, so one that is `linear` leaves colours as they
    are, in deeper buffers, until the finished picture is developed.
    """

    exposure: float
    table: ColourLut | None = None
    linear: bool = False

    @property
    def flags(self) -> tuple[str, ...]:
        """The variant of `shown` in `colour.glsl`."""
        return ("LINEAR_OUT",) if self.linear else ("COLOUR_LUT",) if self.table else ()

    @property
    def final(self) -> "DisplayTransform":
        return replace(self, linear=False)

    def bind(self, shader: GPUShader) -> None:
        if self.table and not self.linear:
            shader.uniform_sampler("colour_lut", self.table.texture)

    def shown(self, colour: Colour) -> Colour:
        """What a canvas holds for a colour of the scene."""
        red, green, blue = (c * self.exposure for c in colour)
        if self.linear:
            return red, green, blue
        if self.table:
            return self.table.look_up((red, green, blue))
        clipped = Color([min(c, 1.0) for c in (red, green, blue)])
        red, green, blue = clipped.from_scene_linear_to_srgb()[:]
        return red, green, blue


class ColourLuts:
    """The tables of the last few colour settings, since making one takes a tenth of a second."""

    _MOST = 4

    def __init__(self) -> None:
        self._known: dict[ColourSettings, ColourLut] = {}

    def has(self, wanted: ColourSettings) -> bool:
        return wanted.is_standard or wanted in self._known

    def get(self, wanted: ColourSettings) -> ColourLut | None:
        if wanted.is_standard:
            return None
        table = self._known[wanted] = self._known.pop(wanted, None) or ColourLut(wanted)
        if len(self._known) > self._MOST:
            del self._known[next(iter(self._known))]
        return table

    def clear(self) -> None:
        self._known.clear()
