"""What a ray can hit: the static geometry, and each piece of each traveller."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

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
from .snapshot import Snapshot
from .viewer import Viewer


@dataclass(frozen=True, eq=False, kw_only=True)
class _ClonePart(ClippedInstance):
    sector: int
    piece_map: Array


@dataclass(frozen=True)
class _Travellers:
    version: object
    others: SpatialIndex[MeshInstance]
    players: list[tuple[Clone, list[_ClonePart]]]


_known: WeakKeyDictionary[Level, _Travellers] = WeakKeyDictionary()


def solids(
    snapshot: Snapshot, origin: Array, direction: Array, space: Space | None = None
) -> list[SpatialIndex[MeshInstance]]:
    """The targets of one ray, which leaves a player that it starts in unhindered.

    The ray is given in the coordinates of the `space` that it starts in.
    """
    level = snapshot.level
    travellers = _known.get(level)
    if travellers is None or travellers.version != snapshot.version:
        travellers = _known[level] = _read(snapshot)
    bodies: list[_ClonePart] = []
    for clone, parts in travellers.players:
        inside = _way_out(snapshot, clone, origin, maps.unit(direction), space)
        bodies += [replace(part, head_start=inside) for part in parts]
    return [level.geometry.static, travellers.others, _index(bodies)]


def _index(parts: list[_ClonePart]) -> SpatialIndex[MeshInstance]:
    return SpatialIndex(parts, [part.sector for part in parts])


def clone_map(instance: MeshInstance) -> Array:
    """The map from an object to where one of the `solids` shows it, in that one's space."""
    return instance.piece_map if isinstance(instance, _ClonePart) else maps.IDENTITY


def _read(snapshot: Snapshot) -> _Travellers:
    level = snapshot.level
    others: list[_ClonePart] = []
    players = []
    for clone in clones.clipped_clones(snapshot, Viewer(maps.IDENTITY, 0)):
        parts = [
            _ClonePart(
                item.shape,
                piece.in_world().to_world @ item.to_world,
                item.opaque,
                piece.in_world().cuts,
                owner=item.owner,
                sector=piece.space.sector,
                piece_map=piece.to_world,
            )
            for piece in clone.pieces
            for item in clone.instances
            if item.owner not in snapshot.effects
        ]
        if properties.traveller(level.roles.travellers[clone.key]).kind == "PLAYER":
            players.append((clone, parts))
        else:
            others += parts
    return _Travellers(snapshot.version, _index(others), players)


def _way_out(
    snapshot: Snapshot, clone: Clone, origin: Array, direction: Array, space: Space | None
) -> float:
    """How far a ray goes before it leaves a clone's bounds; zero if it starts outside them."""
    frame = frame_of(snapshot.matrix(clone.key))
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
