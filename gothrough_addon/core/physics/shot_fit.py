"""Finding room for a portal on the surface that a shot has hit."""

import itertools
import math
from collections.abc import Iterable, Iterator

import numpy as np
from mathutils.bvhtree import BVHTree

from ..geometry import clipping, maps, polygons
from ..geometry.clipping import Face
from ..geometry.maps import Array
from ..geometry.meshes import MeshInstance
from ..geometry.spatial_index import SpatialIndex
from ..geometry.triangle_bounds import triangles_near
from ..portals.opening import RIM, Opening

WIDTH, HEIGHT = 1.1, 2.1
_ROUNDING = 0.3
#: Nothing may stand this near in front of a portal.
_CLEARANCE = 0.1
#: The spacing of the places that are tried, and of the points that must be on the surface.
_GRID = 0.1
#: A portal on a wall is put down on a floor that is at most this far below it.
_FLOOR_SNAP = 0.8


def outline(grown: float = 0.0) -> list[tuple[float, float]]:
    """A rounded door, anticlockwise from the front, with its bottom centre at the origin."""
    inner, radius = WIDTH / 2.0 - _ROUNDING, _ROUNDING + grown
    centres = (inner, _ROUNDING), (inner, HEIGHT - _ROUNDING)
    centres += tuple((-x, z) for x, z in reversed(centres))
    return [
        (x + radius * math.cos(angle), z + radius * math.sin(angle))
        for quarter, (x, z) in enumerate(centres)
        for angle in ((quarter - 1 + step / 3.0) * math.pi / 2.0 for step in range(4))
    ]


def _probes() -> list[tuple[float, float]]:
    """Points on the outline first, since a place that fails mostly fails there."""
    edge = outline(-RIM)
    sides = polygons.sides(edge)
    grid = itertools.product(
        np.linspace(RIM - WIDTH / 2, WIDTH / 2 - RIM, 12), np.linspace(RIM, HEIGHT - RIM, 22)
    )
    return edge + [(x, z) for x, z in grid if all(a * x + b * z + c > -1e-9 for a, b, c in sides)]


def fit(
    placements: SpatialIndex[MeshInstance],
    others: Iterable[Opening],
    location: Array,
    normal: Array,
    top: Array,
    scale: float,
) -> Array | None:
    """The frame, with its scale, of the nearest portal that covers a point of a flat surface.

    It lies wholly on that surface, with nothing standing on it and no other portal there.
    """
    up = maps.unit(top - normal * (top @ normal))
    frame = maps.frame(maps.cross(up, normal) * scale, -normal * scale, up * scale, location)
    to_frame, reach = maps.inverse(frame), (HEIGHT + _FLOOR_SNAP) * scale
    found = [triangles_near(item, location, reach) for item in placements.near(location, reach)]
    triangles = maps.apply(to_frame, np.concatenate([np.empty((0, 3, 3)), *found]))
    tolerance = RIM / 2.0 / scale
    flush = np.abs(triangles[:, :, 1]).max(axis=1) < tolerance
    if not flush.any():
        return None
    corners = triangles[flush].reshape(-1, 3)
    surface = BVHTree.FromPolygons(
        corners.tolist(), np.arange(len(corners)).reshape(-1, 3).tolist()
    )
    slab = (0.0, -1.0, 0.0, -2.0 * tolerance), (0.0, 1.0, 0.0, _CLEARANCE)
    standing = clipping.partition(triangles[~flush].tolist(), slab)[0]
    taken: list[Face] = [
        maps.apply(
            to_frame, maps.array([(x, z, 1.0) for x, z in o.hull]) @ o.surface[:3].T
        ).tolist()
        for o in others
        if o.normal @ normal > 0.9
        and abs(maps.height_above(o.plane, location)) < _CLEARANCE * scale
    ]

    probes, sides = _probes(), polygons.sides(outline(-RIM / 2.0))
    for x, z in _places(standing):
        if all(
            surface.find_nearest((x + u, 0.0, z + v), tolerance)[0] is not None for u, v in probes
        ):
            prism = [(a, 0.0, b, c - a * x - b * z) for a, b, c in sides]
            if not clipping.partition(standing + taken, prism)[0]:
                return frame @ maps.translation((x, 0.0, z))
    return None


def _places(standing: list[Face]) -> Iterator[tuple[float, float]]:
    """Bottom centres to try, best first: on a floor near below, and then nearest to the shot."""
    across = sorted((_GRID * i for i in range(-6, 7)), key=abs)
    floors = [
        face[0][2]
        for face in standing
        if max(c[2] for c in face) - min(c[2] for c in face) < RIM
        and min(c[0] for c in face) <= 0.0 <= max(c[0] for c in face)
        and -HEIGHT / 2.0 - _FLOOR_SNAP < face[0][2] <= 0.0
    ]
    if floors:
        yield from ((x, max(floors)) for x in across)
    for x, z in sorted(
        itertools.product(across, range(-11, 12)), key=lambda p: math.hypot(p[0], p[1] * _GRID)
    ):
        yield x, z * _GRID - HEIGHT / 2.0
