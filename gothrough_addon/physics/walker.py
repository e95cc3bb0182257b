"""The player's movement."""

import math
from dataclasses import dataclass

import numpy as np

from ..space import maps
from ..space.maps import Array
from .body import Body
from .soup import Soup

#: Radians a second at which a tilted player turns upright.
_RIGHTING = 4.0
#: Changes of speed, in walking speeds per second.
_AIR_CONTROL = 4.0
_BRAKING = 12.0
_SPHERES = 5
_RING = maps.array([(math.cos(a), math.sin(a), 0.0) for a in np.arange(6) * math.tau / 6.0])


@dataclass(frozen=True)
class Gait:
    speed: float = 2.5
    jump_height: float = 0.8
    step_height: float = 0.35
    steepest: float = math.radians(50.0)


@dataclass(frozen=True)
class Control:
    """Held input. `pace` multiplies the walking speed."""

    forward: float = 0.0
    right: float = 0.0
    jump: bool = False
    pace: float = 1.0


class Walker(Body):
    """A capsule that starts one step above the feet, held up by a probe to the ground.

    Steps and slopes then need no cases of their own: what is lower than a step passes under
    the capsule and lifts the feet. The body's frame has Z up and faces +Y.
    """

    def __init__(self, key: int, pose: Array, corners: Array, gait: Gait) -> None:
        width, depth, height = (corners[-1] - corners[0]).tolist()
        self.step = min(gait.step_height, height / 3.0)
        radius = min(max(min(width, depth) / 2.0, height / 12.0), (height - self.step) / 2.0)
        super().__init__(key, pose, corners, radius)
        self.local_reach += self.step
        self.gait = gait
        self.control = Control()
        self.grounded = False
        self.floating = False
        self._feet = self.local_centre - (0.0, 0.0, height / 2.0)
        heights = np.linspace(self.step + radius, height - radius, _SPHERES)
        self._spheres = self._feet + heights[:, None] * (0.0, 0.0, 1.0)
        self._fastest = 1.0

    def turn(self, yaw: float) -> None:
        self.pose = self.pose @ maps.rotation(maps.IDENTITY[:3, 2], yaw)

    def up(self, gravity: Array) -> Array:
        return maps.unit(-gravity if gravity.any() else self.pose[:3, 2])

    def felt(self, gravity: Array) -> Array:
        return gravity * 0.0 if self.floating else gravity

    def settle(self, gravity: Array, soup: Soup) -> None:
        feet, slack = maps.apply(self.pose, self._feet), 1e-3 * self.scale
        level = math.cos(self.gait.steepest)
        ground = soup.ground(feet[None], self.up(gravity), self.step * self.scale, slack, level)
        self.grounded = ground is not None

    def steer(self, dt: float, gravity: Array) -> None:
        up = self.up(gravity)
        self._right(up, dt)
        rise = float(self.velocity @ up)
        level = self.velocity - up * rise
        wish = self._wish(up)
        speed = self.gait.speed * self.scale
        self._fastest = max(self._fastest, self.control.pace)

        if self.grounded or not gravity.any():
            change = maps.length(wish - level)
            flung = maps.length(level) > speed * self._fastest * 1.01
            share = min(1.0, _BRAKING * speed * dt / change) if flung and change else 1.0
            level = level + (wish - level) * share
        elif wish.any():
            # In the air the player can steer, but keeps what speed they came with.
            way = maps.unit(wish)
            lacking = maps.length(wish) - float(level @ way)
            pushed = level + way * min(max(lacking, 0.0), _AIR_CONTROL * speed * dt)
            most = max(maps.length(level), maps.length(wish))
            level = pushed * min(1.0, most / max(maps.length(pushed), 1e-12))
        if self.grounded and self.control.jump and gravity.any():
            rise = math.sqrt(2.0 * maps.length(gravity) * self.gait.jump_height * self.scale)
        if rise > 1e-3 * speed:
            self.grounded = False
        self.velocity = level + up * rise

    def _wish(self, up: Array) -> Array:
        forward = maps.cross(up, self.pose[:3, 0])
        if maps.length(forward) < 1e-6 * self.scale:
            forward = self.pose[:3, 1]
        forward = maps.unit(forward)
        control = self.control
        wish = forward * control.forward + maps.cross(forward, up) * control.right
        return wish * (self.gait.speed * control.pace * self.scale / max(maps.length(wish), 1.0))

    def _right(self, up: Array, dt: float) -> None:
        own = maps.unit(self.pose[:3, 2])
        axis = maps.cross(own, up)
        tilt = math.atan2(maps.length(axis), own @ up)
        if tilt > 1e-9:
            axis = axis if maps.length(axis) > 1e-9 else self.pose[:3, 1]
            pose = maps.rotation(axis, min(tilt, _RIGHTING * dt)) @ self.pose
            pose[:3, 3] = self.pivot
            self.pose = pose

    def move(self, dt: float, gravity: Array, soup: Soup) -> None:
        up = self.up(gravity)
        if self.grounded:
            self.velocity = self.velocity - up * (self.velocity @ up)
            offset = self.velocity * dt
        else:
            offset = self.velocity * dt + gravity * (dt * dt / 2.0)
            self.velocity = self.velocity + gravity * dt
        self.shift(offset)
        self._slide(up, soup)
        self._stand(dt, up, soup, fallen=max(0.0, -float(offset @ up)), weighs=bool(gravity.any()))

    def _slide(self, up: Array, soup: Soup) -> None:
        for _ in range(6):
            contact = soup.deepest(maps.apply(self.pose, self._spheres), self.radius * self.scale)
            if contact is None:
                return
            normal, depth = contact.normal, contact.depth
            level = normal - up * (normal @ up)
            share = maps.length(level)
            if self.grounded and share > 0.2:
                # Pushed straight out, a player would creep up steep slopes and under low beams.
                normal, depth = level / share, depth / share
            self.shift(normal * depth)
            self.velocity = self.velocity - normal * min(float(self.velocity @ normal), 0.0)

    def _stand(self, dt: float, up: Array, soup: Soup, fallen: float, weighs: bool) -> None:
        speed = self.gait.speed * self.scale
        if not self.grounded and self.velocity @ up > 1e-3 * speed:
            return
        feet = maps.apply(self.pose, self._feet)
        step = self.step * self.scale
        reach = (up, step, step if self.grounded and weighs else 0.0, math.cos(self.gait.steepest))
        rise = soup.ground(feet[None], *reach)
        if rise is None:
            rise = soup.ground(feet + _RING @ self.pose[:3, :3].T * (0.7 * self.radius), *reach)
        self.grounded = rise is not None
        if rise is not None:
            self.velocity = self.velocity - up * (self.velocity @ up)
            # A step is climbed over a few frames, or the view would jump.
            most = fallen + 1.5 * max(speed, maps.length(self.velocity)) * dt
            self.shift(up * min(max(rise, -most), most))
