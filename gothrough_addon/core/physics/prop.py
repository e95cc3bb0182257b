"""Loose balls and boxes."""

import math
from dataclasses import dataclass

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.vec3 import Vec3, onto, times
from ..portals.opening import Opening
from . import narrow_phase
from .body import Body
from .colliders import Collider
from .solver import SolverBody
from .triangle_soup import TriangleSoup

#: The least half thickness of a prop: in units, and as a share of its greatest.
_THINNEST, _FLATTEST = 0.005, 0.02
#: Radians a second. A box that spun faster would need ever more sub-steps.
MOST_SPIN = 300.0
#: The torque that slows a rolling ball, over its load and radius.
_ROLLING_RESISTANCE = 0.05
#: A prop that is this slow, in its own sizes a second, for this long, rests until disturbed.
_STILL_SPEED, _STILL_SECONDS = 0.03, 0.3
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


class Prop(Body):
    """A rigid body whose pivot is its centre. It reaches `half` along each of its axes."""

    def __init__(
        self,
        key: int,
        pose: Array,
        half: Vec3,
        is_ball: bool = False,
        material: PhysicsMaterial | None = None,
    ) -> None:
        least = max(_THINNEST, _FLATTEST * max(half))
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
        #: The key of the character that holds it.
        self.holder: int | None = None
        #: The forces at each contact in the last sub-step.
        self.cached_forces: dict[tuple[int, ...], tuple[float, Vec3]] = {}
        self._still = self._stayed = 0.0
        self._place: Vec3 = self.pivot.tolist()
        self._collider: tuple[Array, Collider] | None = None

    @property
    def centre(self) -> Array:
        return self.pivot

    @property
    def collider(self) -> Collider:
        if self._collider is None or self._collider[0] is not self.pose:
            self._collider = self.pose, Collider.at(self.pose, self.half, self.is_ball)
        return self._collider[1]

    def collider_through(self, step: Array) -> Collider:
        if step is maps.IDENTITY:
            return self.collider
        return Collider.at(step @ self.pose, self.half, self.is_ball)

    def extent(self, way: Vec3) -> float:
        return self.collider.extent(way)

    def is_buried(self, soup: TriangleSoup, opening: Opening) -> bool:
        collider = self.collider
        facets = soup.facets(collider.centre, collider.reach)
        contacts = narrow_phase.on_facets(collider, facets, 0.0)
        return any(contact.gap < -0.25 * min(collider.half) for contact in contacts)

    @property
    def mass(self) -> float:
        return self.material.mass * self.size**3

    @property
    def max_travel(self) -> float:
        """The farthest that any of it may move in one sub-step."""
        return 0.75 * min(self.collider.half)

    @property
    def spin_speed(self) -> float:
        """How fast its turning moves its outline."""
        return 0.0 if self.is_ball else maps.length(self.spin) * self.collider.reach

    @property
    def is_still(self) -> bool:
        return self._still >= _STILL_SECONDS

    def wake(self) -> None:
        self._still = self._stayed = 0.0

    def teleport(self, entry_to_exit: Array) -> Array:
        applied = super().teleport(entry_to_exit)
        rows, k = applied[:3, :3].tolist(), maps.scale_of(applied)
        self.cached_forces = {
            tag: (pressure * k**3, times(onto(rows, friction), k**2))
            for tag, (pressure, friction) in self.cached_forces.items()
        }
        return applied

    def solver_body(self, gravity: Array) -> SolverBody:
        collider, inverse_mass = self.collider, 1.0 / self.mass
        square = (collider.half[0] / self.half[0]) ** 2
        return SolverBody(
            self.velocity.tolist() + self.spin.tolist(),
            collider.centre,
            collider.axes,
            inverse_mass,
            [inverse_mass / (moment * square) for moment in self._moments],
            (0.0, 0.0, 0.0) if self.holder is not None else self.down(gravity).tolist(),
        )

    def move(self, solver_body: SolverBody, dt: float, farthest: float = math.inf) -> None:
        motion = maps.array(solver_body.motion) * dt
        offset, turn = motion[:3], motion[3:]
        distance = maps.length(offset)
        pose = maps.turn(turn) @ self.pose if any(solver_body.motion[3:]) else self.pose.copy()
        pose[:3, 3] = self.pivot + (
            offset if distance <= farthest else offset * farthest / distance
        )
        self.pose = pose

    def end_substep(self, solver_body: SolverBody, dt: float) -> None:
        """Take on the velocity that a sub-step has ended with, less what air and rolling take."""
        motion = maps.array(solver_body.motion)
        if self.material.drag:
            motion *= math.exp(-self.material.drag * dt)
        rate = math.hypot(*solver_body.motion[3:])
        if self.is_ball and solver_body.load and rate:
            braking = (
                _ROLLING_RESISTANCE
                * self.collider.reach
                * solver_body.load
                * solver_body.inverse_inertia[0]
            )
            motion[3:] *= max(1.0 - braking / rate, 0.0)
        elif rate > MOST_SPIN and not self.is_ball:
            motion[3:] *= MOST_SPIN / rate
            self.clamped.add("spin")
        self.velocity, self.spin = motion[:3], motion[3:]

        reach = self.collider.reach
        slow = math.hypot(*solver_body.motion[:3]) + rate * reach < _STILL_SPEED * reach
        # With nothing to stop it, the slowest drift goes on for ever.
        resting = slow and (
            solver_body.load > 0.0 or not (any(solver_body.motion) or any(solver_body.gravity))
        )
        self._still = self._still + dt if resting else 0.0
        self._stayed += dt
        if rate > 1.0 or math.dist(self.collider.centre, self._place) > _STAY * reach:
            self._place, self._stayed = self.collider.centre, 0.0
        elif self._stayed > _STAY_SECONDS and solver_body.load > 0.0:
            self._still = _STILL_SECONDS

    def rest(self) -> None:
        self.velocity, self.spin = np.zeros(3), np.zeros(3)
