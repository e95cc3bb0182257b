"""Texels inside solid things, such as the floor under a wall.

They measure no light. Left black, they would show as a dark rim, and as a hole if the thing moved.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from mathutils.kdtree import KDTree

from ..geometry.maps import Array
from . import filters
from .filters import Layout
from .obstacles import Obstacles
from .probes import DIRECTIONS
from .surfaces import Rows, Surfaces

#: In metres: a closed mesh that is thicker than this may be a dark room, and not a solid.
_ROOM = 2.4
#: How many texels light is carried inwards. Deeper ones get their chart's mean.
_DEEPEST = 12
#: The most lit texels that a wholly buried chart chooses among.
_MOST_DONORS = 50_000


@dataclass(frozen=True)
class Measured:
    """For each texel: its triangle, its sensor's place and normal, and its light."""

    triangles: Rows
    points: Array
    normals: Array
    light: Array


@dataclass(frozen=True)
class Buried:
    """For each texel: whether it is inside something, and whether that is surely solid."""

    anywhere: Any
    in_solid: Any


def find(
    surfaces: Surfaces,
    obstacles: Sequence[Obstacles],
    texels: Measured,
    is_dark_behind: Any,
    viewpoints: Array,
    metre: float,
) -> Buried:
    """Being black is not enough, since a dim place may get no light by chance."""

    def enclosing(sector: int, origins: Array, directions: Array) -> Rows:
        """The instance whose unlit inside each ray meets, or -1."""
        met = obstacles[sector].first_met(origins, directions)
        is_inside = (surfaces.face_normals[met] * directions).sum(axis=1) > 0.0
        return np.where((met >= 0) & is_inside & is_dark_behind[met], surfaces.instances[met], -1)

    holders, is_black = np.full(len(texels.light), -1), ~texels.light.any(axis=1)
    looks = viewpoints.repeat(len(DIRECTIONS), axis=0), np.tile(DIRECTIONS, (len(viewpoints), 1))
    for sector in range(len(obstacles)):
        (rows,) = (is_black & (surfaces.sectors[texels.triangles] == sector)).nonzero()
        found = enclosing(sector, texels.points[rows], texels.normals[rows])
        holders[rows] = np.where(np.isin(found, enclosing(sector, *looks)), -1, found)
    return Buried(holders >= 0, (holders >= 0) & (surfaces.thickness()[holders] < _ROOM * metre))


def fill(layout: Layout, light: Array, buried: Buried, points: Array) -> None:
    """Give buried texels the light of those round them."""
    known = ~buried.anywhere
    light[buried.anywhere] = 0.0
    filters.grow(layout, light, known, buried.anywhere, 1)
    filters.grow(layout, light, known, buried.in_solid, _DEEPEST)
    means, has_light = layout.means(light, known)
    left = buried.in_solid & ~known
    light[left] = means[left]

    (rows,), (donors,) = (left & ~has_light).nonzero(), known.nonzero()
    if len(rows) and len(donors):
        donors = donors[:: len(donors) // _MOST_DONORS + 1]
        tree: Any = KDTree(len(donors))
        for row, point in zip(donors.tolist(), points[donors].tolist(), strict=True):
            tree.insert(point, row)
        tree.balance()
        _, firsts, own = np.unique(layout.charts[rows], return_index=True, return_inverse=True)
        nearest = np.array([tree.find(point)[1] for point in points[rows[firsts]].tolist()])
        light[rows] = light[nearest[own]]
