"""Travellers as they are to be drawn: whole, or in pieces on both sides of portals."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..space import maps, pieces
from ..space.maps import Array
from ..space.pieces import Piece
from ..space.spaces import OPEN
from ..space.view import View
from .convert import to_array
from .level import Level, Posture
from .records import Instance
from .viewer import Viewer


@dataclass(frozen=True)
class Figure:
    """`eye` is set if the viewer is inside this traveller: no piece is drawn from within."""

    key: int
    instances: list[Instance]
    pieces: list[Piece]
    centre: Array
    radius: float
    eye: Array | None

    @property
    def is_plain(self) -> bool:
        """Whether it looks the same as its objects do in any view."""
        return self.eye is None and len(self.pieces) == 1 and self.pieces[0].space == OPEN

    def shows(self, piece: Piece, view: View) -> bool:
        if not view.space.has(piece.space):
            return False
        scale = 1.0 if piece.to_world is maps.IDENTITY else maps.greatest_scale(piece.to_world)
        heights = view.planes[:, :3] @ maps.apply(piece.to_world, self.centre) + view.planes[:, 3]
        if heights.min() < -self.radius * scale * 1.05:
            return False
        if self.eye is None:
            return True
        away = maps.length(maps.apply(piece.to_world, self.eye) - view.eye)
        return away > 0.05 * self.radius * scale


def bounds(instances: list[Instance], frame: Array) -> Array:
    """The corners, in a frame, of the box around some instances."""
    points = maps.apply(maps.inverse(frame), np.concatenate([item.corners for item in instances]))
    return maps.box_corners(points.min(axis=0), points.max(axis=0))


def frame_of(matrix: Array) -> Array:
    """An object's axes with no scale, or the world's if it has been scaled to nothing."""
    if abs(np.linalg.det(matrix[:3, :3])) < 1e-18:
        return maps.translation(matrix[:3, 3])
    return maps.without_scale(matrix)


def whole_figures(level: Level) -> list[Figure]:
    """Travellers as Blender's own viewport shows them."""
    return [figure for figure, _, _ in _whole(level)]


def _whole(level: Level) -> Iterator[tuple[Figure, Posture, Array]]:
    """Each traveller uncut, with its posture and the corners of its bounds in that frame."""
    for key, obj in level.roster.travellers.items():
        instances = level.scenery.carried(key)
        if instances:
            posture = level.postures.get(key) or level.posture(
                key, frame_of(to_array(obj.matrix_world))
            )
            frame = posture.in_world
            box = bounds(instances, frame)
            centre = maps.apply(frame, (box[0] + box[-1]) / 2.0)
            radius = maps.length(box[-1] - box[0]) * maps.scale_of(frame) / 2.0
            whole = Piece(posture.from_world, (), posture.space)
            yield Figure(key, instances, [whole], centre, radius, None), posture, box


def read_figures(level: Level, viewer: Viewer) -> list[Figure]:
    figures = []
    for whole, posture, box in _whole(level):
        figure, own = whole, whole.key == viewer.carrier
        passages, shift = level.portals.passages.of(posture.space), posture.from_world
        if own and not viewer.show_body:
            figure = replace(figure, pieces=[])
        elif figure.key in level.effects:
            pass
        elif posture.back or passages.near(maps.apply(shift, figure.centre), figure.radius):
            corners, pivot = maps.apply(posture.pose, box), posture.pose[:3, 3]
            parts = pieces.cut(passages, corners, pivot, posture.back)
            figure = replace(figure, pieces=[part.after(shift) for part in parts])
        if own:
            figure = replace(figure, eye=_eye_within(figure, posture, box, viewer))
        figures.append(figure)
    return figures


def _eye_within(figure: Figure, posture: Posture, box: Array, viewer: Viewer) -> Array | None:
    """Where the viewer's eye is on a traveller's objects, if it is within their bounds."""
    places = [viewer.eye_on_body]
    if viewer.eye_on_body is None:
        eye = viewer.eye_to_world[:3, 3]
        places = [maps.apply(maps.inverse(piece.to_world), eye) for piece in figure.pieces]
    slack = 0.2 * maps.length(box[-1] - box[0])
    for place in places:
        assert place is not None
        local = maps.apply(maps.inverse(posture.in_world), place)
        if (local >= box[0] - slack).all() and (local <= box[-1] + slack).all():
            return place
    return None
