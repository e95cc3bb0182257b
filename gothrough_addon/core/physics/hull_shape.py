"""A prop's shape as one convex hull or a few, and how its mass is spread."""

import math
from collections.abc import Sequence

import numpy as np

from ..geometry import convex_parts, maps
from ..geometry.convex_hull import ConvexHull
from ..geometry.maps import Array

#: The least half thickness of a prop: in units, and as a share of its greatest.
THINNEST, FLATTEST = 0.005, 0.02
#: Of a lone hull, which is enough for Blender's cylinder, and of each of several.
_MOST_VERTICES, _MOST_PART_VERTICES = 64, 48
#: The share of its bounding box, or ball, that a hull must fill to count as that.
_BOXY, _ROUND = 0.97, 0.75


class HullShape:
    """Convex hulls of one density, about their centre of mass and along their principal axes.

    `frame` is where those are in the coordinates that the hulls were given in.
    """

    def __init__(self, hulls: Sequence[ConvexHull]) -> None:
        volume = sum(hull.volume for hull in hulls)
        centre = np.sum([hull.moments[1] for hull in hulls], axis=0) / volume
        squares = np.sum([hull.moments[2] for hull in hulls], axis=0) / volume
        spreads, axes = np.linalg.eigh(squares - np.outer(centre, centre))
        x, y, _ = axes.T
        self.frame = maps.frame(x, y, maps.cross(x, y), centre)
        self.hulls = [hull.moved(maps.inverse(self.frame)) for hull in hulls]
        #: The moments of inertia of a unit mass.
        self.moments: list[float] = (spreads.sum() - spreads).tolist()
        self.vertices: Array = np.concatenate([hull.vertices for hull in self.hulls])
        self.half: list[float] = np.abs(self.vertices).max(axis=0).tolist()
        self.reach = float(np.linalg.norm(self.vertices, axis=1).max())
        #: Half the least thickness of any hull.
        self.radius = max(min(h.inner_radius for h in self.hulls), FLATTEST * max(self.half))


def fit(triangles: Array, may_differ: bool) -> HullShape | str:
    """A mesh's hull. If it `may_differ`: a few hulls, "BALL" or "BOX", where those fit better."""
    points = triangles.reshape(-1, 3)
    low, high = points.min(axis=0), points.max(axis=0)
    thinnest = max(THINNEST, FLATTEST * float((high - low).max()) / 2.0)
    hull = ConvexHull.around(points, thinnest, _MOST_VERTICES)
    if may_differ:
        if len(parts := convex_parts.split(triangles, hull)) > 1:
            return HullShape([ConvexHull.around(p, thinnest, _MOST_PART_VERTICES) for p in parts])
        half = np.maximum((high - low) / 2.0, thinnest)
        if hull.volume > _BOXY * 8.0 * half.prod():
            return "BOX"
        radius = float(np.linalg.norm(points - (low + high) / 2.0, axis=1).max())
        if half.min() > 0.9 * radius and hull.volume > _ROUND * 4.0 / 3.0 * math.pi * radius**3:
            return "BALL"
    return HullShape([hull])
