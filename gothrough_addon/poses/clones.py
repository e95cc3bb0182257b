"""Travellers as they are to be drawn: whole, or in pieces on both sides of portals."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.geometry.meshes import bounds_in
from ..core.geometry.spaces import OPEN, Space
from ..core.portals import pieces
from ..core.portals.passage import Passages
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
    #: The middle of its bounds, their half sizes along the world's axes, and their half diagonal.
    centre: Array
    extents: Array
    radius: float
    eye: Array | None
    pose: Pose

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
    found = []
    for key in snapshot.level.roles.travellers:
        if instances := snapshot.carried(key):
            found.append((key, instances, snapshot.pose(key)))
    if not found:
        return []
    # The ball round each one's bounds in its own frame, for all of them at once.
    counts = [len(instances) for _, instances, _ in found]
    items = [item for _, instances, _ in found for item in instances]
    frames = maps.array(
        [pose.matrix if pose.space.warp is None else pose.in_world for *_, pose in found]
    )
    matrices, axes = maps.array([item.to_world for item in items]), frames[:, :3, :3]
    corners = maps.array([item.shape.corners for item in items]) @ matrices[:, :3, :3].transpose(
        0, 2, 1
    )
    squares, own = (axes * axes).sum(axis=1)[:, None], np.repeat(np.arange(len(found)), counts)
    corners = (corners + (matrices[:, :3, 3] - frames[own, :3, 3])[:, None]) @ (axes / squares)[own]
    firsts = np.cumsum([0, *counts[:-1]], dtype=np.intp)
    lows = np.minimum.reduceat(corners.min(axis=1), firsts)
    highs = np.maximum.reduceat(corners.max(axis=1), firsts)
    centres = (axes @ (lows + highs)[:, :, None])[:, :, 0] / 2.0 + frames[:, :3, 3]
    extents = (np.abs(axes) @ (highs - lows)[:, :, None])[:, :, 0] / 2.0
    radii = (np.sqrt(((highs - lows) ** 2 * squares[:, 0]).sum(axis=1)) / 2.0).tolist()
    clones = []
    for row, (key, instances, pose) in enumerate(found):
        whole = [Piece(pose.from_world, (), pose.space)]
        clones += [Clone(key, instances, whole, centres[row], extents[row], radii[row], None, pose)]
    return clones


def clipped_clones(snapshot: Snapshot, viewer: Viewer) -> list[Clone]:
    """Travellers cut at the portals that they lie in."""
    clones, passages = whole_clones(snapshot), snapshot.level.portals.passages
    may_be_cut = _near_portals(clones, passages)
    for row, clone in enumerate(clones):
        pose, own = clone.pose, clone.key == viewer.carrier
        is_cut = (pose.back or may_be_cut[row]) and clone.key not in snapshot.effects
        if not (own or is_cut):
            continue
        box = bounds_in(clone.instances, pose.in_world)
        if own and not viewer.show_body:
            clones[row] = replace(clone, pieces=[])
        elif is_cut:
            corners, pivot = maps.apply(pose.matrix, box), pose.matrix[:3, 3]
            parts = pieces.cut(passages.of(pose.space), corners, pivot, pose.back)
            clones[row] = replace(clone, pieces=[part.after(pose.from_world) for part in parts])
        if own:
            clones[row] = replace(clones[row], eye=_eye_within(clones[row], pose, box, viewer))
    return clones


def _near_portals(clones: list[Clone], passages: Passages) -> list[bool]:
    """Whether each one's ball reaches the plane of a portal of its space, near that portal."""
    near = np.zeros(len(clones), bool)
    by_space: dict[Space, list[int]] = {}
    for row, clone in enumerate(clones):
        by_space.setdefault(clone.pose.space, []).append(row)
    for space, rows in by_space.items():
        centres = maps.array([clones[r].centre + clones[r].pieces[0].to_world[:3, 3] for r in rows])
        near[rows] = passages.of(space).are_near(
            centres, maps.array([clones[r].radius for r in rows])
        )
    return near.tolist()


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
