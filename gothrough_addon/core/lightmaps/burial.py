"""Texels inside or behind other things, such as the floor under a wall.

They measure little or no light. Left so, they would show as a dark rim, and as a black patch if the
thing were moved.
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
#: A mesh is a room too if this many of an eye's `DIRECTIONS` meet its backs.
_SURROUNDED = 3
#: How many texels light is carried inwards. Deeper ones get their chart's mean.
_DEEPEST = 12
#: The most lit texels that a wholly buried chart chooses among.
_MOST_DONORS = 50_000


@dataclass(frozen=True)
class Measured:
    """For each texel: its sector, its sensor's place and normal, and whether it is on a back."""

    sectors: Rows
    points: Array
    normals: Array
    is_back: Any


class Burial:
    """Tells the inside of a thing from its outside by which way its faces point."""

    def __init__(
        self, surfaces: Surfaces, obstacles: Sequence[Obstacles], texels: Measured, eyes: Array
    ) -> None:
        self._surfaces, self._obstacles, self._texels = surfaces, obstacles, texels
        count, ways = len(surfaces.starts), np.tile(DIRECTIONS, (len(eyes), 1))
        self._is_room = np.zeros(count, bool)
        for sector in range(len(obstacles)):
            origins, sectors = eyes.repeat(len(DIRECTIONS), axis=0), np.full(len(ways), sector)
            met, is_back = self._cast(sectors, origins, ways, np.inf)
            pairs = np.arange(len(ways)) // len(DIRECTIONS) * count + surfaces.instances[met]
            pairs, times = np.unique(pairs[is_back], return_counts=True)
            self._is_room[pairs[times >= _SURROUNDED] % count] = True

    def _cast(self, sectors: Rows, origins: Array, ways: Array, reach: float) -> tuple[Rows, Any]:
        """The triangle that each ray meets or -1, and whether that is from inside a thing."""
        met = np.full(len(origins), -1)
        for sector, obstacles in enumerate(self._obstacles):
            here = sectors == sector
            met[here] = obstacles.first_met(origins[here], ways[here], reach)
        is_back = (self._surfaces.face_normals[met] * ways).sum(axis=1) > 0.0
        return met, is_back & (met >= 0) & ~self._is_room[self._surfaces.instances[met]]

    def mend_rims(self, layout: Layout, light: Array) -> None:
        """Give a texel that is just behind a wall the light of its neighbour in front of that."""
        texels, (fronts,) = self._texels, (~self._texels.is_back).nonzero()
        for step in ((1, 1), (1, -1), (1, 0), (0, 1)):
            others, found = layout.find(layout.cells[fronts] + step, layout.charts[fronts])
            a, b = fronts[found], others[found]
            ways = texels.points[b] - texels.points[a]
            met, a_behind = self._cast(texels.sectors[a], texels.points[a], ways, 1.0)
            a, b, ways, a_behind = (values[met >= 0] for values in (a, b, ways, a_behind))
            b_behind = self._cast(texels.sectors[b], texels.points[b], -ways, 1.0)[1]
            for own, other, chosen in ((a, b, a_behind & ~b_behind), (b, a, b_behind & ~a_behind)):
                # On a curved surface such a ray may meet the surface itself.
                flat = (texels.normals[own] * texels.normals[other]).sum(axis=1) > 0.999
                light[own[chosen & flat]] = light[other[chosen & flat]]

    def inside_solids(self, light: Array, is_dark_behind: Any, metre: float) -> Any:
        """Being black is not enough, since a dim place may get no light by chance."""
        texels, buried = self._texels, ~light.any(axis=1)
        rays = texels.sectors[buried], texels.points[buried], texels.normals[buried]
        met, is_back = self._cast(*rays, np.inf)
        is_thin = self._surfaces.thickness()[self._surfaces.instances[met]] < _ROOM * metre
        buried[buried.copy()] = is_back & is_dark_behind[met] & is_thin
        return buried

    def fill(self, layout: Layout, light: Array, buried: Any) -> None:
        """Give buried texels the light of those round them."""
        known, points = ~buried, self._texels.points
        filters.grow(layout, light, known, _DEEPEST)
        means, has_light = layout.means(light, known)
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
