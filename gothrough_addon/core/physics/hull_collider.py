"""What a prop of convex hulls collides as, at one moment."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ..geometry import maps
from ..geometry.convex_hull import ConvexHull
from ..geometry.maps import Array
from ..geometry.triangles import cross_rows
from ..geometry.vec3 import Vec3, times
from .colliders import SLOP, Collider
from .facets import Facet
from .hull_shape import HullShape


class Prism(NamedTuple):
    """A flat convex face, and the space over it. `sides` are the planes on its edges, facing in."""

    normal: Array
    offset: float
    corners: Array
    sides: Array

    @classmethod
    def on(cls, facet: Facet, normal: Vec3, offset: float) -> "Prism":
        return cls(maps.array(normal), offset, maps.array(facet.corners), maps.array(facet.sides))


class PlacedHull:
    """One hull of a prop, in the world. `axes` are the prop's, as rows."""

    def __init__(
        self, hull: ConvexHull, origin: Array, axes: Array, scale: float, number: int = 0
    ) -> None:
        #: Which of the prop's hulls it is.
        self.number = number
        self.hull, self.axes, self._origin, self._scale = hull, axes, origin, scale
        self.centre: Vec3 = (hull.centre @ axes * scale + origin).tolist()
        self.reach = hull.outer_radius * scale

    @cached_property
    def vertices(self) -> Array:
        return self.hull.vertices @ (self.axes * self._scale) + self._origin

    @cached_property
    def normals(self) -> Array:
        return self.hull.normals @ self.axes

    @cached_property
    def offsets(self) -> Array:
        return self.hull.offsets * self._scale + self.normals @ self._origin

    def extent(self, up: Vec3) -> float:
        return float(maps.array(self.centre) @ up - (self.vertices @ up).min())

    def prism(self, face: int) -> Prism:
        starts, ends = self.vertices[self.hull.outlines[face].T]
        inward = cross_rows(self.normals[face][None], ends - starts)
        inward /= np.sqrt(np.einsum("ij,ij->i", inward, inward))[:, None]
        sides = np.column_stack((inward, -np.einsum("ij,ij->i", inward, starts)))
        return Prism(self.normals[face], float(self.offsets[face]), starts, sides)

    def way_out(self, point: Vec3) -> tuple[Vec3, Vec3, float]:
        """As `Collider.way_out`."""
        place = maps.array(point)
        heights = self.normals @ place - self.offsets
        face = int(heights.argmax())
        normal, height = self.normals[face], float(heights[face])
        nearest = place - normal * height
        if height > 0.0 and (self.normals @ nearest - self.offsets).max() > 1e-6 * self.reach:
            starts, ends = self.vertices[self.hull.edges[:, :2].T]
            ways = ends - starts
            shares = np.einsum("ij,ij->i", place - starts, ways) / np.einsum("ij,ij->i", ways, ways)
            aways = place - starts - ways * np.clip(shares, 0.0, 1.0)[:, None]
            away = aways[np.einsum("ij,ij->i", aways, aways).argmin()]
            nearest, normal, height = place - away, maps.unit(away), maps.length(away)
        return nearest.tolist(), normal.tolist(), height


class HullCollider(Collider):
    """A `HullShape` at some place and scale. `half` is the box about its centre that bounds it."""

    __slots__ = ("_hulls", "_scale", "_vertices", "shape")

    def __init__(self, centre: Vec3, axes: Sequence[Vec3], shape: HullShape, scale: float) -> None:
        super().__init__(centre, axes, times(shape.half, scale), False)
        self.slop += SLOP * (shape.radius * scale - self.radius)
        self.shape, self._scale = shape, scale
        self.radius, self.reach = shape.radius * scale, shape.reach * scale
        self._hulls: list[PlacedHull] | None = None
        self._vertices: Array | None = None

    @classmethod
    def placed(cls, pose: Array, shape: HullShape) -> "HullCollider":
        scale = maps.scale_of(pose)
        return cls(pose[:3, 3].tolist(), (pose[:3, :3].T / scale).tolist(), shape, scale)

    def moved(self, centre: Vec3, axes: Sequence[Vec3]) -> "HullCollider":
        return HullCollider(centre, axes, self.shape, self._scale)

    @property
    def hulls(self) -> list[PlacedHull]:
        if self._hulls is None:
            origin, axes = maps.array(self.centre), maps.array(self.axes)
            self._hulls = [
                PlacedHull(hull, origin, axes, self._scale, n)
                for n, hull in enumerate(self.shape.hulls)
            ]
        return self._hulls

    @property
    def vertices(self) -> Array:
        """Those of all its hulls."""
        if self._vertices is None:
            axes = maps.array(self.axes) * self._scale
            self._vertices = self.shape.vertices @ axes + self.centre
        return self._vertices

    def extent(self, up: Vec3) -> float:
        return float(maps.array(self.centre) @ up - (self.vertices @ up).min())

    def way_out(self, point: Vec3) -> tuple[Vec3, Vec3, float]:
        return min((hull.way_out(point) for hull in self.hulls), key=lambda found: found[2])

    def triangles(self) -> Array:
        return np.concatenate([each.vertices[each.hull.triangles] for each in self.hulls])


@lru_cache(maxsize=256)
def _box_hull(half: tuple[float, ...]) -> ConvexHull:
    corners = maps.box_corners(-maps.array(half), maps.array(half))
    return ConvexHull.around(corners, min(half) / 2.0, len(corners))


def hulls_near(collider: Collider, point: Vec3, reach: float) -> list[PlacedHull]:
    """The hulls of a box or a `HullCollider` that may come within reach of a point."""
    if isinstance(collider, HullCollider):
        return [h for h in collider.hulls if math.dist(h.centre, point) <= h.reach + reach]
    hull = _box_hull(tuple(round(h / collider.radius, 9) for h in collider.half))
    return [
        PlacedHull(hull, maps.array(collider.centre), maps.array(collider.axes), collider.radius)
    ]
