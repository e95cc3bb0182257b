"""The character controller: how the player and followers are steered, fall and turn upright."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.spaces import Space
from ..portals.opening import Opening
from ..portals.passage import Passage
from .body import Body
from .body_step import BodyStep
from .triangle_soup import Penetration, TriangleSoup
from .walking_capsule import SKIN, CharacterSettings, WalkingCapsule

#: Radians a second at which a tilted player turns upright.
_RIGHTING = 4.0
#: The rate, per second, at which sight recovers from the face of a warp.
_SKEW_DECAY = 8.0
#: Changes of speed, in walking speeds per second.
_AIR_CONTROL = 4.0
_BRAKING = 12.0
#: Gravity speeds a character up no further, or an endless fall would need ever more sub-steps.
_TERMINAL = 60.0
#: The speed of flight, in walking speeds.
_FLYING = 2.0
#: The cosine of the greatest tilt at which a character still walks.
_NEARLY_UPRIGHT = 0.94
#: The least cosine of the angle between an exit's front and the way up, for it to be in a floor.
_FLOOR_LIKE = 0.7
#: Who comes up out of a floor portal slower than this, in metres a second, comes to rest in it.
_SLOWEST_SWING = 0.6
#: A crouching character's shares of its height and its speed, and the seconds to get down or up.
CROUCHED_HEIGHT, _CROUCHED_SPEED, _CROUCH_SECONDS = 5.0 / 9.0, 0.5, 0.25


@dataclass(frozen=True)
class CharacterInput:
    """Held input. `pace` multiplies the walking speed. `rise` is for flying."""

    forward: float = 0.0
    right: float = 0.0
    jump: bool = False
    pace: float = 1.0
    rise: float = 0.0
    crouch: bool = False


class CharacterController(WalkingCapsule):
    """A player or follower: a capsule that input steers, and that gravity pulls and turns upright.

    Walking needs the body upright and in one room. After a portal that tilts it, or drops it from
    a ceiling, it tumbles: the feet cross no surface, and the rest is drawn out to their side.
    """

    def __init__(self, key: int, pose: Array, corners: Array, settings: CharacterSettings) -> None:
        super().__init__(key, pose, corners, settings)
        self.control = CharacterInput()
        #: Held up until there is something below.
        self.floating = False
        #: Free of gravity, and going where the eye looks, `pitch` above level.
        self.flying = False
        self.pitch = 0.0
        self.may_jump = True
        #: That of the moving collider which it stands on. It is part of `velocity`.
        self.ground_velocity: Array | None = None
        #: How far it has got with crouching, from 0 to 1, and its height when the tick began.
        self._crouch, self._last_height = 0.0, self.height
        self._settled = self._crossed = self._is_righting = False
        #: Whether it has come up out of a floor feet first, and has not begun to turn upright.
        self._is_inverted = False
        #: Whether gravity has pulled it in the last sub-step.
        self.is_falling = False
        #: The way back through the portal that has set it tumbling.
        self._tumbling: Passage | None = None
        self._fastest = 1.0
        #: A pose that a whole tick has left as it was, with the level and the sleeping props near.
        self._rest: tuple[Array, object, list[Body]] | None = None

    @property
    def to_centre(self) -> Array:
        return np.zeros(3) if self._tumbling else super().to_centre

    def refract(self, entry_to_exit: Array, normal: Array) -> Array:
        """A character also turns to face what it was looking at, and at first sees just as before.

        Not so at a face that only its feet go through, since the eye is then far from it.
        """
        if abs(self.pose[:3, 2] @ normal) > 0.7 * self.scale:
            return super().refract(entry_to_exit, normal)
        seen = entry_to_exit @ self.pose
        x, y, _ = maps.inverse(self.pose)[:3, :3] @ seen[:3, 1]
        turn = maps.rotation(self.pose[:3, 2], math.atan2(-x, y))
        step = (
            super().refract(entry_to_exit, normal)
            @ maps.translation(self.pivot)
            @ turn
            @ maps.translation(-self.pivot)
        )
        self.velocity = turn[:3, :3].T @ self.velocity
        self.skew = (
            maps.inverse(step @ self.pose)
            @ seen
            @ (maps.IDENTITY if self.skew is None else self.skew)
        )
        return step

    def teleport(self, entry_to_exit: Array) -> Array:
        self._crossed = True
        applied = super().teleport(entry_to_exit)
        if self.ground_velocity is not None:
            self.ground_velocity = applied[:3, :3] @ self.ground_velocity
        self.jams = {
            key: jam._replace(normal=maps.unit(applied[:3, :3] @ jam.normal))
            for key, jam in self.jams.items()
        }
        return applied

    def put(self, pose: Array, space: Space) -> None:
        super().put(pose, space)
        self.skew = self.ground_velocity = None
        self._tumbling = None
        self._crossed = self._is_inverted = False

    def wake(self) -> None:
        self._rest = None

    @property
    def is_idle(self) -> bool:
        """Whether it stands on the ground, and is going nowhere."""
        is_busy = self._tumbling or self._is_raised or self.back or self.velocity.any()
        return self.grounded and not (is_busy or self.changes_posture)

    @property
    def can_ride(self) -> bool:
        return not (self.flying or self._tumbling)

    @property
    def changes_posture(self) -> bool:
        """Whether it has yet to crouch or to stand up, as its input asks."""
        return self._crouch != (self.control.crouch and not self.flying)

    def change_posture(self, dt: float, soups: Sequence[TriangleSoup]) -> None:
        """Go on crouching, or on standing up if nothing among these triangles is overhead."""
        if self.control.crouch and not self.flying:
            self._crouch = min(self._crouch + dt / _CROUCH_SECONDS, 1.0)
        elif self._has_headroom(soups):
            self._crouch = max(self._crouch - dt / _CROUCH_SECONDS, 0.0)
        full, eased = self.standing_height, self._crouch**2 * (3.0 - 2.0 * self._crouch)
        lowest = max(CROUCHED_HEIGHT * full, self.step + 2.0 * self.radius)
        self._set_height(full + (lowest - full) * eased)

    def stoop(self, share: float) -> float:
        """How far crouching has lowered its top after a share of the tick, in its own frame."""
        return self.standing_height - self._last_height - (self.height - self._last_height) * share

    def rests_in(self, world: object, props: list[Body] | None = None) -> bool:
        """Whether a tick would leave it as it is, among these sleeping props or else the same."""
        if self._rest is None or not self.is_idle:
            return False
        pose, known, beside = self._rest
        return pose is self.pose and known is world and props in (None, beside)

    def note_rest(self, start: Array, world: object, props: list[Body]) -> None:
        """Call after a tick that began idle at the pose `start`, with these props asleep near."""
        if self.is_idle and np.abs(self.pose - start).max() < 1e-12:
            self._rest = self.pose, world, props

    def turn(self, yaw: float) -> None:
        turn = maps.rotation(maps.IDENTITY[:3, 2], yaw)
        self.pose = self.pose @ turn
        if self.skew is not None:
            self.skew = turn.T @ self.skew @ turn

    def up(self, gravity: Array) -> Array:
        return maps.unit(-gravity if gravity.any() else self.pose[:3, 2])

    def acting_gravity(self, gravity: Array) -> Array:
        """The gravity that acts on this body now, given the scene's."""
        down = self.down(gravity)
        is_held = any(jam.normal @ maps.unit(down) < -0.5 for jam in self.jams.values())
        return gravity * 0.0 if self.floating or is_held else down

    def steer(self, dt: float, gravity: Array, soup: TriangleSoup, body_step: BodyStep) -> None:
        """Change the velocity by the character's own will, once a tick."""
        carried = self.ground_velocity
        if carried is not None:
            self.velocity = self.velocity - carried
        self._steer(dt, gravity, soup, body_step)
        if carried is not None:
            self.velocity = self.velocity + carried
            self.ground_velocity = carried if self.grounded else None
        # It may walk out sideways, but the far side of a moving wall may be outside the level.
        for normal, _ in self.jams.values():
            self.velocity = self.velocity - normal * min(float(self.velocity @ normal), 0.0)

    def _steer(self, dt: float, gravity: Array, soup: TriangleSoup, body_step: BodyStep) -> None:
        up, self._last_height = self.up(gravity), self.height
        if not self._settled:
            feet, slack = self.feet, 1e-3 * self.scale
            level = math.cos(self.settings.steepest)
            ground = soup.ground(feet[None], up, self.step * self.scale, slack, level)
            self.grounded, self._settled = self.grounded or ground is not None, True
        self._is_inverted = self._is_inverted and self._stays_inverted(gravity, body_step)
        if self._is_inverted:
            self.spin = np.zeros(3)
        else:
            self._right(up, dt)
        if self.skew is not None:
            rest = (self.skew - maps.IDENTITY) * math.exp(-_SKEW_DECAY * dt)
            self.skew = maps.IDENTITY + rest if np.abs(rest).max() > 1e-3 else None
        if self.flying:
            self._fly(up)
            return
        rise = float(self.velocity @ up)
        level = self.velocity - up * rise
        wish = self._wish(up)
        speed = self.settings.speed * self.scale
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
        if self.grounded and self.control.jump and self.may_jump and gravity.any():
            rise = math.sqrt(2.0 * maps.length(gravity) * self.settings.jump_height * self.scale)
        if rise > 1e-3 * speed:
            self.grounded = False
        self.velocity = level + up * rise

    def _fly(self, up: Array) -> None:
        right, forward, _ = maps.without_scale(self.pose)[:3, :3].T
        ahead = forward * math.cos(self.pitch) + up * math.sin(self.pitch)
        control = self.control
        wish = ahead * control.forward + right * control.right + up * (control.rise + control.jump)
        speed = _FLYING * self.settings.speed * control.pace * self.scale
        self.velocity, self.grounded = wish * (speed / max(maps.length(wish), 1.0)), False

    def _wish(self, up: Array) -> Array:
        forward = maps.unit(maps.turn(self._to_upright(up))[:3, :3] @ self.pose[:3, 1])
        control = self.control
        wish = forward * control.forward + maps.cross(forward, up) * control.right
        pace = control.pace * (1.0 + (_CROUCHED_SPEED - 1.0) * self._crouch)
        return wish * (self.settings.speed * pace * self.scale / max(maps.length(wish), 1.0))

    def _to_upright(self, up: Array) -> Array:
        """The shortest turn that would right the body. Upside down, a roll keeps the heading."""
        own = maps.unit(self.pose[:3, 2])
        axis = maps.cross(own, up)
        tilt = math.atan2(maps.length(axis), own @ up)
        if tilt < 1e-9:
            return np.zeros(3)
        return maps.unit(axis if tilt < math.pi - 1e-3 else self.pose[:3, 1]) * tilt

    def _right(self, up: Array, dt: float) -> None:
        turn = self._to_upright(up)
        tilt = maps.length(turn)
        self._is_righting = tilt > _RIGHTING * dt
        self.spin = turn * (_RIGHTING / tilt if self._is_righting else 1.0 / dt)
        if tilt:
            pose = maps.turn(self.spin * dt) @ self.pose
            pose[:3, 3] = self.pivot
            self.pose = pose

    def _stays_inverted(self, gravity: Array, body_step: BodyStep) -> bool:
        """Whether turning upright must wait, as the rim or a wall would knock the body aside.

        One who will fall back through the exit anyway turns only with the time and room to finish.
        """
        if self._tumbling is None or self.flying or not gravity.any():
            return False
        onward = body_step.world.passages.of(self.space).entered_at(self._tumbling.entry_key)
        exit, up, pull = (onward or self._tumbling).entry, self.up(gravity), maps.length(gravity)
        if exit.normal @ up < _FLOOR_LIKE or not exit.covers(self.pivot):
            return False
        spheres, radius = maps.apply(self.pose, self._spheres), self.radius * self.scale
        rise = float(self.velocity @ up)
        swings = onward is not None and not (self.control.forward or self.control.right)
        if maps.height_above(exit.plane, spheres[-1]) < radius:
            return swings or rise > 0.0
        if not swings:
            return False
        turn = self._to_upright(up)
        height = max(maps.height_above(exit.plane, self.pivot), 0.0) / float(exit.normal @ up)
        airtime = (rise + math.sqrt(rise * rise + 2.0 * pull * height)) / pull
        if airtime < maps.length(turn) / _RIGHTING:
            return True
        arms = spheres - self.pivot
        swept = [arms @ maps.turn(turn * share)[:3, :3].T for share in np.linspace(0.1, 0.8, 8)]
        reach = 3.0 * self.local_reach * self.scale
        soup = body_step.gather_surroundings(reach, reach)[1].soup
        return soup.deepest(self.pivot + np.concatenate(swept), radius) is not None

    def move(
        self, dt: float, gravity: Array, props: TriangleSoup | None, level: Sequence[TriangleSoup]
    ) -> None:
        """Advance by a time in which the body covers less than half its radius.

        `level` has the rims of portals, and last the level's own triangles.
        """
        up = self.up(gravity)
        start, carried = self.pivot, self.ground_velocity
        if carried is not None:
            self.shift(carried * dt)
            self.velocity = self.velocity - carried
        weighs = bool(gravity.any()) and not self.flying
        if self.grounded:
            self.velocity = self.velocity - up * (self.velocity @ up)
        offset = self.velocity * dt
        self.is_falling = bool(
            weighs
            and not self.grounded
            and self.velocity @ up > -_TERMINAL * math.sqrt(self.scale * self.unit)
        )
        if self.is_falling:
            offset = offset + gravity * (dt * dt / 2.0)
            self.velocity = self.velocity + gravity * dt
        self.shift(offset)
        if self._tumbling:
            self._tumble(start, up, level, (self.back or self._tumbling).entry)
        else:
            self._collide(dt, up, offset, props, level, weighs)
            self.is_falling &= not self.grounded
        if carried is not None:
            self.velocity = self.velocity + carried
            self.ground_velocity = carried if self.grounded else None

    def _hangs(self, exit: Opening, up: Array) -> bool:
        """Whether the feet have come out of a portal overhead, and the rest has yet to."""
        top = maps.apply(self.pose, self._spheres[-1])
        return bool(exit.normal @ up < -0.3 and maps.height_above(exit.plane, top) < 0.0)

    def notice_exit(self, gravity: Array) -> None:
        """After a sub-step, begin or stop tumbling if it has gone through a portal."""
        if self._crossed and self.back is not None and self.back.keeps_shape:
            up = self.up(gravity)
            exit, tilted = self.back.entry, self.pose[:3, 2] @ up < _NEARLY_UPRIGHT * self.scale
            self._tumbling = self.back if tilted or self._hangs(exit, up) else None
            self._is_inverted = bool(self.pose[:3, 2] @ exit.normal < -0.9 * self.scale)
            self._is_inverted &= bool(tilted and exit.normal @ up >= _FLOOR_LIKE)
            if self._tumbling:
                # Feet on the threshold are in a surface, whose side rounding would choose.
                self.shift(exit.way_inside(self.pivot, SKIN * self.scale))
                self._is_righting, self.grounded = True, False
        self._crossed = False

    def _tumble(
        self, start: Array, up: Array, level: Sequence[TriangleSoup], exit: Opening
    ) -> None:
        def first(a: Array, b: Array) -> tuple[float, Penetration] | None:
            found = [hit for soup in level if (hit := soup.first_crossed(a, b))]
            return min(found, key=lambda hit: hit[0], default=None)

        self.grounded, most = False, 0.5 * self.radius * self.scale
        top = maps.apply(self.pose, self._spheres[-1])
        in_exit = maps.height_above(exit.plane, start) >= 0.0 and exit.covers(
            self.pivot, 2.0 * most
        )
        # Turning upright may swing the body against the rim, but not back through.
        slowest = _SLOWEST_SWING * math.sqrt(self.scale * self.unit)
        is_held = in_exit and not (self._is_inverted and self.velocity @ exit.normal < -slowest)
        if is_held:
            self.keep_in_front(exit)
        crossed = first(self.pivot, top)
        way_out = crossed[1].normal if crossed else None
        if in_exit and maps.height_above(exit.plane, top) < exit.grain and not exit.covers(top):
            way_out = exit.normal
        if way_out is None:
            self._slide(up, level, most)
        elif first(start, self.pivot) is None:
            self.push_out(way_out, most)
        if is_held:
            self.keep_in_front(exit)
        for _ in range(4):
            hit = first(start, self.pivot)
            if hit is None:
                break
            self.push_out(hit[1].normal, hit[1].depth + SKIN * self.scale)
            self.grounded |= bool(hit[1].normal @ up >= math.cos(self.settings.steepest))
        else:
            self.shift(start - self.pivot)
        if not (self._is_righting or way_out is not None or self._hangs(exit, up)):
            spheres = maps.apply(self.pose, self._spheres)
            if not any(soup.deepest(spheres, 1.5 * most) for soup in level):
                self._tumbling = None
