"""Reading Blender lights."""

import math
from typing import Any

from ..space import maps
from ..space.maps import Array
from .records import Lamp

#: A lamp ends where it would add less than this to a white surface.
_FAINTEST = 0.004
_ALL_ROUND = (-2.0, -1.5)


def read_lamp(light: Any, to_world: Array) -> Lamp | None:
    if maps.length(to_world[:3, 2]) < 1e-9 or light.energy <= 0.0:
        return None
    # Watts spread over a sphere, or by a cosine for an area lamp; a matte surface returns 1/π.
    spread = {"SUN": 1.0, "AREA": math.pi}.get(light.type, 4.0 * math.pi)
    power = light.energy * 2.0 ** getattr(light, "exposure", 0.0) / (spread * math.pi)
    red, green, blue = (channel * power for channel in light.color)

    reach = math.sqrt(max(red, green, blue) / _FAINTEST)
    if light.type == "SUN":
        reach = math.inf
    elif light.use_custom_distance:
        reach = light.cutoff_distance
    if reach <= 0.0:
        return None

    cone = (0.0, 1.0) if light.type == "AREA" else _ALL_ROUND
    if light.type == "SPOT":
        edge = math.cos(light.spot_size / 2.0)
        cone = (edge, edge + max((1.0 - edge) * light.spot_blend, 1e-4))
    radius = light.size / 2.0 if light.type == "AREA" else light.shadow_soft_size
    direction = -maps.unit(to_world[:3, 2])
    return Lamp(light.type, to_world[:3, 3], direction, (red, green, blue), reach, radius, cone)
