"""What stands in front of an exit, as lines that can be drawn behind its entry."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.geometry.meshes import Mesh, MeshInstance
from ...core.geometry.spatial_index import SpatialIndex
from ...core.geometry.triangle_bounds import TriangleBounds, triangles_within
from ...core.geometry.triangles import area_vectors
from ...core.portals.opening import RIM, Opening

#: A larger mesh is drawn as its bounding box.
MOST_FACES = 50_000
#: Of more lines than this, the longest are kept.
MOST_LINES = 20_000

#: The cosine of the least angle between two faces at which their edge is drawn.
_CREASE = math.cos(math.radians(25.0))
_BOX_EDGES = [(a, a | bit) for a in range(8) for bit in (1, 2, 4) if not a & bit]

_creases: WeakKeyDictionary[Mesh, Array] = WeakKeyDictionary()


def surroundings(static: SpatialIndex[MeshInstance], exit: Opening, reach: float) -> Array:
    """The creases and borders within reach of an exit's front, in its frame, shaped (n, 2, 3).

    Surfaces are also outlined where the reach ends and where they meet the exit's plane, or a
    wide floor would have no line at all.
    """
    near = 2.0 * (RIM + exit.grain)
    low = maps.array((-exit.width / 2.0 - reach, -reach, -reach))
    high = maps.array((exit.width / 2.0 + reach, -near, exit.height + reach))
    middle, half = (low + high) / 2.0, (high - low) / 2.0
    centre, span = maps.box_bounds(exit.frame, middle, half)
    lines = [np.empty((0, 2, 3))]
    for instance in static.near(centre, float(span.max())):
        if instance.shape.faces > MOST_FACES:
            lines.append(maps.apply(exit.world_to_frame, instance.corners[_BOX_EDGES, :]))
            continue
        to_frame = exit.world_to_frame @ instance.to_world
        lines.append(maps.apply(to_frame, creases(instance.shape.mesh)))
        triangles = maps.apply(exit.world_to_frame, triangles_within(instance, centre, span))
        triangles = TriangleBounds(triangles).within(middle, half)
        lines += (_section(triangles, n, side[n]) for side in (low, high) for n in range(3))
    found = _clipped(np.concatenate(lines), low - 1e-6, high + 1e-6)
    lengths = np.linalg.norm(found[:, 1] - found[:, 0], axis=1)
    return found[np.argsort(-lengths, kind="stable")[:MOST_LINES]]


def creases(mesh: Mesh) -> Array:
    """A mesh's borders and sharp edges, in its own coordinates."""
    if mesh not in _creases:
        points, rows = np.unique(mesh.positions.round(5) + 0.0, axis=0, return_inverse=True)
        corners = rows.ravel()[mesh.triangles].astype(np.int64)
        normals = area_vectors(points[corners].astype(np.float64))
        sizes = np.linalg.norm(normals, axis=1)
        corners, normals = corners[sizes > 0.0], normals[sizes > 0.0] / sizes[sizes > 0.0, None]
        ends = np.sort(np.stack((corners, corners[:, (1, 2, 0)]), axis=2).reshape(-1, 2), axis=1)
        _, first, edges, counts = np.unique(
            ends @ (len(points), 1), return_index=True, return_inverse=True, return_counts=True
        )
        normals = np.repeat(normals, 3, axis=0)
        bent = np.abs((normals * normals[first[edges]]).sum(axis=1)) < _CREASE
        drawn = (counts == 1) | (np.bincount(edges, bent, len(counts)) > 0)
        _creases[mesh] = points[ends[first[drawn]]].astype(np.float64)
    return _creases[mesh]


def _section(triangles: Array, axis: int, value: float) -> Array:
    """Where triangles cross a plane across an axis."""
    starts, ends = triangles, triangles[:, (1, 2, 0)]
    # A triangle has two such edges or none.
    crosses = (starts[:, :, axis] < value) != (ends[:, :, axis] < value)
    starts, ways = starts[crosses], (ends - starts)[crosses]
    shares = (value - starts[:, axis]) / ways[:, axis]
    return (starts + ways * shares[:, None]).reshape(-1, 2, 3)


def _clipped(lines: Array, low: Array, high: Array) -> Array:
    starts, ways = lines[:, 0], lines[:, 1] - lines[:, 0]
    steps = 1.0 / np.where(np.abs(ways) < 1e-12, 1e-12, ways)
    a, b = (low - starts) * steps, (high - starts) * steps
    enter = np.minimum(a, b).max(axis=1, initial=0.0)
    leave = np.maximum(a, b).min(axis=1, initial=1.0)
    shares = np.stack((enter, leave), axis=1)[:, :, None]
    return (starts[:, None] + ways[:, None] * shares)[enter < leave]
