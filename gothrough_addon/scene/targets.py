"""What a ray can hit: the scenery, and each piece of each traveller."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from ..physics.rays import Fragment
from ..space import maps
from ..space.geometry import Placement
from ..space.index import Index
from ..space.maps import Array
from ..space.spaces import Space
from . import figures, properties
from .convert import to_array
from .figures import Figure
from .level import Level
from .viewer import Viewer


@dataclass(frozen=True, eq=False, kw_only=True)
class _Part(Fragment):
    owner: int
    sector: int
    piece_map: Array


@dataclass(frozen=True)
class _Travellers:
    version: int
    others: Index[Placement]
    players: list[tuple[Figure, list[_Part]]]


_known: WeakKeyDictionary[Level, _Travellers] = WeakKeyDictionary()


def solids(
    level: Level, origin: Array, direction: Array, space: Space | None = None
) -> list[Index[Placement]]:
    """The targets of one ray, which leaves a player that it starts in unhindered.

    The ray is given in the coordinates of the `space` that it starts in.
    """
    travellers = _known.get(level)
    if travellers is None or travellers.version != level.version:
        travellers = _known[level] = _read(level)
    bodies: list[_Part] = []
    for figure, parts in travellers.players:
        inside = _way_out(level, figure, origin, maps.unit(direction), space)
        bodies += [replace(part, head_start=inside) for part in parts]
    return [level.scenery.fixed, travellers.others, _index(bodies)]


def _index(parts: list[_Part]) -> Index[Placement]:
    return Index(parts, [part.sector for part in parts])


def owner(level: Level, placement: Placement) -> int:
    """The key of the object that one of the `solids` belongs to."""
    return placement.owner if isinstance(placement, _Part) else level.scenery.owner(placement)


def clone_map(placement: Placement) -> Array:
    """The map from an object to where one of the `solids` shows it, in that one's space."""
    return placement.piece_map if isinstance(placement, _Part) else maps.IDENTITY


def _read(level: Level) -> _Travellers:
    others: list[_Part] = []
    players = []
    for figure in figures.read_figures(level, Viewer(maps.IDENTITY, 0)):
        parts = [
            _Part(
                item.shape,
                piece.in_world().to_world @ item.to_world,
                item.opaque,
                piece.in_world().cuts,
                owner=level.scenery.owner(item),
                sector=piece.space.sector,
                piece_map=piece.to_world,
            )
            for piece in figure.pieces
            for item in figure.instances
            if level.scenery.owner(item) not in level.effects
        ]
        if properties.traveller(level.roster.travellers[figure.key]).kind == "PLAYER":
            players.append((figure, parts))
        else:
            others += parts
    return _Travellers(level.version, _index(others), players)


def _way_out(
    level: Level, figure: Figure, origin: Array, direction: Array, space: Space | None
) -> float:
    """How far a ray goes before it leaves a figure's bounds; zero if it starts outside them."""
    frame = figures.frame_of(to_array(level.roster.travellers[figure.key].matrix_world))
    box = figures.bounds(figure.instances, frame)
    slack = 0.01 * maps.length(box[-1] - box[0])
    low, high = box[0] - slack, box[-1] + slack
    for piece in figure.pieces:
        if space is not None and not space.has(piece.space):
            continue
        to_frame = maps.inverse(piece.to_world @ frame)
        start, way = maps.apply(to_frame, origin), to_frame[:3, :3] @ direction
        if (low <= start).all() and (start <= high).all():
            room = np.where(way > 0.0, high - start, start - low)
            return float((room / np.maximum(np.abs(way), 1e-12)).min())
    return 0.0
