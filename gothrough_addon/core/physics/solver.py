"""Impulses that keep props out of things, found by relaxing one contact at a time.

A sub-step is a leapfrog: half of gravity, a pass that decides how far the props move, the other
half, and a pass that decides how fast they then go. Free flight is an exact parabola.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..geometry.vec3 import Vec3, along, cross, dot, minus, onto, out_of, times, unit
from .colliders import ContactPoint

#: The share of an overlap that one sub-step undoes.
_RECOVERY = 0.3
#: A pass relaxes contacts about this many times in all, within these rounds, unless it is done.
_EFFORT, _FEWEST_ROUNDS, _MOST_ROUNDS = 600, 6, 40

Six = Sequence[float]
#: A prop's velocity, the weights that read a speed from it, and what a unit impulse does to it.
Term = tuple[list[float], Six, Six]


@dataclass(slots=True)
class SolverBody:
    """A prop during one sub-step. `motion` is its velocity followed by its spin."""

    motion: list[float]
    centre: Vec3
    axes: Sequence[Vec3]
    inverse_mass: float
    #: The inverse moments of inertia about the axes.
    inverse_inertia: Vec3
    gravity: Vec3
    #: The sum of the impulses that have pressed on it.
    load: float = 0.0

    def term(self, point: Vec3, way: Vec3, weight: float = 1.0, effect: float = 1.0) -> Term:
        x, y, z = way
        lever = a, b, c = cross(minus(point, self.centre), way)
        (p, q, r), (i, j, k) = onto(self.axes, lever), self.inverse_inertia
        p, q, r = out_of(self.axes, (p * i * effect, q * j * effect, r * k * effect))
        m, w = self.inverse_mass * effect, weight
        return (
            self.motion,
            (x * w, y * w, z * w, a * w, b * w, c * w),
            (x * m, y * m, z * m, p, q, r),
        )

    def kinetic_energy(self, motion: Six, axes: Sequence[Vec3]) -> float:
        spins = zip(onto(axes, motion[3:]), self.inverse_inertia, strict=True)
        return (dot(motion, motion) / self.inverse_mass + sum(w * w / i for w, i in spins)) / 2.0

    def fall(self, dt: float) -> None:
        self.motion[:3] = along(self.motion, self.gravity, dt)


def _speed(terms: list[Term]) -> float:
    total = 0.0
    for (u, v, w, p, q, r), (a, b, c, d, e, f), _ in terms:
        total += u * a + v * b + w * c + p * d + q * e + r * f
    return total


def _push(terms: list[Term], impulse: float) -> None:
    for motion, _, (a, b, c, d, e, f) in terms:
        motion[0] += a * impulse
        motion[1] += b * impulse
        motion[2] += c * impulse
        motion[3] += d * impulse
        motion[4] += e * impulse
        motion[5] += f * impulse


def _response(reading: list[Term], pushing: list[Term]) -> float:
    """The change in one row's speed from a unit impulse along another."""
    total = 0.0
    for (_, (a, b, c, d, e, f), _), (_, _, (u, v, w, p, q, r)) in zip(
        reading, pushing, strict=True
    ):
        total += u * a + v * b + w * c + p * d + q * e + r * f
    return total


@dataclass(frozen=True, slots=True)
class SecondBody:
    """The second prop of a contact, and the affine map from the first one's space to its own."""

    solver_body: SolverBody
    rows: Sequence[Vec3] | None = None
    shift: Vec3 = (0.0, 0.0, 0.0)
    scale: float = 1.0

    def term(self, point: Vec3, way: Vec3) -> Term:
        if self.rows is not None:
            point = along(onto(self.rows, point), self.shift, 1.0)
            way = times(onto(self.rows, way), 1.0 / self.scale)
        # Seen through the portal, its speeds are divided by the scale and its mass by the cube.
        return self.solver_body.term(point, way, -1.0 / self.scale, -(self.scale**4))


class ContactConstraint:
    """One contact, with the impulses that it has given in this sub-step.

    `push_speed` is the speed along the normal of a surface that no impulse slows, which may give at
    most the impulse `most`.
    """

    __slots__ = (
        "across",
        "approach",
        "bounce",
        "friction",
        "gap",
        "impulse",
        "mass",
        "most",
        "normal",
        "other",
        "push_speed",
        "sideways",
        "slip_mass",
        "slop",
        "solver_body",
        "target",
        "u",
        "v",
        "ways",
    )  # fmt: skip

    def __init__(
        self,
        solver_body: SolverBody,
        contact: ContactPoint,
        other: SecondBody | None,
        friction: float,
        bounce: float,
        slop: float,
    ) -> None:
        point, normal = contact.point, contact.normal

        def row(way: Vec3) -> list[Term]:
            own = solver_body.term(point, way)
            return [own, other.term(point, way)] if other else [own]

        self.solver_body, self.other = solver_body, other
        self.gap, self.friction, self.bounce, self.slop = contact.gap, friction, bounce, slop
        self.normal = row(normal)
        self.mass = 1.0 / _response(self.normal, self.normal)
        self.approach = -_speed(self.normal)
        self.push_speed, self.most, self.target = 0.0, math.inf, 0.0
        self.impulse = self.u = self.v = 0.0
        first = unit(cross(normal, (1.0, 0.0, 0.0) if abs(normal[0]) < 0.6 else (0.0, 1.0, 0.0)))
        self.ways = first, cross(normal, first)
        self.sideways, self.across = row(self.ways[0]), row(self.ways[1])
        a, b = _response(self.sideways, self.sideways), _response(self.across, self.across)
        # The greater eigenvalue, so that the result does not depend on the choice of `ways`.
        self.slip_mass = 2.0 / (
            a + b + math.hypot(a - b, 2.0 * _response(self.sideways, self.across))
        )

    @property
    def pull(self) -> float:
        """How fast gravity closes the gap."""
        total = -dot(self.normal[0][1], self.solver_body.gravity)
        return (
            total - dot(self.normal[1][1], self.other.solver_body.gravity) if self.other else total
        )

    def time_to_touch(self) -> float:
        gap, approach = max(self.gap, 0.0), self.approach + self.push_speed
        square = approach * approach + 2.0 * self.pull * gap
        closing = approach + math.sqrt(square) if square >= 0.0 else 0.0
        return 2.0 * gap / closing if closing > 0.0 else math.inf

    def impact(self) -> float:
        """The speed at which the gap closes when it is gone."""
        approach = self.approach + self.push_speed
        square = approach * approach + 2.0 * self.pull * max(self.gap, 0.0)
        return math.sqrt(square) if square > 0.0 and (approach > 0.0 or self.gap > 0.0) else 0.0

    def forces(self, dt: float) -> tuple[float, Vec3]:
        return self.impulse / dt, along(times(self.ways[0], self.u / dt), self.ways[1], self.v / dt)

    def warm_start(self, forces: tuple[float, Vec3], dt: float) -> None:
        """Give what this contact needed a moment ago, which leaves little to be found."""
        impulse = min(forces[0] * dt, self.most - self.impulse)
        u, v = dot(forces[1], self.ways[0]) * dt, dot(forces[1], self.ways[1]) * dt
        self.impulse, self.u, self.v = self.impulse + impulse, self.u + u, self.v + v
        _push(self.normal, impulse)
        _push(self.sideways, u)
        _push(self.across, v)

    def aim_to_move(self, dt: float, fastest_recovery: float) -> None:
        if self.gap >= 0.0:
            self.target = self.push_speed - self.gap / dt
        else:
            depth = max(-self.gap - self.slop, 0.0)
            self.target = self.push_speed + min(_RECOVERY * depth / dt, fastest_recovery)

    def closes(self, dt: float) -> bool:
        return self.gap + (_speed(self.normal) - self.push_speed) * dt <= self.slop

    def aim_to_leave(self, threshold: float) -> None:
        """Rebound, less as the impact nears `threshold`, so that a bouncing prop comes to rest."""
        impact = self.impact()
        self.target = self.push_speed + self.bounce * min(
            impact, max(2.0 * (impact - threshold), 0.0)
        )

    def relax(self) -> float:
        """Make this hold, given the others. Returns the change in speed that it took."""
        before = self.impulse
        impulse = before + (self.target - _speed(self.normal)) * self.mass
        impulse = self.impulse = 0.0 if impulse < 0.0 else min(impulse, self.most)
        if impulse != before:
            _push(self.normal, impulse - before)
        change = abs(impulse - before) / self.mass
        limit = self.friction * impulse
        if limit or self.u or self.v:
            u = self.u - _speed(self.sideways) * self.slip_mass
            v = self.v - _speed(self.across) * self.slip_mass
            size = math.hypot(u, v)
            if size > limit:
                u, v = u * limit / size, v * limit / size
            _push(self.sideways, u - self.u)
            _push(self.across, v - self.v)
            change += (abs(u - self.u) + abs(v - self.v)) / self.slip_mass
            self.u, self.v = u, v
        return change


def relax(constraints: Sequence[ContactConstraint], tolerance: float) -> None:
    """Later contacts have the last word, so the level's go last."""
    rounds = (
        min(max(_EFFORT // len(constraints), _FEWEST_ROUNDS), _MOST_ROUNDS) if constraints else 0
    )
    for _ in range(rounds):
        if max([constraint.relax() for constraint in constraints]) < tolerance:
            return
