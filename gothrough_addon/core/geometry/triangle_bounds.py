"""Picking out the triangles that may reach into a box."""

from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from . import maps
from .bvh import placed_tree
from .maps import Array
from .meshes import MeshInstance

#: Up to this many triangles, testing the bounds of all is quicker than asking a BVH.
_FEW = 30_000
#: And up to this many, so is leaving them all to the caller.
_VERY_FEW = 256


class TriangleBounds:
    """Triangles with their bounds, one row of `low` and `high` for each axis."""

    def __init__(self, triangles: Array) -> None:
        self.all = triangles
        a, b, c = np.ascontiguousarray(triangles.transpose(1, 2, 0))
        self.low: Array = np.minimum(np.minimum(a, b), c)
        self.high: Array = np.maximum(np.maximum(a, b), c)

    def meet(self, centre: Array, half: Array) -> NDArray[np.bool_]:
        x, y, z = (self.low <= (centre + half)[:, None]) & (self.high >= (centre - half)[:, None])
        return x & y & z

    def within(self, centre: Array, half: Array) -> Array:
        return self.all[self.meet(centre, half)]


_bounds: WeakKeyDictionary[MeshInstance, TriangleBounds] = WeakKeyDictionary()


def triangles_within(placement: MeshInstance, centre: Array, half: Array) -> Array:
    """A placement's triangles, in the world, whose bounds meet a box."""
    bounds = _bounds.get(placement)
    if bounds is None and len(placement.shape.mesh.triangles) <= _FEW:
        bounds = _bounds[placement] = TriangleBounds(placement.triangles())
    if bounds is None:
        bounds = TriangleBounds(_in_ball(placement, centre, maps.length(half)))
    return bounds.within(centre, half)


def triangles_near(placement: MeshInstance, centre: Array, half: float) -> Array:
    """At least those of a placement's triangles that meet a cube. This keeps no copy of them."""
    if len(placement.shape.mesh.triangles) <= _VERY_FEW:
        return placement.triangles()
    return _in_ball(placement, centre, half * 1.74)


def _in_ball(placement: MeshInstance, centre: Array, radius: float) -> Array:
    tree, to_tree = placed_tree(placement)
    reach = radius * float(np.linalg.norm(to_tree[:3, :3], 2))
    hits = tree.find_nearest_range(maps.apply(to_tree, centre).tolist(), reach)
    return placement.triangles(np.array(sorted(hit[2] for hit in hits), dtype=np.intp))
