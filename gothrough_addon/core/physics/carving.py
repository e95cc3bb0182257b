"""Digging a portal's tunnel out of the faces behind it."""

from functools import lru_cache

import numpy as np

from ..geometry import clipping, maps
from ..geometry.clipping import Face
from ..geometry.maps import Array
from ..geometry.triangle_bounds import TriangleBounds
from ..geometry.triangles import unit_normals
from ..portals.opening import RIM, Opening
from .nearby_faces import Mask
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


def outside_tunnel(triangles: Array, opening: Opening) -> Array:
    """What `carve` leaves of triangles. Only those that cross the tunnel's sides are cut."""
    outside, inside, _ = _sorted_by_tunnel(triangles, opening)
    cut = carve(triangles[~(outside | inside)].tolist(), opening)[0]
    return np.concatenate((triangles[outside], triangles_of(cut)))


def inside_tunnel(triangles: Array, opening: Opening) -> Array:
    """What `carve` takes of triangles, but for those that are flush with the opening."""
    outside, inside, flush = _sorted_by_tunnel(triangles, opening)
    cut = carve(triangles[~(outside | inside | flush)].tolist(), opening)[1]
    return np.concatenate((triangles[inside & ~flush], triangles_of(cut)))


def _sorted_by_tunnel(triangles: Array, opening: Opening) -> tuple[Mask, Mask, Mask]:
    """Which triangles are surely outside the tunnel, surely inside it, and flush."""
    heights = triangles @ opening.normal + opening.plane[3]
    low, high = heights.min(axis=1), heights.max(axis=1)
    flush = (low > -RIM) & (high < RIM)
    beside, within = np.ones(len(triangles), dtype=bool), np.zeros(len(triangles), dtype=bool)
    for planes in map(maps.array, opening.prisms(RIM)):
        insides = np.einsum("ijk,lk->jli", triangles, planes[:, :3]) + planes[:, 3:]
        beside &= (insides < 0.0).all(axis=0).any(axis=0)
        within |= (insides >= 0.0).all(axis=(0, 1))
    return beside | (~flush & (low > 0.0)), within & (flush | (high <= 0.0)), flush


def in_tunnel(triangles: Array, opening: Opening, depth: float) -> Mask:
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
