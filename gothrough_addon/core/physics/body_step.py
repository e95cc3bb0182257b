"""One body's way through one tick: its surroundings, its crossings, and any moment between."""

import bisect
import math
from dataclasses import dataclass

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.spaces import Space
from ..geometry.vec3 import Vec3
from ..portals.crossing import follow
from ..portals.opening import RIM
from ..portals.passage import Passage, Passages
from . import carving
from .body import Body
from .collision_world import CollisionCell, CollisionWorld, Surroundings
from .moving_colliders import MovingCollider
from .timestep import MOST_SUBSTEPS, TICK
from .triangle_soup import TriangleSoup

_MOST_HOPS = 2 * MOST_SUBSTEPS


@dataclass(slots=True)
class BodyState:
    """A body at some moment of a tick, and the passages it has taken since the tick began."""

    pose: Array
    velocity: Array
    spin: Array
    back: Passage | None
    taken: list[Passage]
    start_to_here: Array
    space: Space
    skew: Array | None

    @classmethod
    def of(cls, body: Body, taken: list[Passage], start_to_here: Array) -> "BodyState":
        return cls(
            body.pose,
            body.velocity,
            body.spin,
            body.back,
            taken,
            start_to_here,
            body.space,
            body.skew,
        )


@dataclass(frozen=True)
class _TimedCrossing:
    """A crossing, and the map from where the tick began to where the body is after it."""

    share: float
    passage: Passage
    start_to_here: Array


class BodyStep:
    """One body's progress through one tick.

    `share` is how much of the tick the body has done.
    """

    def __init__(self, body: Body, world: CollisionWorld, passages: Passages | None = None) -> None:
        """`passages` are those that the body can take, if not all that can be walked."""
        self.body, self.world = body, world
        self._passages = world.passages if passages is None else passages
        self.share = 0.0
        #: Whether a moving collider may be near during this tick.
        self.meets_colliders = False
        self.start_to_end: Array = maps.IDENTITY
        self._end_to_start: Array = maps.IDENTITY
        self._hops: list[_TimedCrossing] = []
        self._last = body.pivot
        #: The pivot after each sub-step, as if no portal had moved it.
        self._shares, self._path = [0.0], [self._last]
        self._gravity: Array | None = None
        self._cell: CollisionCell | None = None
        self._around: Surroundings | None = None
        if body.back is not None:
            body.back = world.passages.renewed(body.back)
        self._start = body.back, body.space, body.skew

    @property
    def taken(self) -> list[Passage]:
        return [hop.passage for hop in self._hops]

    @property
    def through(self) -> tuple[Passage, ...]:
        """The portals that were open to the body when it last looked around."""
        return self._around.through if self._around else ()

    def limit_speed(self, length: float) -> float:
        """Hold the body to the speed that sub-steps of this length allow, and return its speed."""
        body = self.body
        speed, most = math.hypot(*body.velocity.tolist()), length * MOST_SUBSTEPS / TICK
        if speed > most:
            body.velocity, speed = body.velocity * (most / speed), most
            body.clamped.add("speed")
        return speed

    def gather_surroundings(
        self, reach: float, cell_size: float
    ) -> tuple[CollisionCell, Surroundings]:
        body, world = self.body, self.world
        one_way = self._one_way_exit() if body.back else None
        centre = body.centre
        if world.portal_motions and world.disturbs(centre, reach + cell_size):
            # The cell will be read again in the next tick, so it need only last for this one.
            cell_size = min(cell_size, max(reach, 2.0 * maps.length(body.velocity) * TICK))
        self._cell = world.cell(body.space, centre.tolist(), reach, cell_size)
        self._around = world.around(self._cell, body.pivot.tolist(), self.share, one_way)
        return self._cell, self._around

    def moving_colliders(self, with_jams: bool = False) -> list[MovingCollider]:
        """Those that were near when the body last looked around, less any that it is stuck in."""
        if not self.meets_colliders or self._cell is None:
            return []
        found = self.world.moving_colliders(self._cell, self.through)
        return found if with_jams else [c for c in found if c.key not in self.body.jams]

    def leave_portals(self) -> None:
        """Take note that no portal is in reach during this sub-step."""
        self._cell = self._around = None

    def set_path(self, shares: list[float], pivots: list[Array]) -> None:
        """Take note of the way that something else has moved the body, through no portal."""
        self._shares, self._path, self.share = shares, pivots, shares[-1]

    def _one_way_exit(self) -> Passage | None:
        """The way back, if the body stands in the exit of a link that only leads here."""
        back, passages = self.body.back, self.world.passages
        if back is None or passages.of(self.body.space).entered_at(back.entry_key) is not None:
            return None
        return back if passages.current(back) and self._stands_in(back) else None

    def rims(self, margin: float) -> list[TriangleSoup]:
        """The rims of the open portals that the body is on its way into."""
        body, found = self.body, []
        for passage in self.through:
            entry, key = passage.entry, passage.entry_key
            centre = body.centre
            height = self.world.height(passage, centre.tolist(), self.share)
            gap = height - body.extent(entry.coefficients[:3])
            if gap >= -RIM:
                body.beside.discard(key)
            if gap < margin and key not in body.beside and passage.has_rim:
                if passage.admits(body.pivot, body.to_centre):
                    found.append(carving.rim(entry))
                elif gap < -RIM:
                    body.beside.add(key)
        return found

    def finish_substep(
        self, dt: float, gravity: Array | Vec3 | None, nearby: list[Passage] | None = None
    ) -> None:
        """Take the body through what it has entered in a sub-step, of those that are near it.

        `gravity` is what has pulled it meanwhile, if anything has.
        """
        body = self.body
        began, self.share = self.share, min(self.share + dt / TICK, 1.0)
        if self._around is not None and self._around.backstop is not None:
            body.keep_in_front(self._around.backstop)
        end = body.pivot
        self._shares.append(self.share)
        self._path.append(maps.apply(self._end_to_start, end) if self._hops else end)
        if nearby := self._cell.nearby if self._cell else nearby:
            self._gravity = None if gravity is None else maps.array(gravity)
            self._cross(nearby, began)
            end = body.pivot
        self._last = end
        if body.back is not None and not (self._stands_in(body.back) or self._leashed(body.back)):
            body.back = None

    def _cross(self, nearby: list[Passage], began: float) -> None:
        body, world = self.body, self.world
        start, end = self._last, body.pivot
        before, after = start.tolist(), end.tolist()
        entered = [
            passage
            for passage in nearby
            if world.height(passage, after, self.share) < passage.entry.grain
            and world.height(passage, before, began) >= -passage.entry.grain
        ]
        if not entered:
            return
        to_centre = body.to_centre
        moving = [p for p in entered if {p.entry_key, p.exit_key} & world.portal_motions.keys()]
        if any(self._cross_moving(passage, began, to_centre) for passage in moving):
            return
        passages = (
            Passages(p for p in entered if p not in moving)
            if moving
            else self._passages.of(body.space)
        )
        while (route := follow(passages, start, end, to_centre=body.to_centre, most=1)).hops:
            passage, done = route.hops[0].passage, route.hops[0].share
            began += (self.share - began) * done
            flown = (end - start) * (1.0 - done)
            start = maps.apply(passage.entry_to_exit, end - flown)
            start = start + passage.exit.clearance(start)
            self._teleport(passage, began, route.unfolded_to_world, flown)
            end, passages = body.pivot, self._passages.of(body.space)
            if len(self._hops) >= _MOST_HOPS:
                body.shift(start - end)
                break

    def _cross_moving(self, passage: Passage, began: float, to_centre: Array) -> bool:
        """Follow the move as the entry sees it. Velocities are relative to each end."""
        body, now = self.body, self.share
        entry, exit = (
            self.world.portal_motions.get(k) for k in (passage.entry_key, passage.exit_key)
        )
        then, since = (entry.to_end(s) if entry else maps.IDENTITY for s in (began, now))
        start, end = maps.apply(then, self._last), maps.apply(since, body.pivot)
        route = follow(Passages([passage]), start, end, to_centre=to_centre, most=1)
        if not route.hops:
            return False
        if entry:
            body.velocity = body.velocity - entry.velocity(body.pivot, now)
            body.spin = body.spin - entry.spin
        to_now = maps.inverse(exit.to_end(now)) if exit else maps.IDENTITY
        done = route.hops[0].share
        share, flown = began + (now - began) * done, (end - start) * (1.0 - done)
        self._teleport(passage, share, to_now @ route.unfolded_to_world @ since, flown)
        if exit:
            body.velocity = body.velocity + exit.velocity(body.pivot, now)
            body.spin = body.spin + exit.spin
        return True

    def _teleport(self, passage: Passage, share: float, step: Array, flown: Array) -> None:
        """`flown` is the part of the sub-step's move that is behind the entry."""
        body = self.body
        if not passage.keeps_shape:
            step = body.refract(step, passage.entry.normal)
        body.space = passage.exit_space
        step = body.teleport(step)
        if self._gravity is not None and passage.keeps_shape:
            carried = step[:3, :3] @ self._gravity
            if body.tilt is not None:
                self._gravity = carried / maps.scale_of(step)
            body.correct_fall(carried - self._gravity, step[:3, :3] @ flown, self._gravity)
            if passage.exit_key not in self.world.portal_motions:
                body.shift(passage.exit.clearance(body.pivot))
        self.start_to_end = step @ self.start_to_end
        self._end_to_start = maps.inverse(self.start_to_end)
        self._hops.append(_TimedCrossing(share, passage, self.start_to_end))
        self.body.back = passage.way_back

    def _stands_in(self, back: Passage) -> bool:
        body, opening = self.body, back.entry
        centre = body.centre
        height = self.world.height(back, centre.tolist(), self.share)
        return (
            self.world.height(back, body.pivot.tolist(), self.share) >= 0.0
            and height - body.extent(opening.coefficients[:3])
            < RIM + 0.5 * body.radius * body.scale
            and opening.covers(centre, body.local_reach * body.scale)
        )

    def _leashed(self, back: Passage) -> bool:
        body = self.body
        return (
            0.0
            <= self.world.height(back, body.pivot.tolist(), self.share)
            < body.leash * body.scale
        )

    def at(self, share: float) -> BodyState:
        """The body after a share of the tick.

        The blend is made on the near side and then taken through the portals, so it is never
        between the two ends of a teleport.
        """
        body = self.body
        if share >= 1.0 or len(self._path) == 1:
            return BodyState.of(body, self.taken, self.start_to_end)
        pose = body.pose.copy()
        if body.spin.any():
            pose[:3, :3] = maps.turn(body.spin * ((share - 1.0) * TICK))[:3, :3] @ pose[:3, :3]
        row = min(bisect.bisect_right(self._shares, share), len(self._shares) - 1)
        (t0, t1), (p0, p1) = self._shares[row - 1 : row + 1], self._path[row - 1 : row + 1]
        pivot = p0 + (p1 - p0) * min((share - t0) / (t1 - t0 or 1.0), 1.0)
        back, space, skew = self._start
        if not self._hops:
            pose[:3, 3] = pivot
            return BodyState(
                pose, body.velocity, body.spin, back, [], maps.IDENTITY, space, body.skew
            )

        done = [hop for hop in self._hops if hop.share <= share]
        start_to_here = done[-1].start_to_here if done else maps.IDENTITY
        end_to_here = start_to_here @ self._end_to_start
        pose = end_to_here @ pose
        pose[:3, 3] = maps.apply(start_to_here, pivot)
        # Rounding must not choose the side of a plane that the pivot is on.
        ends = [(hop.passage.exit_key, hop.passage.exit) for hop in done[-1:]]
        ends += [(h.passage.entry_key, h.passage.entry) for h in self._hops[len(done) :][:1]]
        for key, opening in ends:
            if key not in self.world.portal_motions:
                pose[:3, 3] += opening.clearance(pose[:3, 3])
        linear = end_to_here[:3, :3]
        return BodyState(
            pose,
            linear @ body.velocity,
            linear @ body.spin / maps.scale_of(end_to_here),
            done[-1].passage.way_back if done else back,
            [hop.passage for hop in done],
            start_to_here,
            done[-1].passage.exit_space if done else space,
            body.skew if done else skew,
        )
