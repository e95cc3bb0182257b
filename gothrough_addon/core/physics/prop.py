"""Loose balls, boxes and convex hulls."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.vec3 import Vec3, along, dot, onto, times
from ..portals.opening import Opening
from . import narrow_phase
from .body import Body
from .colliders import Collider
from .hull_collider import HullCollider
from .hull_pairs import ContactCache
from .hull_shape import FLATTEST, THINNEST, HullShape
from .solver import Forces, SolverBody
from .triangle_soup import TriangleSoup

#: The farthest that any of a prop may move in one sub-step, in halves of its least thickness.
TRAVEL = 0.75
#: Radians a second. A box that spun faster would need ever more sub-steps.
MOST_SPIN = 300.0
#: The torque that slows a rolling ball or hull, over its load and radius.
ROLLING_RESISTANCE = 0.05
#: A prop that is this slow, in its own sizes a second, for this long, rests until disturbed.
STILL_SPEED, STILL_SECONDS = 0.03, 0.3
#: So does one that stays this near a place for this long: a heap never quite stops trembling.
_STAY, _STAY_SECONDS = 0.1, 1.5


@dataclass(frozen=True)
class PhysicsMaterial:
    """A prop's mass, and how it bounces, slides and is slowed.

    `drag` is the share of its speed that a prop loses to the air, as a rate per second.
    """

    mass: float = 5.0
    bounce: float = 0.4
    friction: float = 0.5
    drag: float = 0.0


def _turned(axes: Sequence[Vec3], about: Vec3, angle: float) -> list[Vec3]:
    (x, y, z), sine, cosine = about, math.sin(angle), math.cos(angle)
    turned: list[Vec3] = []
    for a, b, c in axes:
        k = (a * x + b * y + c * z) * (1.0 - cosine)
        turned.append((
            a * cosine + (y * c - z * b) * sine + x * k,
            b * cosine + (z * a - x * c) * sine + y * k,
            c * cosine + (x * b - y * a) * sine + z * k,
        ))  # fmt: skip
    return turned


class Prop(Body):
    """A rigid body whose pivot is its centre. It reaches `half` along each of its axes.

    It is the box of that size, unless it is a ball or has `hulls`.
    """

    def __init__(
        self,
        key: int,
        pose: Array,
        half: Vec3,
        is_ball: bool = False,
        material: PhysicsMaterial | None = None,
        hulls: HullShape | None = None,
    ) -> None:
        least = max(THINNEST, FLATTEST * max(half))
        self.half = [max(max(half) if is_ball else h, least) for h in half]
        corners = maps.box_corners(-maps.array(self.half), maps.array(self.half))
        super().__init__(key, pose, corners, min(self.half))
        self.is_ball = is_ball
        self.material = material or PhysicsMaterial()
        if is_ball:
            self.local_reach = self.radius
        x, y, z = (h * h for h in self.half)
        #: The moments of inertia of a unit mass.
        self._moments = [0.4 * x] * 3 if is_ball else [(y + z) / 3, (z + x) / 3, (x + y) / 3]
        self.hulls = hulls
        if hulls is not None:
            self.radius, self.local_reach, self._moments = hulls.radius, hulls.reach, hulls.moments
        #: The key of the character that holds it.
        self.holder: int | None = None
        #: The forces at each contact in the last sub-step.
        self.cached_forces: dict[tuple[int, ...], Forces] = {}
        #: Its contacts with each prop that has come near, by key, if either is of hulls.
        self.contact_caches: defaultdict[int, ContactCache] = defaultdict(ContactCache)
        #: How deep it is in a moving collider that presses it into other props, which it then
        #: overlaps so as to stay in front of the collider. Otherwise zero.
        self.squeeze = 0.0
        #: For how long it has been slow, and near one place.
        self.still = self.stayed = 0.0
        stuff = self.material
        #: Its fixed figures, as a row for `PropBatch`.
        self.constants = maps.array(
            (
                *self.half,
                self.local_reach,
                self.radius,
                is_ball,
                stuff.friction,
                stuff.bounce,
                stuff.drag,
            )
        )
        self._place: Vec3 = self.pivot.tolist()
        self._collider: tuple[Array, Collider] | None = None

    @property
    def centre(self) -> Array:
        return self.pivot

    @property
    def collider(self) -> Collider:
        if self._collider is None or self._collider[0] is not self.pose:
            self._collider = self.pose, self._collider_at(self.pose)
        return self._collider[1]

    def collider_through(self, step: Array) -> Collider:
        if step is maps.IDENTITY:
            return self.collider
        return self._collider_at(step @ self.pose)

    def _collider_at(self, pose: Array) -> Collider:
        if self.hulls is not None:
            return HullCollider.placed(pose, self.hulls)
        return Collider.at(pose, self.half, self.is_ball)

    def extent(self, up: Vec3) -> float:
        return self.collider.extent(up)

    def lowest_point(self, up: Array) -> Array:
        """The point under its centre that is as low as any of it."""
        return self.centre - up * self.extent(up.tolist())

    def is_buried(self, soup: TriangleSoup, opening: Opening) -> bool:
        collider = self.collider
        facets = soup.facets(collider.centre, collider.reach)
        contacts = narrow_phase.on_facets(collider, facets, 0.0)
        return any(contact.gap < -0.25 * collider.radius for contact in contacts)

    @property
    def mass(self) -> float:
        return self.material.mass * self.size**3

    @property
    def max_travel(self) -> float:
        """The farthest that any of it may move in one sub-step."""
        return TRAVEL * self.collider.radius

    @property
    def is_still(self) -> bool:
        return self.still >= STILL_SECONDS

    def wake(self) -> None:
        self.still = self.stayed = 0.0

    def teleport(self, entry_to_exit: Array) -> Array:
        applied = super().teleport(entry_to_exit)
        rows, k = applied[:3, :3].tolist(), maps.scale_of(applied)
        self.cached_forces = {
            tag: (pressure * k**3, times(onto(rows, friction), k**2))
            for tag, (pressure, friction) in self.cached_forces.items()
        }
        return applied

    def solver_body(self, gravity: Vec3) -> SolverBody:
        collider, (a, b, c) = self.collider, self._moments
        scale = collider.radius / self.radius
        inverse_mass = 1.0 / (self.material.mass * (scale / self.unit) ** 3)
        turning = inverse_mass / (scale * scale)
        if self.holder is not None:
            gravity = 0.0, 0.0, 0.0
        elif self.tilt is not None:
            gravity = onto(self.tilt.tolist(), gravity)
        return SolverBody(
            self.velocity.tolist() + self.spin.tolist(),
            collider.centre,
            collider.axes,
            inverse_mass,
            (turning / a, turning / b, turning / c),
            gravity,
        )

    def move(self, solver_body: SolverBody, dt: float, farthest: float = math.inf) -> None:
        u, v, w, p, q, r = solver_body.motion
        collider, speed, rate = self.collider, math.hypot(u, v, w), math.hypot(p, q, r)
        time = dt if speed * dt <= farthest else farthest / speed
        centre = x, y, z = along(collider.centre, (u, v, w), time)
        axes = collider.axes
        if rate:
            axes = _turned(axes, (p / rate, q / rate, r / rate), rate * dt)
        (a, b, c), (d, e, f), (g, h, i) = axes
        k = collider.radius / self.radius
        self.pose = np.array((
            a * k, d * k, g * k, x,
            b * k, e * k, h * k, y,
            c * k, f * k, i * k, z,
            0.0, 0.0, 0.0, 1.0,
        )).reshape(4, 4)  # fmt: skip
        self._collider = self.pose, collider.moved(centre, axes)

    def end_substep(self, solver_body: SolverBody, dt: float) -> None:
        """Take on the velocity that a sub-step has ended with, less what air and rolling take."""
        u, v, w, p, q, r = solver_body.motion
        collider, rate, load = self.collider, math.hypot(p, q, r), solver_body.load
        reach = collider.reach
        kept = turning = math.exp(-self.material.drag * dt)
        if (self.is_ball or self.hulls) and load and rate:
            a, b, c = onto(collider.axes, (p / rate, q / rate, r / rate))
            ease = dot(solver_body.inverse_inertia, (a * a, b * b, c * c))
            turning *= max(1.0 - ROLLING_RESISTANCE * min(collider.half) * load * ease / rate, 0.0)
        if rate > MOST_SPIN and not self.is_ball:
            turning *= MOST_SPIN / rate
            self.clamped.add("spin")
        self.velocity = np.array((u * kept, v * kept, w * kept))
        self.spin = np.array((p * turning, q * turning, r * turning))

        slow = math.hypot(u, v, w) + rate * reach < STILL_SPEED * reach
        # With nothing to stop it, the slowest drift goes on for ever.
        resting = slow and (load > 0.0 or not (any(solver_body.motion) or any(solver_body.gravity)))
        self.still = self.still + dt if resting else 0.0
        self.stayed += dt
        if rate > 1.0 or math.dist(collider.centre, self._place) > _STAY * reach:
            self._place, self.stayed = collider.centre, 0.0
        elif self.stayed > _STAY_SECONDS and load > 0.0:
            self.still = STILL_SECONDS

    def rest(self) -> None:
        self.velocity, self.spin = np.zeros(3), np.zeros(3)
