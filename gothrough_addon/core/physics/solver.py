"""Impulses that keep props out of things, found by relaxing one contact at a time.

A sub-step is a leapfrog: half of gravity, a pass that decides how far the props move, the other
half, and a pass that decides how fast they then go. Free flight is an exact parabola.

The arithmetic is written out in floats. Each contact waits for the one before it, so arrays
cannot help, and a call costs as much as a row's sums.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..geometry.vec3 import Vec3, along, onto, times
from .colliders import ContactPoint

#: The share of an overlap that one sub-step undoes, and the most of its reach a second.
RECOVERY, FASTEST_RECOVERY = 0.3, 10.0
#: A pass relaxes contacts about this many times in all, within these rounds, unless it is done.
_EFFORT, _FEWEST_ROUNDS, _MOST_ROUNDS = 600, 6, 40

#: Six weights that read a speed from a prop's motion, and six changes from a unit impulse.
Row = tuple[float, ...]
#: What a contact presses with, and its friction.
Forces = tuple[float, Vec3]


class SolverBody:
    """A prop during one sub-step. `motion` is its velocity followed by its spin."""

    __slots__ = (
        "_tensor", "axes", "centre", "gravity", "inverse_inertia", "inverse_mass", "load", "motion",
        "start",
    )  # fmt: skip

    def __init__(
        self,
        motion: list[float],
        centre: Vec3,
        axes: Sequence[Vec3],
        inverse_mass: float,
        inverse_inertia: Vec3,
        gravity: Vec3,
    ) -> None:
        """`inverse_inertia` has the inverse moments about the axes."""
        self.motion, self.centre, self.axes, self.gravity = motion, centre, axes, gravity
        self.inverse_mass, self.inverse_inertia = inverse_mass, inverse_inertia
        #: The motion that it began with.
        self.start = motion[:]
        #: The sum of the impulses that have pressed on it.
        self.load = 0.0
        i, j, k = inverse_inertia
        if i == j == k:
            self._tensor = i, i, i, 0.0, 0.0, 0.0
        else:
            (a, b, c), (d, e, f), (g, h, m) = axes
            self._tensor = (
                i * a * a + j * d * d + k * g * g,
                i * b * b + j * e * e + k * h * h,
                i * c * c + j * f * f + k * m * m,
                i * a * b + j * d * e + k * g * h,
                i * b * c + j * e * f + k * h * m,
                i * c * a + j * f * d + k * m * g,
            )

    @classmethod
    def surface(cls, velocity: Vec3) -> "SolverBody":
        """A point of a moving collider, which no impulse slows."""
        nothing = 0.0, 0.0, 0.0
        return cls([*velocity, *nothing], nothing, (), 0.0, nothing, nothing)

    def row(self, point: Vec3, way: Vec3, weight: float = 1.0, effect: float = 1.0) -> Row:
        (x, y, z), (u, v, w), (p, q, r) = way, point, self.centre
        u, v, w = u - p, v - q, w - r
        a, b, c = v * z - w * y, w * x - u * z, u * y - v * x
        xx, yy, zz, xy, yz, zx = self._tensor
        p, q, r = xx * a + xy * b + zx * c, xy * a + yy * b + yz * c, zx * a + yz * b + zz * c
        m = self.inverse_mass * effect
        if weight == 1.0:
            return x, y, z, a, b, c, x * m, y * m, z * m, p, q, r
        return (
            x * weight, y * weight, z * weight, a * weight, b * weight, c * weight,
            x * m, y * m, z * m, p * effect, q * effect, r * effect,
        )  # fmt: skip

    def kinetic_energy(self, motion: Sequence[float], axes: Sequence[Vec3]) -> float:
        u, v, w = motion[:3]
        (p, q, r), (i, j, k) = onto(axes, motion[3:]), self.inverse_inertia
        spinning = p * p / i + q * q / j + r * r / k
        return ((u * u + v * v + w * w) / self.inverse_mass + spinning) / 2.0

    def fall(self, dt: float) -> None:
        motion, (x, y, z) = self.motion, self.gravity
        motion[0] += x * dt
        motion[1] += y * dt
        motion[2] += z * dt


def _speed(motion: Sequence[float], row: Row) -> float:
    u, v, w, p, q, r = motion
    return u * row[0] + v * row[1] + w * row[2] + p * row[3] + q * row[4] + r * row[5]


def _response(reading: Row, pushing: Row) -> float:
    """The change in one row's speed from a unit impulse along another."""
    a, b, c, d, e, f, _, _, _, _, _, _ = reading
    _, _, _, _, _, _, u, v, w, p, q, r = pushing
    return u * a + v * b + w * c + p * d + q * e + r * f


def _push(motion: list[float], rows: tuple[Row, Row, Row], n: float, s: float, t: float) -> None:
    """Give impulses along a contact's normal and its two tangents."""
    (u, v, w, p, q, r), (a, b, c) = motion, rows
    motion[:] = (
        u + a[6] * n + b[6] * s + c[6] * t,
        v + a[7] * n + b[7] * s + c[7] * t,
        w + a[8] * n + b[8] * s + c[8] * t,
        p + a[9] * n + b[9] * s + c[9] * t,
        q + a[10] * n + b[10] * s + c[10] * t,
        r + a[11] * n + b[11] * s + c[11] * t,
    )


@dataclass(slots=True)
class SecondBody:
    """The second prop of a contact, and the affine map from the first one's space to its own."""

    solver_body: SolverBody
    linear: Sequence[Vec3] | None = None
    shift: Vec3 = (0.0, 0.0, 0.0)
    scale: float = 1.0

    def row(self, point: Vec3, way: Vec3) -> Row:
        if self.linear is None:
            return self.solver_body.row(point, way, -1.0, -1.0)
        point = along(onto(self.linear, point), self.shift, 1.0)
        way = times(onto(self.linear, way), 1.0 / self.scale)
        # Seen through the portal, its speeds are divided by the scale and its mass by the cube.
        return self.solver_body.row(point, way, -1.0 / self.scale, -(self.scale**4))


class ContactConstraint:
    """One contact, with the impulses that it has given in this sub-step.

    `push_speed` is the speed along the normal of a surface that no impulse slows, which may give at
    most the impulse `most`. `pull` is how fast gravity closes the gap. `rows` are those of the
    normal and the two tangents, and are made only once the contact presses.
    """

    __slots__ = (
        "approach", "bounce", "contact", "friction", "gap", "impulse", "mass", "most", "motion",
        "normal", "other", "other_normal", "other_rows", "pull", "push_speed", "rows", "slip_mass",
        "slop", "solver_body", "target", "u", "v",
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
        self.solver_body, self.other, self.contact = solver_body, other, contact
        self.friction, self.bounce, self.slop = friction, bounce, slop
        point, normal, self.gap, _ = contact
        self.normal = a, b, c, d, e, f, g, h, i, j, k, m = solver_body.row(point, normal)
        self.motion = u, v, w, p, q, r = solver_body.motion
        x, y, z = solver_body.gravity
        response = a * g + b * h + c * i + d * j + e * k + f * m
        self.approach = -(u * a + v * b + w * c + p * d + q * e + r * f)
        self.pull = -(x * a + y * b + z * c)
        if other is not None:
            row = self.other_normal = other.row(point, normal)
            x, y, z = other.solver_body.gravity
            response += _response(row, row)
            self.approach -= _speed(other.solver_body.motion, row)
            self.pull -= x * row[0] + y * row[1] + z * row[2]
        self.mass = 1.0 / response
        self.push_speed = self.target = self.impulse = self.u = self.v = 0.0
        self.most = math.inf
        self.rows: tuple[Row, Row, Row] | None = None

    def add_tangents(self) -> tuple[Row, Row, Row]:
        point, (x, y, z), _, _ = self.contact
        if -0.6 < x < 0.6:
            size = math.hypot(y, z)
            first = u, v, w = 0.0, z / size, -y / size
        else:
            size = math.hypot(x, z)
            first = u, v, w = -z / size, 0.0, x / size
        second = y * w - z * v, z * u - x * w, x * v - y * u
        s, t = self.solver_body.row(point, first), self.solver_body.row(point, second)
        rows = self.rows = self.normal, s, t
        a, b, c = _response(s, s), _response(t, t), _response(s, t)
        if self.other is not None:
            s, t = self.other.row(point, first), self.other.row(point, second)
            self.other_rows = self.other_normal, s, t
            a, b, c = a + _response(s, s), b + _response(t, t), c + _response(s, t)
        # The greater eigenvalue, so that the result does not depend on the choice of tangents.
        self.slip_mass = 2.0 / (a + b + math.hypot(a - b, 2.0 * c))
        return rows

    def time_to_touch(self) -> float:
        gap, approach = max(self.gap, 0.0), self.approach + self.push_speed
        square = approach * approach + 2.0 * self.pull * gap
        closing = approach + math.sqrt(square) if square >= 0.0 else 0.0
        return 2.0 * gap / closing if closing > 0.0 else math.inf

    def impact(self) -> float:
        """The speed at which the gap closes when it is gone."""
        approach = self.approach + self.push_speed
        if self.gap <= 0.0:
            return approach if approach > 0.0 else 0.0
        square = approach * approach + 2.0 * self.pull * self.gap
        return math.sqrt(square) if square > 0.0 else 0.0

    def forces(self, dt: float) -> Forces:
        _, s, t = self.rows or self.add_tangents()
        u, v = self.u / dt, self.v / dt
        return self.impulse / dt, (s[0] * u + t[0] * v, s[1] * u + t[1] * v, s[2] * u + t[2] * v)

    def warm_start(self, forces: Forces, dt: float) -> None:
        """Give what this contact needed a moment ago, which leaves little to be found."""
        rows = _, s, t = self.rows or self.add_tangents()
        pressure, (x, y, z) = forces
        impulse = min(pressure * dt, self.most - self.impulse)
        u, v = (x * s[0] + y * s[1] + z * s[2]) * dt, (x * t[0] + y * t[1] + z * t[2]) * dt
        self.impulse, self.u, self.v = self.impulse + impulse, self.u + u, self.v + v
        _push(self.motion, rows, impulse, u, v)
        if self.other is not None:
            _push(self.other.solver_body.motion, self.other_rows, impulse, u, v)

    def aim_to_move(self, dt: float, usual: float, reach: float) -> None:
        """Close the gap in `dt` at the soonest, or undo some overlap in a `usual` sub-step."""
        if self.gap >= 0.0:
            self.target = self.push_speed - self.gap / dt
        elif (depth := -self.gap - self.slop) > 0.0:
            self.target = self.push_speed + min(RECOVERY * depth / usual, FASTEST_RECOVERY * reach)
        else:
            self.target = self.push_speed

    def closes(self, dt: float) -> bool:
        speed = _speed(self.motion, self.normal) - self.push_speed
        if self.other is not None:
            speed += _speed(self.other.solver_body.motion, self.other_normal)
        return self.gap + speed * dt <= self.slop

    def aim_to_leave(self, threshold: float) -> bool:
        """Rebound, less as the impact nears `threshold`, so that a bouncing prop comes to rest.

        True if the impact is too soft for any rebound.
        """
        impact, self.target = self.impact(), self.push_speed
        if impact > threshold:
            self.target += self.bounce * min(impact, 2.0 * (impact - threshold))
        return impact <= threshold


def _relax_single(contact: ContactConstraint) -> float:
    """Make a contact of one prop hold, given the others. Returns the change in speed it took."""
    motion = u, v, w, p, q, r = contact.motion
    a, b, c, d, e, f, g, h, i, j, k, m = contact.normal
    before, mass = contact.impulse, contact.mass
    impulse = before + (contact.target - (u * a + v * b + w * c + p * d + q * e + r * f)) * mass
    if impulse <= 0.0:
        if not before:
            return 0.0
        impulse = 0.0
    elif impulse > contact.most:
        impulse = contact.most
    contact.impulse, n = impulse, impulse - before
    u, v, w, p, q, r = u + g * n, v + h * n, w + i * n, p + j * n, q + k * n, r + m * n

    _, first, second = contact.rows or contact.add_tangents()
    a, b, c, d, e, f, g, h, i, j, k, m = first
    a2, b2, c2, d2, e2, f2, g2, h2, i2, j2, k2, m2 = second
    slip_mass, limit = contact.slip_mass, contact.friction * impulse
    x = contact.u - (u * a + v * b + w * c + p * d + q * e + r * f) * slip_mass
    y = contact.v - (u * a2 + v * b2 + w * c2 + p * d2 + q * e2 + r * f2) * slip_mass
    if (square := x * x + y * y) > limit * limit:
        share = limit / square**0.5
        x, y = x * share, y * share
    s, t = x - contact.u, y - contact.v
    contact.u, contact.v = x, y
    motion[:] = (
        u + g * s + g2 * t, v + h * s + h2 * t, w + i * s + i2 * t,
        p + j * s + j2 * t, q + k * s + k2 * t, r + m * s + m2 * t,
    )  # fmt: skip
    return abs(n) / mass + (abs(s) + abs(t)) / slip_mass


def _relax_pair(contact: ContactConstraint, other: list[float]) -> float:
    """The same for a contact of two props, the second of which has the motion `other`."""
    motion, before, mass = contact.motion, contact.impulse, contact.mass
    u, v, w, p, q, r = motion
    u2, v2, w2, p2, q2, r2 = other
    a, b, c, d, e, f, g, h, i, j, k, m = contact.normal
    a2, b2, c2, d2, e2, f2, g2, h2, i2, j2, k2, m2 = contact.other_normal
    speed = u * a + v * b + w * c + p * d + q * e + r * f
    speed += u2 * a2 + v2 * b2 + w2 * c2 + p2 * d2 + q2 * e2 + r2 * f2
    impulse = before + (contact.target - speed) * mass
    if impulse <= 0.0:
        if not before:
            return 0.0
        impulse = 0.0
    contact.impulse, n = impulse, impulse - before
    u, v, w, p, q, r = u + g * n, v + h * n, w + i * n, p + j * n, q + k * n, r + m * n
    u2, v2, w2 = u2 + g2 * n, v2 + h2 * n, w2 + i2 * n
    p2, q2, r2 = p2 + j2 * n, q2 + k2 * n, r2 + m2 * n

    _, first, second = contact.rows or contact.add_tangents()
    a, b, c, d, e, f, g, h, i, j, k, m = first
    a3, b3, c3, d3, e3, f3, g3, h3, i3, j3, k3, m3 = second
    _, first, second = contact.other_rows
    a2, b2, c2, d2, e2, f2, g2, h2, i2, j2, k2, m2 = first
    a4, b4, c4, d4, e4, f4, g4, h4, i4, j4, k4, m4 = second
    x = u * a + v * b + w * c + p * d + q * e + r * f
    x += u2 * a2 + v2 * b2 + w2 * c2 + p2 * d2 + q2 * e2 + r2 * f2
    y = u * a3 + v * b3 + w * c3 + p * d3 + q * e3 + r * f3
    y += u2 * a4 + v2 * b4 + w2 * c4 + p2 * d4 + q2 * e4 + r2 * f4
    slip_mass, limit = contact.slip_mass, contact.friction * impulse
    x, y = contact.u - x * slip_mass, contact.v - y * slip_mass
    if (square := x * x + y * y) > limit * limit:
        share = limit / square**0.5
        x, y = x * share, y * share
    s, t = x - contact.u, y - contact.v
    contact.u, contact.v = x, y
    motion[:] = (
        u + g * s + g3 * t, v + h * s + h3 * t, w + i * s + i3 * t,
        p + j * s + j3 * t, q + k * s + k3 * t, r + m * s + m3 * t,
    )  # fmt: skip
    other[:] = (
        u2 + g2 * s + g4 * t, v2 + h2 * s + h4 * t, w2 + i2 * s + i4 * t,
        p2 + j2 * s + j4 * t, q2 + k2 * s + k4 * t, r2 + m2 * s + m4 * t,
    )  # fmt: skip
    return abs(n) / mass + (abs(s) + abs(t)) / slip_mass


def relax(contacts: Sequence[ContactConstraint], tolerance: float) -> None:
    """Later contacts have the last word, so the level's go last."""
    if not contacts:
        return
    for _ in range(min(max(_EFFORT // len(contacts), _FEWEST_ROUNDS), _MOST_ROUNDS)):
        is_done = True
        for contact in contacts:
            if contact.other is None:
                change = _relax_single(contact)
            else:
                change = _relax_pair(contact, contact.other.solver_body.motion)
            if change >= tolerance:
                is_done = False
        if is_done:
            return
