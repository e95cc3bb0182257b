"""The level's objects that move during a tick, such as doors and lifts.

They are left out of the collision cells. A body meets each where it is at that moment of the tick,
with the velocity that its surface has there.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.meshes import MeshInstance
from ..geometry.spaces import Space
from ..geometry.spatial_index import SpatialIndex
from ..geometry.triangles import cross_rows
from .timestep import TICK
from .triangle_soup import TriangleSoup

#: An object that goes faster than this, in metres a second, or turns further than this in a tick,
#: has been put somewhere else, and has not swept through what lies between.
_FASTEST, _SHARPEST_TURN = 60.0, math.radians(60.0)

#: An instance as it was a tick ago and as it is. None if it was not there, or is not.
Change = tuple[MeshInstance | None, MeshInstance | None]
_AT_REST = np.zeros((4, 4))


def changes_between(
    before: SpatialIndex[MeshInstance] | None, now: SpatialIndex[MeshInstance]
) -> list[Change]:
    """What differs from the last tick. Poses that were only drawn in between do not count."""
    pairs: list[Change] = [*now.take_replaced()]
    if before is not None and before is not now:
        was = {id(new): old for old, new in before.take_replaced()}
        olds: dict[int, list[MeshInstance]] = {}
        for item in reversed(before.items):
            olds.setdefault(item.owner, []).append(was.get(id(item), item))
        pairs = [(own.pop() if (own := olds.get(i.owner)) else None, i) for i in now.items]
        pairs += [(old, None) for own in olds.values() for old in own]
    return [(old, new) for old, new in pairs if old is not new and not _are_alike(old, new)]


def _are_alike(a: MeshInstance | None, b: MeshInstance | None) -> bool:
    return bool(a and b and a.shape is b.shape and np.array_equal(a.to_world, b.to_world))


def _drift(old: MeshInstance, new: MeshInstance, metre: float) -> Array:
    """The map from a point of an instance to the way back to where that was a tick ago."""
    if min(abs(np.linalg.det(item.to_world[:3, :3])) for item in (old, new)) < 1e-18:
        return _AT_REST
    shift = maps.length(new.corners.mean(axis=0) - old.corners.mean(axis=0))
    turn = maps.turn_between(*(maps.without_scale(item.to_world) for item in (old, new)))
    if shift > _FASTEST * metre * TICK or maps.length(turn) > _SHARPEST_TURN:
        return _AT_REST
    return old.to_world @ maps.inverse(new.to_world) - maps.IDENTITY


def _name(item: MeshInstance) -> tuple[int, bytes]:
    """What tells an instance from others. A warp's index holds copies, so identity cannot."""
    return item.owner, item.to_world.tobytes()


class ColliderMotions:
    """Which objects are moving colliders in one tick, and how each of their instances moves.

    They are those that have moved or appeared, those that have just stopped, whose riders must
    stop too, and the `jamming` ones, which a body is stuck in.
    """

    def __init__(
        self,
        changes: Sequence[Change] = (),
        before: "ColliderMotions | None" = None,
        jamming: Collection[int] = (),
        metre: float = 1.0,
    ) -> None:
        #: By key, the least and greatest corner of all that an object takes up during the tick.
        self.bounds: dict[int, Array] = {}
        #: The farthest that any point moves.
        self.travel = 0.0
        #: Each moving instance, with its drift in this tick and in the one before.
        self._drifts: list[tuple[MeshInstance, Array, Array]] = []
        self._in_space: dict[Space, dict[tuple[int, bytes], tuple[Array, Array]]] = {}
        earlier = {_name(i): (i, d) for i, d, _ in before._drifts if d.any()} if before else {}
        for old, new in changes:
            if new is None or (old is not None and old.shape is not new.shape):
                continue
            drift = _drift(old, new, metre) if old else _AT_REST
            last = earlier.pop(_name(old), (old, _AT_REST))[1] if old else _AT_REST
            self._drifts.append((new, drift, last))
            self._add(new.owner, new.corners)
            if old is not None and drift is not _AT_REST:
                self._add(new.owner, old.corners)
                self.travel = max(self.travel, float(np.abs(new.corners - old.corners).max()))
        for item, last in earlier.values():
            self._drifts.append((item, _AT_REST, last))
            self._add(item.owner, item.corners)
        for key in jamming:
            if before and key in before.bounds and key not in self.bounds:
                self.bounds[key] = before.bounds[key]

    def _add(self, key: int, points: Array) -> None:
        if key in self.bounds:
            points = np.concatenate((points, self.bounds[key]))
        self.bounds[key] = np.array((points.min(axis=0), points.max(axis=0)))

    def drifts(self, item: MeshInstance, space: Space) -> tuple[Array, Array]:
        """For an instance in a space's coordinates, its drifts in this tick and the one before."""
        if space not in self._in_space:
            self._in_space[space] = {
                _name(each.within(space)): (
                    space.from_world @ drift @ space.to_world,
                    space.from_world @ last @ space.to_world,
                )
                for each, drift, last in self._drifts
            }
        return self._in_space[space].get(_name(item), (_AT_REST, _AT_REST))


@dataclass(eq=False)
class MovingCollider:
    """The part of a moving instance that is near a body, in the coordinates of the body's space.

    `triangles` are as at the tick's end. `to_here` has brought them through a portal, if need be.
    """

    instance: MeshInstance
    to_here: Array
    triangles: Array
    drift: Array
    last_drift: Array
    _soups: dict[float, TriangleSoup] = field(default_factory=dict)

    @property
    def key(self) -> int:
        return self.instance.owner

    def soup(self, share: float) -> TriangleSoup:
        """Its triangles after a share of the tick."""
        if share not in self._soups:
            back = maps.apply(self.drift, self.triangles) * (1.0 - share)
            self._soups[share] = TriangleSoup(self.triangles + back)
        return self._soups[share]

    def velocity(self, point: Array) -> Array:
        """That of the point of it which is here in the middle of the tick."""
        return _velocity(self.drift, point)

    def last_velocity(self, point: Array) -> Array:
        return _velocity(self.last_drift, point)

    @property
    def spin(self) -> Array:
        return _spin(self.drift)

    @property
    def last_spin(self) -> Array:
        return _spin(self.last_drift)

    def speed(self, centre: Array, reach: float) -> float:
        """The most that any of it within reach of a point can have."""
        turning = float(np.abs(self.drift[:3, :3]).sum(axis=1).max()) * reach / TICK
        return maps.length(self.velocity(centre)) + turning

    def encloses(self, point: Array) -> bool:
        """Whether its whole surface winds round a point, by the solid angle that it fills."""
        rays = self.instance.triangles() - maps.apply(maps.inverse(self.to_here), point)
        rays /= np.maximum(np.linalg.norm(rays, axis=2, keepdims=True), 1e-300)
        a, b, c = rays.transpose(1, 0, 2)
        volumes = (a * cross_rows(b, c)).sum(axis=1)
        angles = 2.0 * np.arctan2(volumes, 1.0 + (a * b + b * c + c * a).sum(axis=1))
        return bool(abs(angles.sum()) > 3.0 * math.pi)


def _velocity(drift: Array, point: Array) -> Array:
    return maps.apply(drift, point - maps.apply(drift, point) / 2.0) / -TICK


def _spin(drift: Array) -> Array:
    (_, b, c), (d, _, f), (g, h, _) = drift[:3, :3].tolist()
    return maps.array((f - h, g - c, b - d)) / (2.0 * TICK)


def grounds(
    colliders: Sequence[MovingCollider], sole: Array, up: Array, above: float, below: float
) -> Iterator[tuple[float, MovingCollider]]:
    """Those that have a top just above or below a point as the tick begins, with its height."""
    for collider in colliders:
        if (rise := collider.soup(0.0).ground(sole[None], up, above, below, 0.5)) is not None:
            yield rise, collider
