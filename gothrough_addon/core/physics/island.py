"""Stepping a group of props that may touch each other."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.vec3 import Vec3, along, dot, minus, on_segment
from ..portals.passage import Passage
from . import broad_phase, carving, jamming, narrow_phase, solver
from .body_step import BodyStep
from .character import CharacterController
from .colliders import ContactPoint
from .collision_world import CollisionCell, Surroundings
from .facets import Facet
from .jamming import Jam
from .prop import TRAVEL, Prop
from .solver import ContactConstraint, SecondBody, SolverBody
from .timestep import TICK, substep

#: How often in a tick a lone ball's sub-step may be cut short to end just at a bounce.
SPLITS = 16
INSTANT = 1e-6
#: The most that a character pushes with, in newtons, and in units a second squared on a light prop.
_PUSH, _BRISKEST_PUSH = 500.0, 40.0

Key = tuple[int, ...]
Size = TypeVar("Size", float, Array)


def bounce_threshold(weight: float, radius: Size) -> Size:
    """The speed of an impact that is too soft to bounce, under gravity of this strength."""
    return 2.0 * weight * TICK + 0.02 * radius


class LocalFacets(NamedTuple):
    """All the level's faces in a ball that has no portal in it."""

    centre: Vec3
    radius: float
    facets: list[Facet]


@dataclass(slots=True, eq=False)
class IslandBody:
    """A prop in an island. Nothing is done for it until it is `awake`."""

    prop: Prop
    body_step: BodyStep
    awake: bool
    #: Saves asking the world, for as long as the prop stays inside.
    local: LocalFacets | None = None
    #: The characters that may touch it.
    characters: list[BodyStep] = field(default_factory=list)
    #: The speed of the fastest moving collider that is near, if any is.
    collider_speed: float | None = None
    margin: float = 0.0
    speed: float = 0.0
    view: tuple[CollisionCell, Surroundings] | None = None

    def look_around(self, margin: float) -> None:
        """Find what it may touch in a sub-step that moves it by at most `margin`."""
        collider, local, self.margin = self.prop.collider, self.local, margin
        if local is not None:
            if math.dist(collider.centre, local.centre) + collider.reach + margin <= local.radius:
                self.body_step.leave_portals()
                return
            self.local = None
        reach = collider.reach + 1.5 * TRAVEL * collider.radius
        size = min(max(4.0 * reach, 2.0 * self.speed * TICK), 16.0 * reach)
        self.view = self.body_step.gather_surroundings(reach, size)

    def facets(self) -> list[Facet]:
        if self.local is not None:
            return self.local.facets
        assert self.view is not None
        collider = self.prop.collider
        soups = self.view[1].soup, *self.body_step.rims(self.margin)
        reach = collider.reach + self.margin
        return [facet for soup in soups for facet in soup.facets(collider.centre, reach)]


#: A contact, with the prop that keeps its forces and the key that they are kept under.
Found = tuple[Prop, Key, ContactConstraint]


@dataclass(slots=True)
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
        gravity: Vec3,
    ) -> None:
        self._members, self._pairs, self._gravity = members, pairs, gravity
        self._weight = math.hypot(*gravity)
        self._splits = SPLITS // len(members)
        #: The speed of the fastest moving collider that is near, if any is.
        self._collider_speed: float | None = None
        if speeds := [m.collider_speed for m in members if m.collider_speed is not None]:
            self._collider_speed = max(speeds)
            for member in members:
                member.local, member.body_step.meets_colliders = None, True

    def step(self) -> None:
        left = TICK
        while left > 1e-12 and (done := self._substep(left)):
            left -= done
        for member in self._members:
            if not member.prop.is_still:
                return
        for member in self._members:
            member.prop.rest()

    def _substep(self, left: float) -> float:
        members, fastest, shortest = self._members, 0.0, math.inf
        for member in members:
            prop, collider = member.prop, member.prop.collider
            travel = TRAVEL * collider.radius
            member.speed = member.body_step.limit_speed(travel)
            if not prop.is_ball:
                member.speed += math.hypot(*prop.spin.tolist()) * collider.reach
            fastest, shortest = max(fastest, member.speed), min(shortest, travel)
        fastest += self._weight * left + (self._collider_speed or 0.0)
        # Any of them may be struck, and take on the speed of the fastest.
        dt = substep(left, fastest / shortest)
        for member in members:
            travel = member.prop.max_travel
            member.body_step.share = 1.0 - left / TICK
            member.look_around(min(fastest * dt, travel) + 0.1 * travel)
        lone = members[0]
        if dt < left and len(members) == 1 and lone.awake and lone.view is not None:
            clear = self._time_clear(lone, *lone.view, fastest, dt, left)
            if clear > 1.5 * dt:
                return self._advance({lone: lone.prop.solver_body(self._gravity)}, [], clear, dt)

        pushes = [(m, self._character_contacts(m, dt)) for m in members if m.characters]
        met = self._prop_contacts() if self._pairs else ()
        bodies = {m: m.prop.solver_body(self._gravity) for m in members if m.awake}
        if not bodies:
            return dt if pushes else 0.0
        found: list[Found] = []
        if self._collider_speed is not None:
            for member, body in bodies.items():
                found += _collider_constraints(member, body, len(members) > 1)
            if any(member.prop.jams for member in members):
                self._members = [member for member in members if not member.prop.jams]
                self._pairs = [(a, b) for a, b in self._pairs if not (a.prop.jams or b.prop.jams)]
                return self._substep(left) if self._members else 0.0
            met = [p for p in met if not (p.first.prop.squeeze or p.second.prop.squeeze)]
        for member, contacts in pushes:
            if member.awake:
                found += [self._push_constraint(member, bodies[member], *c, dt) for c in contacts]
        for pair in met:
            found += self._pair_constraints(pair, bodies)
        for member, body in bodies.items():
            prop = member.prop
            collider, stuff = prop.collider, prop.material
            for contact in narrow_phase.on_facets(collider, member.facets(), member.margin):
                constraint = ContactConstraint(
                    body, contact, None, stuff.friction, stuff.bounce, collider.slop
                )
                found.append((prop, (-2, *contact.tag), constraint))
        return self._advance(bodies, found, self._until_bounce(found, dt), dt)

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
            or self._collider_speed is not None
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
                has_hulls = first.prop.hulls or second.prop.hulls
                cache = first.prop.contact_caches[second.prop.key] if has_hulls else None
                for way in broad_phase.ways(first.body_step, second.body_step, margin):
                    other = second.prop.collider_through(broad_phase.to_near_side(way, second.prop))
                    contacts = [
                        contact
                        for contact in narrow_phase.between(
                            first.prop.collider, other, margin, cache
                        )
                        if broad_phase.is_real(
                            contact.point, first.body_step, second.body_step, way
                        )
                    ]
                    if contacts:
                        first.awake = second.awake = True
                        met.append(_Pair(first, second, way, contacts))
        return met

    def _pair_constraints(
        self, pair: _Pair, solver_bodies: dict[IslandBody, SolverBody]
    ) -> list[Found]:
        first, second = pair.first.prop, pair.second.prop
        other = SecondBody(solver_bodies[pair.second])
        if pair.way is not None:
            step = maps.inverse(broad_phase.to_near_side(pair.way, second))
            other = SecondBody(
                other.solver_body, step[:3, :3].tolist(), step[:3, 3].tolist(), maps.scale_of(step)
            )
        friction = math.sqrt(first.material.friction * second.material.friction)
        bounce = (first.material.bounce + second.material.bounce) / 2.0
        solver_body, slop = solver_bodies[pair.first], first.collider.slop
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
    ) -> Found:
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

    def _until_bounce(self, found: list[Found], dt: float) -> float:
        """End the sub-step where a ball strikes something, and give the stroke one of its own."""
        soonest = dt
        for prop, _, constraint in found if self._splits > 0 else ():
            if (
                prop.is_ball
                and not constraint.push_speed
                and constraint.impact() > bounce_threshold(self._weight, prop.radius)
            ):
                if constraint.gap > constraint.slop:
                    soonest = min(soonest, max(constraint.time_to_touch(), INSTANT))
                elif constraint.approach > 0.0:
                    soonest = min(soonest, constraint.time_to_touch() + INSTANT)
        self._splits -= soonest < dt
        return soonest

    def _advance(
        self,
        solver_bodies: dict[IslandBody, SolverBody],
        found: list[Found],
        dt: float,
        usual: float,
    ) -> float:
        cut_short = dt < usual
        if cut_short:
            found = [item for item in found if item[2].gap <= item[2].slop or not item[0].is_ball]
        half, reach = dt / 2.0, math.inf
        for member, body in solver_bodies.items():
            body.fall(half)
            reach = min(reach, member.prop.max_travel)
        tolerance, constraints, known = 2e-3 * reach, [], []
        for prop, key, constraint in found:
            constraints.append(constraint)
            constraint.aim_to_move(dt, usual, prop.collider.reach)
            if forces := prop.cached_forces.pop(key, None):
                constraint.warm_start(forces, half)
                known.append((constraint, forces))
        solver.relax(constraints, tolerance)
        touching = [item for item in found if item[2].closes(dt)]

        for member, body in solver_bodies.items():
            member.prop.move(body, dt, member.margin if dt <= usual else math.inf)
            body.fall(half)
            member.prop.cached_forces = {}
        for constraint, forces in known:
            if constraint.impulse:
                constraint.warm_start(forces, min(half, constraint.impulse / (forces[0] or 1.0)))
        if touching:
            self._leave(solver_bodies, constraints, touching, tolerance, 0.0 if cut_short else dt)
        for member, body in solver_bodies.items():
            member.prop.end_substep(body, dt)
            member.body_step.finish_substep(dt, body.gravity)
        return dt

    def _leave(
        self,
        solver_bodies: dict[IslandBody, SolverBody],
        constraints: list[ContactConstraint],
        touching: list[Found],
        tolerance: float,
        dt: float,
    ) -> None:
        """Find the velocities after a sub-step, and keep its steady forces if `dt` is given."""
        steady, closed, rebounds = [], [], False
        for item in touching:
            prop, _, constraint = item
            if constraint.aim_to_leave(bounce_threshold(self._weight, prop.radius)):
                steady.append(item)
            closed.append(constraint)
            rebounds = rebounds or bool(constraint.target)
        solver.relax(closed, tolerance)
        if rebounds:
            _limit_energy(solver_bodies, constraints)
        for constraint in closed:
            constraint.solver_body.load += constraint.impulse
            if constraint.other is not None:
                constraint.other.solver_body.load += constraint.impulse * constraint.other.scale**4
        for prop, key, constraint in steady if dt else ():
            if constraint.impulse:
                prop.cached_forces[key] = constraint.forces(dt)


def _collider_constraints(
    member: IslandBody, body: SolverBody, has_neighbours: bool
) -> list[Found]:
    """A prop's contacts with moving colliders.

    One that has been pressed too deep in is squeezed if only props hold it back, and else jammed.
    """
    prop, found, depth = member.prop, [], 0.0
    shape, stuff, margin = prop.collider, prop.material, member.margin
    for collider in member.body_step.moving_colliders():
        facets = collider.soup(member.body_step.share).facets(shape.centre, shape.reach + margin)
        for contact in narrow_phase.on_facets(shape, facets, margin):
            velocity = collider.velocity(maps.array(contact.point)).tolist()
            own = (shape.slop - contact.gap) * (dot(velocity, contact.normal) > 0.0)
            depth = max(depth, own)
            if own > jamming.DEEPEST * shape.radius:
                walls = narrow_phase.on_facets(shape, member.facets(), margin)
                is_walled = any(dot(wall.normal, contact.normal) < -0.5 for wall in walls)
                if is_walled or not has_neighbours or 0.0 < prop.squeeze < own:
                    normal = maps.array(contact.normal)
                    prop.jams[collider.key] = Jam.of(collider, prop.centre, normal)
                    prop.cached_forces, prop.squeeze = {}, 0.0
                    prop.rest()
                    return []
            surface = SecondBody(SolverBody.surface(velocity))
            constraint = ContactConstraint(
                body, contact, surface, stuff.friction, stuff.bounce, shape.slop
            )
            found.append((prop, (-3, collider.key, *contact.tag), constraint))
    if prop.squeeze or depth > jamming.DEEPEST * shape.radius:
        prop.squeeze = depth
    return found


def _limit_energy(
    bodies: dict[IslandBody, SolverBody], constraints: list[ContactConstraint]
) -> None:
    """Slow props that have bounced to the energy that they began the sub-step with.

    A rebound by Newton's rule can add energy to a box: with friction, or at several corners.
    """
    others = [c.other for c in constraints if c.other and c.impulse]
    if any(
        not other.solver_body.inverse_mass and any(other.solver_body.motion) for other in others
    ):
        return
    if any(c.push_speed or (c.other and abs(c.other.scale - 1.0) > 1e-6) for c in constraints):
        return
    allowed = actual = 0.0
    for member, body in bodies.items():
        collider = member.prop.collider
        work = dot(body.gravity, minus(collider.centre, body.centre)) / body.inverse_mass
        allowed += body.kinetic_energy(body.start, body.axes) + work
        actual += body.kinetic_energy(body.motion, collider.axes)
    if actual > max(allowed, 0.0):
        share = math.sqrt(max(allowed, 0.0) / actual)
        for body in bodies.values():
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
