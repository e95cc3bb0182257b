"""How far each texel's light reaches along its surface before a wall or a portal stands on that.

One floor runs under many walls. Plain filtering would carry light through any that is thinner than
a texel, and would draw a line on a threshold. So each texel has the two nearest lines that it must
not be read across: for each, the angle of the way to it in the image, and its distance in texels.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..geometry.maps import Array
from .obstacles import Obstacles
from .surfaces import Rows

#: The distance where nothing is in the way.
CLEAR = 64.0
_LEAST_GAP = 0.03
#: To the edges and corners of the square in which a texel is read, and a little past.
_WAYS = 1.15 * np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y])


def measure(
    obstacles: Sequence[Obstacles],
    sectors: Rows,
    points: Array,
    normals: Array,
    steps: Array,
    offsets: Array,
) -> Array:
    """`steps` lead to the next texel in X and in Y, and `offsets` from each centre to its point."""
    rows, lines = [], []
    for sector, within in enumerate(obstacles):
        (here,) = (sectors == sector).nonzero()
        for way in _WAYS:
            planes = within.planes_met(points[here], way @ steps[here], 1.0)
            # A curved surface is in its own way.
            is_wall = np.abs((planes[:, :3] * normals[here]).sum(axis=1)) < 0.7
            is_wall &= planes[:, :3].any(axis=1)
            own, planes = here[is_wall], planes[is_wall]
            slopes = np.einsum("nij,nj->ni", steps[own], planes[:, :3])
            away = planes[:, 3] + (slopes * offsets[own]).sum(axis=1)
            away /= np.maximum(np.linalg.norm(slopes, axis=1), 1e-30)
            rows.append(own)
            lines.append(np.column_stack((np.arctan2(slopes[:, 1], slopes[:, 0]), away)))

    own, met = np.concatenate(rows), np.concatenate(lines)
    order = np.argsort(-met[:, 1])
    own, met, found = own[order], met[order].clip(-CLEAR, CLEAR), np.full((len(points), 4), CLEAR)
    found[own, :2] = met
    is_other = np.cos(met[:, 0] - found[own, 0]) < 0.95
    found[own[is_other], 2:] = met[is_other]
    return found


def away_from_lines(clearances: Array, offsets: Array) -> Array:
    """The step in texels that takes each point off its lines: on one, it would see both sides."""
    ways = np.stack((np.cos(clearances[:, ::2]), np.sin(clearances[:, ::2])), axis=2)
    gaps = clearances[:, 1::2] - (ways * offsets[:, None]).sum(axis=2)
    return -(ways * np.maximum(_LEAST_GAP - gaps, 0.0)[:, :, None]).sum(axis=1)


def is_hidden(clearances: Array, offsets: Array) -> Any:
    """Whether a line lies between texels and points at some offsets, as in `baked_light.glsl`."""
    angles = clearances[:, ::2]
    reached = np.cos(angles) * offsets[:, :1] + np.sin(angles) * offsets[:, 1:]
    return (reached > clearances[:, 1::2]).any(axis=1)
