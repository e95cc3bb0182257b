"""Travellers as they are to be drawn: whole, or in pieces on both sides of portals."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.geometry.meshes import bounds_in
from ..core.geometry.spaces import OPEN
from ..core.portals import pieces
from ..core.portals.pieces import Piece
from ..core.visibility.view import View
from ..sync.records import ShadedInstance
from .snapshot import Pose, Snapshot
from .viewer import Viewer


@dataclass(frozen=True)
class Clone:
    """A traveller's meshes, and the pieces that portals cut it into.

    `eye` is set if the viewer is inside this traveller: no piece is drawn from within.
    """

    key: int
    instances: list[ShadedInstance]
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


def whole_clones(snapshot: Snapshot) -> list[Clone]:
    """Travellers as Blender's own viewport shows them."""
    return [clone for clone, _, _ in _whole(snapshot)]


def _whole(snapshot: Snapshot) -> Iterator[tuple[Clone, Pose, Array]]:
    """Each traveller uncut, with its pose and the corners of its bounds in that frame."""
    for key in snapshot.level.roles.travellers:
        if instances := snapshot.carried(key):
            pose = snapshot.pose(key)
            frame = pose.in_world
            box = bounds_in(instances, frame)
            centre = maps.apply(frame, (box[0] + box[-1]) / 2.0)
            radius = maps.length(box[-1] - box[0]) * maps.scale_of(frame) / 2.0
            whole = Piece(pose.from_world, (), pose.space)
            yield Clone(key, instances, [whole], centre, radius, None), pose, box


def clipped_clones(snapshot: Snapshot, viewer: Viewer) -> list[Clone]:
    """Travellers cut at the portals that they lie in."""
    clones = []
    for whole, pose, box in _whole(snapshot):
        clone, own = whole, whole.key == viewer.carrier
        passages, shift = snapshot.level.portals.passages.of(pose.space), pose.from_world
        if own and not viewer.show_body:
            clone = replace(clone, pieces=[])
        elif clone.key in snapshot.effects:
            pass
        elif pose.back or passages.near(maps.apply(shift, clone.centre), clone.radius):
            corners, pivot = maps.apply(pose.matrix, box), pose.matrix[:3, 3]
            parts = pieces.cut(passages, corners, pivot, pose.back)
            clone = replace(clone, pieces=[part.after(shift) for part in parts])
        if own:
            clone = replace(clone, eye=_eye_within(clone, pose, box, viewer))
        clones.append(clone)
    return clones


def _eye_within(clone: Clone, pose: Pose, box: Array, viewer: Viewer) -> Array | None:
    """Where the viewer's eye is on a traveller's objects, if it is within their bounds."""
    places = [viewer.eye_on_body]
    if viewer.eye_on_body is None:
        eye = viewer.eye_to_world[:3, 3]
        places = [maps.apply(maps.inverse(piece.to_world), eye) for piece in clone.pieces]
    slack = 0.2 * maps.length(box[-1] - box[0])
    for place in places:
        assert place is not None
        local = maps.apply(maps.inverse(pose.in_world), place)
        if (local >= box[0] - slack).all() and (local <= box[-1] + slack).all():
            return place
    return None
