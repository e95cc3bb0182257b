"""Flat convex faces in space, cut by planes."""

from collections.abc import Iterable, Sequence

Corner = Sequence[float]
Face = list[Corner]
Plane = Sequence[float]

_BOX_FACES = ((0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3))


def box_faces(corners: Sequence[Corner]) -> list[Face]:
    """The six faces of a box whose corners are ordered as `maps.box_corners` orders them."""
    return [[corners[i] for i in face] for face in _BOX_FACES]


def split(face: Face, plane: Plane) -> tuple[Face, Face]:
    """The parts in front of and behind a plane. Either may be empty."""
    a, b, c, d = plane
    heights = [a * x + b * y + c * z + d for x, y, z in face]
    if min(heights) >= 0.0:
        return face, []
    if max(heights) <= 0.0:
        return [], face
    front: Face = []
    back: Face = []
    previous, before = face[-1], heights[-1]
    for corner, height in zip(face, heights, strict=True):
        if (height > 0.0) != (before > 0.0):
            t = before / (before - height)
            meeting = [p + (q - p) * t for p, q in zip(previous, corner, strict=True)]
            front.append(meeting)
            back.append(meeting)
        (front if height > 0.0 else back).append(corner)
        previous, before = corner, height
    return front, back


def partition(faces: Iterable[Face], planes: Sequence[Plane]) -> tuple[list[Face], list[Face]]:
    """The parts of faces inside and outside the region in front of all the planes."""
    inside: list[Face] = []
    outside: list[Face] = []
    for whole in faces:
        face, offcuts = whole, []
        for plane in planes:
            face, back = split(face, plane)
            if not face:
                offcuts = [whole]
                break
            if back:
                offcuts.append(back)
        if face:
            inside.append(face)
        outside += offcuts
    return inside, outside


def triangulate(faces: Iterable[Face]) -> list[Face]:
    return [[face[0], face[i], face[i + 1]] for face in faces for i in range(1, len(face) - 1)]
