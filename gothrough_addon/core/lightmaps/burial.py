"""Texels inside solid things, such as the floor under a crate.

They measure no light. Left so, they would show as a black patch once the thing is moved.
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
from .surfaces import Rows, Surfaces

#: In metres: a closed mesh that is thicker than this may be a dark room, and not a solid.
_ROOM = 2.4
#: Rays from each eye.
_LOOKS = 200
#: How many texels light is carried inwards. Deeper ones get their chart's mean.
_DEEPEST = 12
#: The most lit texels that a wholly buried chart chooses among.
_MOST_DONORS = 50_000


@dataclass(frozen=True)
class Measured:
    """For each texel: its sector, and its sensor's place and normal."""

    sectors: Rows
    points: Array
    normals: Array


class Burial:
    """Tells the inside of a thing from its outside by which way its faces point."""

    def __init__(
        self,
        surfaces: Surfaces,
        charts: Rows,
        obstacles: Sequence[Obstacles],
        texels: Measured,
        eyes: Array,
    ) -> None:
        """A chart whose back can be seen from one of the `eyes` faces the wrong way."""
        self._surfaces, self._obstacles, self._texels = surfaces, obstacles, texels
        ways = np.random.default_rng(0).normal(size=(len(eyes) * _LOOKS, 3))
        self._is_turned, seen = np.zeros(len(charts), bool), []
        for sector in range(len(obstacles)):
            origins, sectors = eyes.repeat(_LOOKS, axis=0), np.full(len(ways), sector)
            met, is_back = self._cast(sectors, origins, ways)
            seen.append(charts[met[is_back]])
        self._is_turned = np.isin(charts, np.concatenate(seen))

    def _cast(self, sectors: Rows, origins: Array, ways: Array) -> tuple[Rows, Any]:
        """The triangle that each ray meets or -1, and whether that is from inside a thing."""
        met = np.full(len(origins), -1)
        for sector, obstacles in enumerate(self._obstacles):
            here = sectors == sector
            met[here] = obstacles.first_met(origins[here], ways[here], np.inf)
        is_back = (self._surfaces.face_normals[met] * ways).sum(axis=1) > 0.0
        return met, is_back & (met >= 0) & ~self._is_turned[met]

    def inside_solids(self, light: Array, is_dark_behind: Any, metre: float) -> Any:
        """Being black is not enough, since a dim place may get no light by chance."""
        texels, buried = self._texels, np.asarray(~light.any(axis=1))
        rays = texels.sectors[buried], texels.points[buried], texels.normals[buried]
        met, is_back = self._cast(*rays)
        is_thin = self._surfaces.thickness()[self._surfaces.instances[met]] < _ROOM * metre
        buried[buried.copy()] = is_back & is_dark_behind[met] & is_thin
        return buried

    def fill(self, layout: Layout, light: Array, buried: Any) -> None:
        """Give buried texels the light of those round them."""
        known, points = ~buried, self._texels.points
        filters.grow(layout, light, known, _DEEPEST)
        means, has_light = layout.means(light, known, layout.charts)
        light[~known] = means[~known]

        (rows,), (donors,) = (~has_light).nonzero(), known.nonzero()
        if len(rows) and len(donors):
            donors = donors[:: len(donors) // _MOST_DONORS + 1]
            tree: Any = KDTree(len(donors))
            for row, point in zip(donors.tolist(), points[donors].tolist(), strict=True):
                tree.insert(point, row)
            tree.balance()
            _, firsts, own = np.unique(layout.charts[rows], return_index=True, return_inverse=True)
            nearest = np.array([tree.find(point)[1] for point in points[rows[firsts]].tolist()])
            light[rows] = light[nearest[own]]
