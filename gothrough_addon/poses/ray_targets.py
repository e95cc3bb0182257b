"""What a ray can hit: the scenery, and each piece of each traveller."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from ..blender.convert import to_array
from ..core.geometry import maps
from ..core.geometry.maps import Array, frame_of
from ..core.geometry.meshes import MeshInstance, bounds_in
from ..core.geometry.spaces import Space
from ..core.geometry.spatial_index import SpatialIndex
from ..core.portals.rays import ClippedInstance
from ..settings import properties
from ..sync.level import Level
from . import clones
from .clones import Clone
from .viewer import Viewer


@dataclass(frozen=True, eq=False, kw_only=True)
class _ClonePart(ClippedInstance):
    owner: int
    sector: int
    piece_map: Array


@dataclass(frozen=True)
class _Travellers:
    version: int
    others: SpatialIndex[MeshInstance]
    players: list[tuple[Clone, list[_ClonePart]]]


_known: WeakKeyDictionary[Level, _Travellers] = WeakKeyDictionary()


def solids(
    level: Level, origin: Array, direction: Array, space: Space | None = None
) -> list[SpatialIndex[MeshInstance]]:
    """The targets of one ray, which leaves a player that it starts in unhindered.

    The ray is given in the coordinates of the `space` that it starts in.
    """
    travellers = _known.get(level)
    if travellers is None or travellers.version != level.version:
        travellers = _known[level] = _read(level)
    bodies: list[_ClonePart] = []
    for clone, parts in travellers.players:
        inside = _way_out(level, clone, origin, maps.unit(direction), space)
        bodies += [replace(part, head_start=inside) for part in parts]
    return [level.geometry.static, travellers.others, _index(bodies)]


def _index(parts: list[_ClonePart]) -> SpatialIndex[MeshInstance]:
    return SpatialIndex(parts, [part.sector for part in parts])


def owner(level: Level, placement: MeshInstance) -> int:
    """The key of the object that one of the `solids` belongs to."""
    return placement.owner if isinstance(placement, _ClonePart) else level.geometry.owner(placement)


def clone_map(placement: MeshInstance) -> Array:
    """The map from an object to where one of the `solids` shows it, in that one's space."""
    return placement.piece_map if isinstance(placement, _ClonePart) else maps.IDENTITY


def _read(level: Level) -> _Travellers:
    others: list[_ClonePart] = []
    players = []
    for clone in clones.clipped_clones(level, Viewer(maps.IDENTITY, 0)):
        parts = [
            _ClonePart(
                item.shape,
                piece.in_world().to_world @ item.to_world,
                item.opaque,
                piece.in_world().cuts,
                owner=level.geometry.owner(item),
                sector=piece.space.sector,
                piece_map=piece.to_world,
            )
            for piece in clone.pieces
            for item in clone.instances
            if level.geometry.owner(item) not in level.effects
        ]
        if properties.traveller(level.roles.travellers[clone.key]).kind == "PLAYER":
            players.append((clone, parts))
        else:
            others += parts
    return _Travellers(level.version, _index(others), players)


def _way_out(
    level: Level, clone: Clone, origin: Array, direction: Array, space: Space | None
) -> float:
    """How far a ray goes before it leaves a figure's bounds; zero if it starts outside them."""
    frame = frame_of(to_array(level.roles.travellers[clone.key].matrix_world))
    box = bounds_in(clone.instances, frame)
    slack = 0.01 * maps.length(box[-1] - box[0])
    low, high = box[0] - slack, box[-1] + slack
    for piece in clone.pieces:
        if space is not None and not space.has(piece.space):
            continue
        to_frame = maps.inverse(piece.to_world @ frame)
        start, way = maps.apply(to_frame, origin), to_frame[:3, :3] @ direction
        if (low <= start).all() and (start <= high).all():
            room = np.where(way > 0.0, high - start, start - low)
            return float((room / np.maximum(np.abs(way), 1e-12)).min())
    return 0.0
