"""Reading Blender lights."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..blender import compat
from ..core.geometry import maps
from ..core.geometry.maps import Array
from .records import Lamp

#: A lamp ends where it would add less than this to a white surface.
_FAINTEST = 0.004
#: An axis that is shorter than this has been scaled to nothing.
_SHORTEST = 1e-9


def read_lamp(light: Any, to_world: Array) -> Lamp | None:
    x, y, z = np.linalg.norm(to_world[:3, :3], axis=0).tolist()
    # As in Cycles, a lamp needs only the axes that give it a direction or a size.
    needed = {"POINT": (), "SUN": (z,), "AREA": (x, y)}.get(light.type, (x, y, z))
    colour = compat.lamp_colour(light)
    is_lit = light.energy > 0.0 and math.isfinite(light.energy + sum(colour))
    if not is_lit or min(needed, default=1.0) < _SHORTEST:
        return None
    lamp = Lamp(light.type, _frame(to_world), (0, 0, 0), math.inf, light.use_shadow)
    # Watts spread over a sphere, or by a cosine for an area lamp; a matte surface returns 1/π.
    spread, surface = 1.0, 1.0
    if light.type == "AREA":
        width, height = _sides(light, x, y)
        lamp = replace(lamp, extent=(width / 2, height / 2), angle=max(light.spread, 0.02) / 2)
        spread, surface = math.pi, width * height
    elif light.type != "SUN":
        lamp = replace(lamp, radius=light.shadow_soft_size)
        spread, surface = 4.0 * math.pi, 4.0 * (math.pi * lamp.radius**2 or 1.0)
    if light.type == "SPOT":
        lamp = replace(
            lamp, extent=(x / z, y / z), angle=light.spot_size / 2, blend=light.spot_blend
        )

    power = light.energy * (1.0 if compat.lamp_is_normalised(light) else surface)
    red, green, blue = (c * power / (spread * math.pi) for c in colour)
    brightest = max(red, green, blue)
    if light.type != "SUN":
        focus = math.sin(lamp.angle) if light.type == "AREA" else 1.0
        natural = math.sqrt(max(brightest, 0.0) / _FAINTEST) / focus + max(lamp.extent)
        lamp = replace(lamp, reach=light.cutoff_distance if light.use_custom_distance else natural)
    return replace(lamp, strength=(red, green, blue)) if min(brightest, lamp.reach) > 0.0 else None


def _frame(to_world: Array) -> Array:
    """A lamp's axes with no scale. Those that are scaled to nothing follow from the others."""
    x, y, z = to_world[:3, :3].T
    if maps.length(z) < _SHORTEST:
        z = maps.cross(x, y)
        z = z if z.any() else maps.IDENTITY[:3, 2]
    z = maps.unit(z)
    if maps.length(maps.cross(y, z)) < _SHORTEST:
        y = maps.across(z)[0]
    return maps.without_scale(maps.frame(x, y, z, to_world[:3, 3]))


def _sides(light: Any, x: float, y: float) -> tuple[float, float]:
    """A round lamp counts as the rectangle of the same area."""
    height = light.size_y if light.shape in {"RECTANGLE", "ELLIPSE"} else light.size
    share = math.sqrt(math.pi) / 2.0 if light.shape in {"DISK", "ELLIPSE"} else 1.0
    return light.size * x * share, height * y * share
