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


def _drift(old: MeshInstance, new: MeshInstance) -> Array:
    """The map from a point of an instance to the way back to where that was a tick ago."""
    if min(abs(np.linalg.det(item.to_world[:3, :3])) for item in (old, new)) < 1e-18:
        return _AT_REST
    turn = maps.turn_between(*(maps.without_scale(item.to_world) for item in (old, new)))
    if maps.length(turn) > _SHARPEST_TURN:
        return _AT_REST
    return old.to_world @ maps.inverse(new.to_world) - maps.IDENTITY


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
        #: By key, corners round all that an object takes up during the tick, in boxes of eight.
        self.boxes: dict[int, list[Array]] = {}
        #: By key, the instances that sweep through this tick and the last, as they were and are.
        self._sweeps: dict[int, list[tuple[MeshInstance, MeshInstance]]] = {}
        self._last_sweeps = before._sweeps if before else {}
        pairs = [
            (old or new, new) for old, new in changes if new and (old or new).shape is new.shape
        ]
        corners = maps.array([(old.corners, new.corners) for old, new in pairs]).reshape(
            -1, 2, 8, 3
        )
        ways = corners[:, 1] - corners[:, 0]
        is_sweep = np.linalg.norm(ways.mean(axis=1), axis=1) <= _FASTEST * metre * TICK
        #: The farthest that any point moves along an axis.
        self.travel = float(np.abs(ways[is_sweep]).max(initial=0.0))
        corners[~is_sweep, 0] = corners[~is_sweep, 1]
        low, high = corners.min(axis=(1, 2)), corners.max(axis=(1, 2))
        boxes = maps.box_corners(low[:, None], high[:, None])
        for (old, new), box, sweeps in zip(pairs, boxes, is_sweep.tolist(), strict=True):
            self.boxes.setdefault(new.owner, []).append(box)
            if sweeps and old is not new:
                self._sweeps.setdefault(new.owner, []).append((old, new))
        for key in (*self._last_sweeps, *jamming) if before else ():
            if before and key in before.boxes:
                self.boxes.setdefault(key, before.boxes[key])

    def drifts(self, item: MeshInstance, space: Space) -> tuple[Array, Array]:
        """For an instance in a space's coordinates, its drifts in this tick and the one before."""
        found = []
        for sweeps in (self._sweeps, self._last_sweeps):
            # A warp's index holds copies, so identity cannot tell.
            pairs = sweeps.get(item.owner, ())
            old = next((old for old, new in pairs if _are_alike(new.within(space), item)), None)
            found.append(_drift(old.within(space), item) if old else _AT_REST)
            item = old.within(space) if old else item
        return found[0], found[1]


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
