"""A few rays through each view, to guess where exact occlusion would be worth its price.

A guess that is wrong costs time, and never a pixel.
"""

from weakref import WeakKeyDictionary

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.meshes import MeshInstance
from ..geometry.spatial_index import SpatialIndex
from . import view_rows
from .lens import Lens
from .occlusion import MOST_OBJECTS
from .view_rows import Rows

#: Where the rays are, as shares of a view's rectangle.
_SPOTS = maps.array([(x, y) for x in (0.12, 0.5, 0.88) for y in (0.12, 0.53, 0.88)])
_MOST_TRIANGLES, _MOST_STARTS = 1500, 16

#: Each wall triangle's plane and the planes on its sides, and its area, smallest first.
_prisms: WeakKeyDictionary[MeshInstance, tuple[Array, Array]] = WeakKeyDictionary()


def pixels(rows: Rows) -> Array:
    """The rays of each view, as `(x, y, 1)`."""
    spots = rows["low"][:, None] + (rows["high"] - rows["low"])[:, None] * _SPOTS
    return np.concatenate((spots, np.ones((*spots.shape[:2], 1))), 2)


def on_planes(spots: Array, planes: Array, lens: Lens, share: float = 1.0) -> Array:
    """Where each view's rays meet a plane, in the eye's space; or that `share` of the way there."""
    near = spots @ view_rows.nearness(planes, lens)[:, :, None]
    if lens.perspective:
        near = np.maximum(near, 1e-12) / share
    else:
        near = near + (1.0 - share) * np.abs(near)
    points = np.concatenate((spots, near), 2) @ lens.pixel_to_eye.T
    return points / points[:, :, 3:]


def starts(spots: Array, views: Rows, lens: Lens) -> Array:
    """Where rays come into some views, in the eye's space."""
    planes = views["planes"][:, view_rows.CLIP].copy()
    planes[views["level"] == 0] = 0.0, 0.0, -1.0, -lens.near
    # An eye that is nearer to a portal than its gap is past the clip plane already.
    if lens.perspective:
        planes[planes[:, 3] >= 0.0] = 0.0, 0.0, -1.0, -lens.near
    return on_planes(spots, planes, lens)


def first_hits(
    starts: Array, ends: Array, walls: SpatialIndex[MeshInstance], least_area: float, portals: Rows
) -> Array:
    """How far along each segment a large wall or a portal's front is, or infinity.

    The ends are homogeneous points in the world.
    """
    found = _walls_near(starts, ends, walls, least_area)
    prisms = np.concatenate(
        (np.concatenate((portals["plane"][:, None], portals["sides"]), 1), *found)
    )
    planes = prisms[:, 0].T
    before, after = ((points[:, None] @ planes)[:, 0] for points in (starts, ends))
    crosses = before * after < 0.0
    crosses[:, : len(portals)] &= before[:, : len(portals)] > 0.0
    rays, met = crosses.nonzero()
    before, after = before[rays, met], after[rays, met]
    shares = before / (before - after)
    points = starts[rays] + (ends - starts)[rays] * shares[:, None]
    inside = (prisms[met, 1:] @ points[:, :, None]).min(axis=(1, 2), initial=np.inf) >= -1e-9
    hits = np.full(len(starts), np.inf)
    np.minimum.at(hits, rays[inside], shares[inside])
    return hits


def _walls_near(
    starts: Array, ends: Array, walls: SpatialIndex[MeshInstance], least_area: float
) -> list[Array]:
    """Those of the objects that look largest from where the segments start."""
    low = np.minimum(starts, ends).min(axis=0)[:3]
    high = np.maximum(starts, ends).max(axis=0)[:3]
    meets = (np.abs(walls.centres - (low + high) / 2.0) <= walls.extents + (high - low) / 2.0).all(
        1
    )
    (rows,) = (meets & (walls.largest_areas >= least_area)).nonzero()
    if len(rows) > 2 * MOST_OBJECTS:
        first, last = starts[:, :3].min(axis=0), starts[:, :3].max(axis=0)
        gaps = np.abs(walls.centres[rows] - (first + last) / 2.0) - walls.extents[rows]
        gaps = np.maximum(gaps - (last - first) / 2.0, 0.0)
        squares = np.einsum("ij,ij->i", gaps, gaps) + walls.largest_areas[rows] / 100.0
        sizes = walls.largest_areas[rows] / (squares + 1e-9)
        rows = rows[np.lexsort((-walls.largest_areas[rows], -sizes.round(3)))[: 2 * MOST_OBJECTS]]
    if len(rows) > MOST_OBJECTS // 4:
        eyes = starts[:: len(starts) // _MOST_STARTS + 1, None, :3]
        gaps = np.maximum(np.abs(walls.centres[rows] - eyes) - walls.extents[rows], 0.0)
        sizes = walls.largest_areas[rows] / ((gaps * gaps).sum(axis=2).min(axis=0) + 1e-9)
        order = np.argsort(-sizes, kind="stable")[:MOST_OBJECTS]
        rows = rows[order[sizes[order] > 0.02]]
    found, room = [], _MOST_TRIANGLES
    for row in rows.tolist():
        wall = walls.items[row]
        prisms, areas = _prisms.get(wall) or _prisms_of(wall)
        found += [prisms[areas > least_area][-_MOST_TRIANGLES // 8 :]]
        if (room := room - len(found[-1])) <= 0:
            break
    return found


def _prisms_of(wall: MeshInstance) -> tuple[Array, Array]:
    corners = wall.walls(0.0)[:, :, :3]
    edges = corners[:, (1, 2, 0)] - corners
    normals = np.cross(edges[:, 0], edges[:, 1])[:, None]
    ways = np.concatenate((normals, np.cross(normals, edges[:, (0, 1, 2, 2)])), 1)
    offsets = -(ways * corners[:, (0, 0, 1, 2, 2)]).sum(axis=2, keepdims=True)
    areas = np.linalg.norm(normals[:, 0], axis=1) / 2.0
    found = _prisms[wall] = maps.array(np.concatenate((ways, offsets), 2)), areas
    return found
