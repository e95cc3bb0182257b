"""Cutting a traveller into the pieces that show on each side of the portals it lies in."""

from dataclasses import dataclass

import numpy as np

from ..geometry import clipping, maps
from ..geometry.clipping import Face
from ..geometry.maps import Array
from ..geometry.spaces import OPEN, Space
from .opening import RIM
from .passage import Passage, Passages

#: The most planes that cut one piece, and the most pieces of one traveller.
MOST_CUTS = 4
MOST_PIECES = 8


@dataclass(frozen=True)
class Piece:
    """The part of a traveller that shows on one side of the portals that it lies in.

    It is the traveller moved by `to_world`, less whatever is then behind one of `cuts`.

    Both are in the coordinates of `space`.
    """

    to_world: Array
    cuts: tuple[Array, ...]
    space: Space = OPEN

    def after(self, matrix: Array) -> "Piece":
        return Piece(self.to_world @ matrix, self.cuts, self.space)

    def in_world(self) -> "Piece":
        """The same in world coordinates, in which a warp has squeezed it."""
        if self.space.warp is None:
            return self
        cuts = tuple(maps.unit_plane(cut @ self.space.from_world) for cut in self.cuts)
        return Piece(self.space.to_world @ self.to_world, cuts, Space(self.space.sector))


def cut(
    passages: Passages, corners: Array, pivot: Array, back: Passage | None = None
) -> list[Piece]:
    """The pieces of a traveller with the given bounding box; the first holds its pivot.

    `back` is the way back through the portal that the pivot has just come out of.
    """
    pieces: list[Piece] = []
    passages = passages.walkable
    waiting = [
        (
            Piece(maps.IDENTITY, (), passages.space),
            clipping.box_faces(corners.tolist()),
            pivot,
            back,
        )
    ]
    while waiting:
        piece, faces, source, first = waiting.pop(0)
        cuts = list(piece.cuts)
        for passage in _candidates(passages.of(piece.space), faces, source, first):
            if len(cuts) == MOST_CUTS or len(pieces) + len(waiting) + 1 == MOST_PIECES:
                break
            plane = passage.entry.plane
            front, beyond = clipping.partition(faces, [plane.tolist()])
            middle = _middle_of_section(passage, beyond) if front and beyond else None
            if middle is None:
                continue
            step = passage.entry_to_exit
            clone = Piece(
                step @ piece.to_world,
                tuple(maps.unit_plane(c @ passage.exit_to_entry) for c in (*cuts, -plane)),
                passage.exit_space,
            )
            emerged = maps.apply(step, middle) + passage.exit.normal * (2.0 * passage.exit.grain)
            moved: list[Face] = [maps.apply(step, maps.array(face)).tolist() for face in beyond]
            waiting.append((clone, moved, emerged, None))
            cuts.append(plane)
            faces = front
        pieces.append(Piece(piece.to_world, tuple(cuts), piece.space))
    return pieces


def _candidates(
    passages: Passages, faces: list[Face], source: Array, first: Passage | None
) -> list[Passage]:
    """Passages in reach that face `source`, nearest first."""
    points = maps.array([corner for face in faces for corner in face])
    found = passages.near(source, float(np.linalg.norm(points - source, axis=1).max()))
    if first is not None:
        found = [first, *(p for p in found if p.entry_key != first.entry_key)]
    heights = [(maps.height_above(p.entry.plane, source), p) for p in found]
    return [p for height, p in sorted(heights, key=lambda pair: pair[0]) if height >= 0.0]


def _middle_of_section(passage: Passage, beyond: list[Face]) -> Array | None:
    """Where the body meets the plane, if it goes through the opening there and not past it."""
    entry = passage.entry
    points = maps.array([corner for face in beyond for corner in face])
    heights = points @ entry.normal + entry.plane[3]
    section = points[heights > -1e-9]
    if not len(section) or heights.min() > -entry.grain:
        return None
    middle = (section.min(axis=0) + section.max(axis=0)) / 2.0
    middle = middle - entry.normal * maps.height_above(entry.plane, middle)
    return middle if entry.covers(middle, RIM) else None
