"""Digging a portal's tunnel out of the faces behind it."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..geometry import clipping, maps
from ..geometry.clipping import Face
from ..geometry.maps import Array
from ..geometry.triangle_bounds import TriangleBounds
from ..geometry.triangles import unit_normals
from ..portals.opening import RIM, Opening
from .triangle_soup import TriangleSoup


def triangles_of(faces: list[Face]) -> Array:
    return maps.array(clipping.triangulate(faces)).reshape(-1, 3, 3)


def is_flush(face: Face, opening: Opening) -> bool:
    a, b, c, d = opening.coefficients
    return all(abs(a * x + b * y + c * z + d) < RIM for x, y, z in face)


def carve(faces: list[Face], opening: Opening) -> tuple[list[Face], list[Face]]:
    """What is left of faces, and what is taken, when a tunnel is dug back from an opening."""
    behind = (-opening.plane).tolist()
    flush: list[Face] = []
    others: list[Face] = []
    for face in faces:
        (flush if is_flush(face, opening) else others).append(face)
    removed: list[Face] = []
    for prism in opening.prisms(RIM):
        hole, flush = clipping.partition(flush, prism)
        tunnel, others = clipping.partition(others, [behind, *prism])
        removed += hole + tunnel
    return flush + others, removed


def in_tunnel(triangles: Array, opening: Opening, depth: float) -> NDArray[np.bool_]:
    """Which triangles may reach into the first `depth` of the tunnel, and so need carving."""
    tunnel = maps.array((opening.width, depth, opening.height)) / 2.0
    local = TriangleBounds(maps.apply(opening.world_to_frame, triangles))
    return local.meet(tunnel * (0.0, 1.0, 1.0), tunnel + RIM)


def blocks(faces: list[Face], opening: Opening) -> bool:
    """Whether any face stands across the way into an opening."""
    return bool((np.abs(unit_normals(triangles_of(faces)) @ opening.normal) > 0.7).any())


@lru_cache(maxsize=64)
def rim(opening: Opening) -> TriangleSoup:
    """A wall around an opening, for a body that is on its way through."""
    side, top = opening.width / 2.0 + opening.radius, opening.height + opening.radius
    low = -opening.radius
    sheet = maps.array([(-side, 0, low), (side, 0, low), (side, 0, top), (-side, 0, top)])
    return TriangleSoup(
        triangles_of(carve([maps.apply(opening.frame, sheet).tolist()], opening)[0])
    )
