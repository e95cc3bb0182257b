"""Stepping a group of props that may touch each other."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.vec3 import along, dot, minus, on_segment
from ..portals.passage import Passage
from . import broad_phase, carving, narrow_phase, solver
from .body_step import BodyStep
from .character import CharacterController
from .colliders import ContactPoint
from .collision_world import CollisionCell, Surroundings
from .prop import Prop
from .solver import ContactConstraint, SecondBody, SolverBody
from .timestep import TICK, substep

#: How often in a tick a lone ball's sub-step may be cut short to end just at a bounce.
_SPLITS = 16
_INSTANT = 1e-6
#: The most that a character pushes with, in newtons, and in units a second squared on a light prop.
_PUSH, _BRISKEST_PUSH = 500.0, 40.0

Key = tuple[int, ...]


@dataclass
class IslandBody:
    """A prop in an island. Nothing is done for it until it is `awake`."""

    prop: Prop
    body_step: BodyStep
    awake: bool
    #: The characters that may touch it.
    characters: list[BodyStep] = field(default_factory=list)
    margin: float = 0.0

    def gather_surroundings(self, speed: float) -> tuple[CollisionCell, Surroundings]:
        prop = self.prop
        reach = prop.collider.reach + 1.5 * prop.max_travel
        size = min(max(4.0 * reach, 2.0 * speed * TICK), 16.0 * reach)
        return self.body_step.gather_surroundings(reach, size)


@dataclass(frozen=True)
class _Pair:
    """Two props that touch, directly or through the passage `way`."""

    first: IslandBody
    second: IslandBody
    way: Passage | None
    contacts: list[ContactPoint]


class Island:
    """Props that may touch each other, and so are solved together."""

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
        speeds = [m.body_step.limit_speed(m.prop.max_travel) + m.prop.spin_speed for m in members]
        fastest = max(speeds) + self._weight * left
        # Any of them may be struck, and take on the speed of the fastest.
        dt = substep(left, fastest / min(m.prop.max_travel for m in members))
        views = []
        for member, speed in zip(members, speeds, strict=True):
            travel = member.prop.max_travel
            member.margin = min(fastest * dt, travel) + 0.1 * travel
            member.body_step.share = 1.0 - left / TICK
            views.append(member.gather_surroundings(speed))
        if len(members) == 1 and members[0].awake and dt < left:
            clear = self._time_clear(members[0], views[0][0], views[0][1], fastest, dt, left)
            if clear > 1.5 * dt:
                return self._advance({id(members[0]): self._solver_body(members[0])}, [], clear, dt)

        pushes = [
            (member, self._character_contacts(member, dt))
            for member in members
            if member.characters
        ]
        met = self._prop_contacts()
        solver_bodies = {id(m): self._solver_body(m) for m in members if m.awake}
        if not solver_bodies:
            return dt if pushes else 0.0
        found: list[tuple[Prop, Key, ContactConstraint]] = []
        for member, contacts in pushes:
            found += [
                self._push_constraint(member, solver_bodies[id(member)][1], *each, dt)
                for each in contacts
                if member.awake
            ]
        for pair in met:
            found += self._pair_constraints(pair, solver_bodies)
        for member, (_, around) in zip(members, views, strict=True):
            if member.awake:
                found += self._level_constraints(member, solver_bodies[id(member)][1], around)
        return self._advance(solver_bodies, found, self._until_bounce(found, dt), dt)

    def _solver_body(self, member: IslandBody) -> tuple[IslandBody, SolverBody]:
        return member, member.prop.solver_body(self._gravity)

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
        prop, world = member.prop, member.body_step.world
        collider, velocity = prop.collider, prop.velocity.tolist()
        if (
            prop.cached_forces
            or prop.material.drag
            or world.portal_motions.keys() & {p.entry_key for p in cell.nearby}
        ):
            return 0.0
        if any(_may_meet(member, character, left) for character in member.characters):
            return 0.0
        empty = not (len(around.soup.triangles) or cell.nearby)
        if empty and world.are_far(prop.space, prop.centre, collider.reach + speed * left):
            return left
        most = min(
            left, cell.time_inside(collider.centre, velocity, self._weight * left, collider.reach)
        )
        swerve = self._weight * most
        for passage in cell.nearby:
            height = world.height(passage, collider.centre, 1.0)
            closing = (
                -math.copysign(1.0, height) * dot(passage.entry.coefficients, velocity) + swerve
            )
            if closing > 0.0:
                most = min(most, abs(height) / closing + dt)
        soups = [around.soup, *(carving.rim(passage.entry) for passage in around.through)]
        middle, reach = (
            along(collider.centre, velocity, most / 2.0),
            collider.reach + speed * most / 2.0 + swerve * most,
        )
        facets = [facet for soup in soups for facet in soup.facets(middle, reach)]
        return min(
            narrow_phase.time_clear(collider, facets, velocity, swerve, most) // dt * dt, left
        )

    def _prop_contacts(self) -> list[_Pair]:
        """The contacts between props. A prop wakes all that it touches, and so on."""
        met: list[_Pair] = []
        waiting = self._pairs
        while ready := [(a, b) for a, b in waiting if a.awake or b.awake]:
            waiting = [(a, b) for a, b in waiting if not (a.awake or b.awake)]
            for first, second in ready:
                margin = 2.0 * max(first.margin, second.margin)
                for way in broad_phase.ways(first.body_step, second.body_step, margin):
                    other = second.prop.collider_through(broad_phase.to_near_side(way, second.prop))
                    contacts = [
                        contact
                        for contact in narrow_phase.between(first.prop.collider, other, margin)
                        if broad_phase.is_real(
                            contact.point, first.body_step, second.body_step, way
                        )
                    ]
                    if contacts:
                        first.awake = second.awake = True
                        met.append(_Pair(first, second, way, contacts))
        return met

    def _pair_constraints(
        self, pair: _Pair, solver_bodies: dict[int, tuple[IslandBody, SolverBody]]
    ) -> list[tuple[Prop, Key, ContactConstraint]]:
        first, second = pair.first.prop, pair.second.prop
        other = SecondBody(solver_bodies[id(pair.second)][1])
        if pair.way is not None:
            step = maps.inverse(broad_phase.to_near_side(pair.way, second))
            other = SecondBody(
                other.solver_body, step[:3, :3].tolist(), step[:3, 3].tolist(), maps.scale_of(step)
            )
        friction = math.sqrt(first.material.friction * second.material.friction)
        bounce = (first.material.bounce + second.material.bounce) / 2.0
        solver_body, slop = solver_bodies[id(pair.first)][1], first.collider.slop
        return [
            (
                first,
                (second.key, *contact.tag),
                ContactConstraint(solver_body, contact, other, friction, bounce, slop),
            )
            for contact in pair.contacts
        ]

    def _character_contacts(
        self, member: IslandBody, dt: float
    ) -> list[tuple[CharacterController, ContactPoint, float]]:
        """Where characters touch a prop, and how fast they come at it. One that comes wakes it."""
        found = []
        for body_step in member.characters:
            character = body_step.body
            assert isinstance(character, CharacterController)
            if character.key == member.prop.holder:
                continue
            margin = (
                member.margin
                + maps.length(character.velocity) * TICK * character.scale / member.prop.scale
            )
            for way in broad_phase.ways(member.body_step, body_step, margin):
                step = broad_phase.to_near_side(way, character)
                contact = narrow_phase.with_capsule(member.prop.collider, *character.capsule(step))
                speed = dot((step[:3, :3] @ character.velocity).tolist(), contact.normal)
                gap = contact.gap - max(speed, 0.0) * member.body_step.share * TICK
                if gap <= member.margin + speed * dt and broad_phase.is_real(
                    contact.point, member.body_step, body_step, way
                ):
                    found.append((character, contact._replace(gap=max(gap, 0.0)), speed))
                    if speed > 0.0:
                        member.awake = True
                        member.prop.wake()
        return found

    def _push_constraint(
        self,
        member: IslandBody,
        solver_body: SolverBody,
        character: CharacterController,
        contact: ContactPoint,
        speed: float,
        dt: float,
    ) -> tuple[Prop, Key, ContactConstraint]:
        """A character does not give way to a prop, but has only so much strength to move one."""
        prop = member.prop
        constraint = ContactConstraint(
            solver_body,
            contact,
            None,
            0.0,
            prop.material.bounce * (speed <= 0.0),
            prop.collider.slop,
        )
        force = min(_PUSH * character.size**3, _BRISKEST_PUSH * prop.mass) * character.unit
        constraint.push_speed = speed
        constraint.most = force * dt + 2.0 * constraint.mass * max(constraint.approach, 0.0)
        return prop, (-1, character.key), constraint

    def _level_constraints(
        self, member: IslandBody, solver_body: SolverBody, around: Surroundings
    ) -> list[tuple[Prop, Key, ContactConstraint]]:
        prop, margin = member.prop, member.margin
        collider, material = prop.collider, prop.material
        facets = around.soup.facets(collider.centre, collider.reach + margin)
        for rim in member.body_step.rims(margin):
            facets += rim.facets(collider.centre, collider.reach + margin)
        slop = collider.slop
        return [
            (
                prop,
                (-2, *contact.tag),
                ContactConstraint(
                    solver_body, contact, None, material.friction, material.bounce, slop
                ),
            )
            for contact in narrow_phase.on_facets(collider, facets, margin)
        ]

    def _bounce_threshold(self, prop: Prop) -> float:
        """The speed of an impact that is too soft to bounce."""
        return 2.0 * self._weight * TICK + 0.02 * prop.radius

    def _until_bounce(self, found: list[tuple[Prop, Key, ContactConstraint]], dt: float) -> float:
        """End the sub-step where a ball strikes something, and give the stroke one of its own."""
        soonest = dt
        for prop, _, constraint in found if self._splits > 0 else ():
            if (
                prop.is_ball
                and not constraint.push_speed
                and constraint.impact() > self._bounce_threshold(prop)
            ):
                if constraint.gap > constraint.slop:
                    soonest = min(soonest, max(constraint.time_to_touch(), _INSTANT))
                elif constraint.approach > 0.0:
                    soonest = min(soonest, constraint.time_to_touch() + _INSTANT)
        self._splits -= soonest < dt
        return soonest

    def _advance(
        self,
        solver_bodies: dict[int, tuple[IslandBody, SolverBody]],
        found: list[tuple[Prop, Key, ContactConstraint]],
        dt: float,
        usual: float,
    ) -> float:
        cut_short = dt < usual
        if cut_short:
            found = [item for item in found if item[2].gap <= item[2].slop or not item[0].is_ball]
        known = [
            (c, forces) for prop, key, c in found if (forces := prop.cached_forces.pop(key, None))
        ]
        tolerance = 2e-3 * min(member.prop.max_travel for member, _ in solver_bodies.values())

        for _, solver_body in solver_bodies.values():
            solver_body.fall(dt / 2.0)
        for constraint, forces in known:
            constraint.warm_start(forces, dt / 2.0)
        for prop, _, constraint in found:
            constraint.aim_to_move(
                usual if constraint.gap < 0.0 else dt, 10.0 * prop.collider.reach
            )
        solver.relax([constraint for _, _, constraint in found], tolerance)
        touching = [item for item in found if item[2].closes(dt)]

        for member, solver_body in solver_bodies.values():
            member.prop.move(solver_body, dt, member.margin if dt <= usual else math.inf)
            solver_body.fall(dt / 2.0)
            member.prop.cached_forces = {}
        for constraint, forces in known:
            if constraint.impulse:
                constraint.warm_start(
                    forces, min(dt / 2.0, constraint.impulse / (forces[0] or 1.0))
                )
        for prop, _, constraint in touching:
            constraint.aim_to_leave(self._bounce_threshold(prop))
        solver.relax([constraint for _, _, constraint in touching], tolerance)
        if any(constraint.target for _, _, constraint in touching):
            _limit_energy([*solver_bodies.values()], [constraint for _, _, constraint in found])

        for prop, key, constraint in touching:
            constraint.solver_body.load += constraint.impulse
            if constraint.other is not None:
                constraint.other.solver_body.load += constraint.impulse * constraint.other.scale**4
            if (
                constraint.impulse
                and not cut_short
                and constraint.impact() <= self._bounce_threshold(prop)
            ):
                prop.cached_forces[key] = constraint.forces(dt)
        for member, solver_body in solver_bodies.values():
            member.prop.end_substep(solver_body, dt)
            member.body_step.finish_substep(dt, maps.array(solver_body.gravity))
        return dt


def _limit_energy(
    bodies: list[tuple[IslandBody, SolverBody]], constraints: list[ContactConstraint]
) -> None:
    """Slow props that have bounced to the energy that they began the sub-step with.

    A rebound by Newton's rule can add energy to a box: with friction, or at several corners.
    """
    if any(c.push_speed or (c.other and abs(c.other.scale - 1.0) > 1e-6) for c in constraints):
        return
    allowed = actual = 0.0
    for member, body in bodies:
        prop = member.prop
        before = prop.velocity.tolist() + prop.spin.tolist()
        work = dot(body.gravity, minus(prop.collider.centre, body.centre)) / body.inverse_mass
        allowed += body.kinetic_energy(before, body.axes) + work
        actual += body.kinetic_energy(body.motion, prop.collider.axes)
    if actual > max(allowed, 0.0):
        share = math.sqrt(max(allowed, 0.0) / actual)
        for _, body in bodies:
            body.motion[:] = [speed * share for speed in body.motion]


def _may_meet(member: IslandBody, other: BodyStep, time: float) -> bool:
    """Whether a flying prop's line comes near a character, on either side of the open portals."""
    prop, character = member.prop, other.body
    collider, flight = prop.collider, (prop.velocity * time).tolist()
    reach = character.local_reach * character.scale + maps.length(character.velocity) * TICK
    for way in broad_phase.ways(member.body_step, other, math.inf):
        step = broad_phase.to_near_side(way, character)
        centre = maps.apply(step, character.centre).tolist()
        room = 2.0 * collider.reach + reach * maps.scale_of(step)
        if math.dist(centre, on_segment(centre, collider.centre, flight)) < room:
            return True
    return False
