"""Stepping a group of props that may touch each other."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.vec3 import along, dot, on_segment
from ..portals.passage import Passage
from . import broad_phase, carving, narrow_phase, solver
from .body_step import BodyStep, substep
from .character import CharacterController
from .colliders import ContactPoint
from .collision_world import CollisionCell, Surroundings
from .portal_motion import TICK
from .prop import Prop
from .solver import ContactConstraint, SecondBody, SolverBody

#: How often in a tick a lone ball's sub-step may be cut short to end just at a bounce.
_SPLITS = 16
_INSTANT = 1e-6
#: The most that a walker pushes with, in newtons, and in units a second squared on a light prop.
_PUSH, _BRISKEST_PUSH = 500.0, 40.0

Key = tuple[int, ...]


@dataclass
class IslandBody:
    """A prop in an island. Nothing is done for it until it is `awake`."""

    prop: Prop
    stride: BodyStep
    awake: bool
    #: The walkers that may touch it.
    characters: list[BodyStep] = field(default_factory=list)
    margin: float = 0.0

    def look_around(self, speed: float) -> tuple[CollisionCell, Surroundings]:
        prop = self.prop
        reach = prop.solid.reach + 1.5 * prop.stride
        size = min(max(4.0 * reach, 2.0 * speed * TICK), 16.0 * reach)
        return self.stride.look_around(reach, size)


@dataclass(frozen=True)
class _Pair:
    first: IslandBody
    second: IslandBody
    way: Passage | None
    touches: list[ContactPoint]


class Island:
    def __init__(
        self,
        members: list[IslandBody],
        pairs: Sequence[tuple[IslandBody, IslandBody]],
        gravity: Array,
    ) -> None:
        self._members, self._pairs, self._gravity = members, pairs, gravity
        self._weight = maps.length(gravity)
        self._splits = _SPLITS // len(members)

    def step(self) -> None:
        left = TICK
        while left > 1e-12 and (done := self._substep(left)):
            left -= done
        if all(member.prop.is_still for member in self._members):
            for member in self._members:
                member.prop.rest()

    def _substep(self, left: float) -> float:
        members = self._members
        speeds = [m.stride.limit_speed(m.prop.stride) + m.prop.whirl for m in members]
        fastest = max(speeds) + self._weight * left
        # Any of them may be struck, and take on the speed of the fastest.
        dt = substep(left, fastest / min(m.prop.stride for m in members))
        views = []
        for member, speed in zip(members, speeds, strict=True):
            stride = member.prop.stride
            member.margin = min(fastest * dt, stride) + 0.1 * stride
            member.stride.share = 1.0 - left / TICK
            views.append(member.look_around(speed))
        if len(members) == 1 and members[0].awake and dt < left:
            clear = self._time_clear(members[0], views[0][0], views[0][1], fastest, dt, left)
            if clear > 1.5 * dt:
                return self._advance({id(members[0]): self._mover(members[0])}, [], clear, dt)

        shoves = [(member, self._shoves(member, dt)) for member in members if member.characters]
        met = self._meet()
        movers = {id(m): self._mover(m) for m in members if m.awake}
        if not movers:
            return dt if shoves else 0.0
        found: list[tuple[Prop, Key, ContactConstraint]] = []
        for member, touches in shoves:
            found += [
                self._shove(member, movers[id(member)][1], *each, dt)
                for each in touches
                if member.awake
            ]
        for meeting in met:
            found += self._join(meeting, movers)
        for member, (_, around) in zip(members, views, strict=True):
            if member.awake:
                found += self._on_level(member, movers[id(member)][1], around)
        return self._advance(movers, found, self._until_bounce(found, dt), dt)

    def _mover(self, member: IslandBody) -> tuple[IslandBody, SolverBody]:
        return member, member.prop.mover(self._gravity)

    def _time_clear(
        self,
        member: IslandBody,
        cell: CollisionCell,
        around: Surroundings,
        speed: float,
        dt: float,
        left: float,
    ) -> float:
        """The whole sub-steps for which a lone prop just flies, up to the next portal."""
        prop, world = member.prop, member.stride.world
        solid, velocity = prop.solid, prop.velocity.tolist()
        if (
            prop.memory
            or prop.material.drag
            or world.portal_motions.keys() & {p.entry_key for p in cell.nearby}
        ):
            return 0.0
        if any(_may_meet(member, character, left) for character in member.characters):
            return 0.0
        empty = not (len(around.soup.triangles) or cell.nearby)
        if empty and world.are_far(prop.space, prop.centre, solid.reach + speed * left):
            return left
        most = min(left, cell.time_inside(solid.centre, velocity, self._weight * left, solid.reach))
        swerve = self._weight * most
        for passage in cell.nearby:
            height = world.height(passage, solid.centre, 1.0)
            closing = (
                -math.copysign(1.0, height) * dot(passage.entry.coefficients, velocity) + swerve
            )
            if closing > 0.0:
                most = min(most, abs(height) / closing + dt)
        soups = [around.soup, *(carving.rim(passage.entry) for passage in around.through)]
        middle, reach = (
            along(solid.centre, velocity, most / 2.0),
            solid.reach + speed * most / 2.0 + swerve * most,
        )
        facets = [facet for soup in soups for facet in soup.facets(middle, reach)]
        return min(narrow_phase.time_clear(solid, facets, velocity, swerve, most) // dt * dt, left)

    def _meet(self) -> list[_Pair]:
        """The touches between props. A prop wakes all that it touches, and so on."""
        met: list[_Pair] = []
        waiting = self._pairs
        while ready := [(a, b) for a, b in waiting if a.awake or b.awake]:
            waiting = [(a, b) for a, b in waiting if not (a.awake or b.awake)]
            for first, second in ready:
                margin = 2.0 * max(first.margin, second.margin)
                for way in broad_phase.ways(first.stride, second.stride, margin):
                    other = second.prop.solid_through(broad_phase.brought_near(way, second.prop))
                    touches = [
                        touch
                        for touch in narrow_phase.between(first.prop.solid, other, margin)
                        if broad_phase.is_real(touch.point, first.stride, second.stride, way)
                    ]
                    if touches:
                        first.awake = second.awake = True
                        met.append(_Pair(first, second, way, touches))
        return met

    def _join(
        self, meeting: _Pair, movers: dict[int, tuple[IslandBody, SolverBody]]
    ) -> list[tuple[Prop, Key, ContactConstraint]]:
        first, second = meeting.first.prop, meeting.second.prop
        other = SecondBody(movers[id(meeting.second)][1])
        if meeting.way is not None:
            step = maps.inverse(broad_phase.brought_near(meeting.way, second))
            other = SecondBody(
                other.mover, step[:3, :3].tolist(), step[:3, 3].tolist(), maps.scale_of(step)
            )
        friction = math.sqrt(first.material.friction * second.material.friction)
        bounce = (first.material.bounce + second.material.bounce) / 2.0
        mover, slop = movers[id(meeting.first)][1], first.solid.slop
        return [
            (
                first,
                (second.key, *touch.tag),
                ContactConstraint(mover, touch, other, friction, bounce, slop),
            )
            for touch in meeting.touches
        ]

    def _shoves(
        self, member: IslandBody, dt: float
    ) -> list[tuple[CharacterController, ContactPoint, float]]:
        """Where walkers touch a prop, and how fast they come at it. One that comes wakes it."""
        found = []
        for stride in member.characters:
            character = stride.body
            assert isinstance(character, CharacterController)
            if character.key == member.prop.holder:
                continue
            margin = (
                member.margin
                + maps.length(character.velocity) * TICK * character.scale / member.prop.scale
            )
            for way in broad_phase.ways(member.stride, stride, margin):
                step = broad_phase.brought_near(way, character)
                touch = narrow_phase.with_capsule(member.prop.solid, *character.capsule(step))
                speed = dot((step[:3, :3] @ character.velocity).tolist(), touch.normal)
                gap = touch.gap - max(speed, 0.0) * member.stride.share * TICK
                if gap <= member.margin + speed * dt and broad_phase.is_real(
                    touch.point, member.stride, stride, way
                ):
                    found.append((character, touch._replace(gap=max(gap, 0.0)), speed))
                    if speed > 0.0:
                        member.awake = True
                        member.prop.wake()
        return found

    def _shove(
        self,
        member: IslandBody,
        mover: SolverBody,
        character: CharacterController,
        touch: ContactPoint,
        speed: float,
        dt: float,
    ) -> tuple[Prop, Key, ContactConstraint]:
        """A walker does not give way to a prop, but has only so much strength to move one."""
        prop = member.prop
        contact = ContactConstraint(
            mover, touch, None, 0.0, prop.material.bounce * (speed <= 0.0), prop.solid.slop
        )
        force = min(_PUSH * character.size**3, _BRISKEST_PUSH * prop.mass) * character.unit
        contact.shove = speed
        contact.most = force * dt + 2.0 * contact.mass * max(contact.approach, 0.0)
        return prop, (-1, character.key), contact

    def _on_level(
        self, member: IslandBody, mover: SolverBody, around: Surroundings
    ) -> list[tuple[Prop, Key, ContactConstraint]]:
        prop, margin = member.prop, member.margin
        solid, material = prop.solid, prop.material
        facets = around.soup.facets(solid.centre, solid.reach + margin)
        for rim in member.stride.rims(margin):
            facets += rim.facets(solid.centre, solid.reach + margin)
        slop = solid.slop
        return [
            (
                prop,
                (-2, *touch.tag),
                ContactConstraint(mover, touch, None, material.friction, material.bounce, slop),
            )
            for touch in narrow_phase.on_facets(solid, facets, margin)
        ]

    def _gentle(self, prop: Prop) -> float:
        """The speed of an impact that is too soft to bounce."""
        return 2.0 * self._weight * TICK + 0.02 * prop.radius

    def _until_bounce(self, found: list[tuple[Prop, Key, ContactConstraint]], dt: float) -> float:
        """End the sub-step where a ball strikes something, and give the stroke one of its own."""
        soonest = dt
        for prop, _, contact in found if self._splits > 0 else ():
            if prop.is_ball and not contact.shove and contact.impact() > self._gentle(prop):
                if contact.gap > contact.slop:
                    soonest = min(soonest, max(contact.time_to_touch(), _INSTANT))
                elif contact.approach > 0.0:
                    soonest = min(soonest, contact.time_to_touch() + _INSTANT)
        self._splits -= soonest < dt
        return soonest

    def _advance(
        self,
        movers: dict[int, tuple[IslandBody, SolverBody]],
        found: list[tuple[Prop, Key, ContactConstraint]],
        dt: float,
        usual: float,
    ) -> float:
        cut_short = dt < usual
        if cut_short:
            found = [item for item in found if item[2].gap <= item[2].slop or not item[0].is_ball]
        known = [(c, forces) for prop, key, c in found if (forces := prop.memory.pop(key, None))]
        tolerance = 2e-3 * min(member.prop.stride for member, _ in movers.values())

        for _, mover in movers.values():
            mover.fall(dt / 2.0)
        for contact, forces in known:
            contact.preload(forces, dt / 2.0)
        for prop, _, contact in found:
            contact.aim_to_move(usual if contact.gap < 0.0 else dt, 10.0 * prop.solid.reach)
        solver.relax([contact for _, _, contact in found], tolerance)
        touching = [item for item in found if item[2].closes(dt)]

        for member, mover in movers.values():
            member.prop.move(mover, dt, member.margin if dt <= usual else math.inf)
            mover.fall(dt / 2.0)
            member.prop.memory = {}
        for contact, forces in known:
            if contact.impulse:
                contact.preload(forces, min(dt / 2.0, contact.impulse / (forces[0] or 1.0)))
        for prop, _, contact in touching:
            contact.aim_to_leave(self._gentle(prop))
        solver.relax([contact for _, _, contact in touching], tolerance)

        for prop, key, contact in touching:
            contact.mover.load += contact.impulse
            if contact.other is not None:
                contact.other.mover.load += contact.impulse * contact.other.scale**4
            if contact.impulse and not cut_short and contact.impact() <= self._gentle(prop):
                prop.memory[key] = contact.forces(dt)
        for member, mover in movers.values():
            member.prop.keep(mover, dt)
            member.stride.arrive(dt)
        return dt


def _may_meet(member: IslandBody, other: BodyStep, time: float) -> bool:
    """Whether a flying prop's line comes near a walker, on either side of the open portals."""
    prop, character = member.prop, other.body
    solid, flight = prop.solid, (prop.velocity * time).tolist()
    reach = character.local_reach * character.scale + maps.length(character.velocity) * TICK
    for way in broad_phase.ways(member.stride, other, math.inf):
        step = broad_phase.brought_near(way, character)
        centre = maps.apply(step, character.centre).tolist()
        room = 2.0 * solid.reach + reach * maps.scale_of(step)
        if math.dist(centre, on_segment(centre, solid.centre, flight)) < room:
            return True
    return False
