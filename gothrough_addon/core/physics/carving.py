"""Digging a portal's tunnel out of the faces behind it."""

from functools import lru_cache

from ..geometry import clipping, maps
from ..geometry.clipping import Face
from ..portals.crossing import RIM
from ..portals.opening import Opening
from .triangle_soup import TriangleSoup


def soup_of(faces: list[Face]) -> TriangleSoup:
    return TriangleSoup(maps.array(clipping.triangulate(faces)).reshape(-1, 3, 3))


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


def blocks(faces: list[Face], opening: Opening) -> bool:
    """Whether any face stands across the way into an opening."""
    for face in faces:
        a, b, c = maps.array(face[:3])
        normal = maps.cross(b - a, c - a)
        if abs(normal @ opening.normal) > 0.7 * maps.length(normal) > 0.0:
            return True
    return False


@lru_cache(maxsize=64)
def rim(opening: Opening) -> TriangleSoup:
    """A wall around an opening, for a body that is on its way through."""
    side, top = opening.width / 2.0 + opening.radius, opening.height + opening.radius
    low = -opening.radius
    sheet = maps.array([(-side, 0, low), (side, 0, low), (side, 0, top), (-side, 0, top)])
    return soup_of(carve([maps.apply(opening.frame, sheet).tolist()], opening)[0])
