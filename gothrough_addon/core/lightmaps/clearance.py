"""How far each texel's light reaches along its surface before a wall or a portal stands on that.

One floor runs under many walls. Plain filtering would carry light through any that is thinner than
a texel, and would draw a line on a threshold.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..geometry.maps import Array
from .obstacles import Obstacles
from .surfaces import Rows

#: In texels: the clearance where nothing is in the way.
CLEAR = 64.0
#: In texels: how far walls are looked for, and how far off its centre a texel may be measured.
_FARTHEST, _NEAR_CENTRE = 4.0, 0.2


def measure(
    obstacles: Sequence[Obstacles],
    sectors: Rows,
    points: Array,
    normals: Array,
    steps: Array,
    offsets: Array,
) -> Array:
    """In texels, towards +X, +Y, -X and -Y of the image.

    `steps` lead to the next texel in X and in Y, and `offsets` from each centre to its point.
    """
    found = np.full((len(points), 4), np.inf)
    for sector, within in enumerate(obstacles):
        here = sectors == sector
        for column, (axis, sign) in enumerate(((0, 1.0), (1, 1.0), (0, -1.0), (1, -1.0))):
            ways = steps[here, axis] * sign
            found[here, column] = within.to_walls(points[here], ways, normals[here], _FARTHEST)
    shifts = np.hstack((offsets, -offsets))
    found += shifts
    # A texel whose centre is off its surface stands for the nearest point of that.
    found[(found < 0.0) & (np.abs(offsets).max(axis=1, keepdims=True) > _NEAR_CENTRE)] = CLEAR
    found[found.min(axis=1) > 1.5] = CLEAR
    return found.clip(1e-3, CLEAR)


def visible(clearances: Array, offsets: Array) -> Any:
    """How much texels count at some offsets from their centres, as in `baked_light.glsl`."""
    used = np.abs(offsets) / np.where(offsets < 0.0, clearances[:, 2:], clearances[:, :2])
    aslant = 1.0 + 16.0 * np.maximum(used.sum(axis=1) - 1.0, 0.0)
    return np.where(used.max(axis=1) > 1.0, 1e-5, 1.0) / np.minimum(aslant * aslant, 1e3)
