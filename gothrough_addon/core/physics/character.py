"""The player's movement."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.spaces import Space
from ..geometry.vec3 import Vec3
from ..portals.opening import Opening
from ..portals.passage import Passage
from .body import Body
from .body_step import BodyStep
from .triangle_soup import Penetration, TriangleSoup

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
#: The cosine of the greatest tilt at which a character still walks, and how far a tumbling one's
#: feet keep from a surface.
_NEARLY_UPRIGHT, _SOLE = 0.94, 3e-3
#: The least cosine of the angle between an exit's front and the way up, for it to be in a floor.
_FLOOR_LIKE = 0.7
#: Who comes up out of a floor portal slower than this, in metres a second, comes to rest in it.
_SLOWEST_SWING = 0.6
#: The fastest that the feet follow a step, in walking speeds. Any faster, and the view would jump.
_STEPPING = 1.5
#: Where a blocked character feels for a tread, in radii ahead of its axis. The spacing is the
#: narrowest tread that it is sure to find.
TREAD_PROBES = np.linspace(0.05, 0.95, 10)
#: How far above the step height a tread must be uncovered, in radii.
TREAD_HEADROOM = 1.5
_SPHERES = 5
_RING = maps.array([(math.cos(a), math.sin(a), 0.0) for a in np.arange(6) * math.tau / 6.0])


@dataclass(frozen=True)
class CharacterSettings:
    speed: float = 2.5
    jump_height: float = 0.8
    step_height: float = 0.35
    steepest: float = math.radians(50.0)


@dataclass(frozen=True)
class CharacterInput:
    """Held input. `pace` multiplies the walking speed. `rise` is for flying."""

    forward: float = 0.0
    right: float = 0.0
    jump: bool = False
    pace: float = 1.0
    rise: float = 0.0


def _across(way: Array, up: Array) -> Array:
    """The level unit direction of a way."""
    return maps.unit(way - up * (way @ up))


class CharacterController(Body):
    """A capsule that starts one step above the feet, held up by a probe to the ground.

    Steps and slopes then need no cases of their own: what is lower than a step passes under
    the capsule and lifts the feet. On stairs so steep that the capsule meets a later step before
    the feet are over the first, it rides up the steps' edges for as long as a tread is in reach.
    The body's frame has Z up and faces +Y.

    That needs the body upright and in one room. After a portal that tilts it, or drops it from a
    ceiling, it tumbles: the feet cross no surface, and the rest is drawn out to their side.
    """

    def __init__(self, key: int, pose: Array, corners: Array, settings: CharacterSettings) -> None:
        width, depth, height = (corners[-1] - corners[0]).tolist()
        self.step = min(settings.step_height, height / 3.0)
        radius = min(max(min(width, depth) / 2.0, height / 12.0), (height - self.step) / 2.0)
        super().__init__(key, pose, corners, radius)
        self.local_reach += self.step
        self.settings = settings
        #: In its own frame, as `radius` and `step` are.
        self.height: float = height
        self.local_feet: Array = self.local_centre - (0.0, 0.0, height / 2.0)
        self.control = CharacterInput()
        self.grounded = False
        #: Held up until there is something below.
        self.floating = False
        #: Free of gravity, and going where the eye looks, `pitch` above level.
        self.flying = False
        self.pitch = 0.0
        self._settled = self._crossed = self._is_righting = False
        #: Whether the feet are above the ground, on their way down or with the capsule on an edge.
        self._is_raised = False
        #: Whether it has come up out of a floor feet first, and has not begun to turn upright.
        self._is_inverted = False
        #: Whether gravity has pulled it in the last sub-step.
        self.is_falling = False
        #: The way back through the portal that has set it tumbling.
        self._tumbling: Passage | None = None
        heights = np.linspace(self.step + radius, height - radius, _SPHERES)
        self._spheres = self.local_feet + heights[:, None] * (0.0, 0.0, 1.0)
        self._fastest = 1.0

    @property
    def feet(self) -> Array:
        return maps.apply(self.pose, self.local_feet)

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
        return super().teleport(entry_to_exit)

    def put(self, pose: Array, space: Space) -> None:
        super().put(pose, space)
        self.skew = None
        self._tumbling = None
        self._crossed = self._is_raised = self._is_inverted = False

    def turn(self, yaw: float) -> None:
        turn = maps.rotation(maps.IDENTITY[:3, 2], yaw)
        self.pose = self.pose @ turn
        if self.skew is not None:
            self.skew = turn.T @ self.skew @ turn

    def up(self, gravity: Array) -> Array:
        return maps.unit(-gravity if gravity.any() else self.pose[:3, 2])

    def acting_gravity(self, gravity: Array) -> Array:
        """The gravity that acts on this body now, given the scene's."""
        return gravity * 0.0 if self.floating else self.down(gravity)

    def extent(self, way: Vec3) -> float:
        own = abs(float(self.pose[:3, 2] @ way))
        half = (self.local_centre[2] - self.local_feet[2]) - self.radius
        return own * half + self.radius * self.scale

    def is_buried(self, soup: TriangleSoup, opening: Opening) -> bool:
        spheres = maps.apply(self.pose, self._spheres)
        if soup.deepest(spheres, 0.5 * self.radius * self.scale):
            return True
        ends = (end for end in spheres[[0, -1]] if maps.height_above(opening.plane, end) < 0.0)
        return any(soup.first_crossed(self.pivot, end) for end in ends)

    def capsule(self, step: Array) -> tuple[Vec3, Vec3, float]:
        """What props meet, moved by a map: the foot of its axis, the way up, and its radius."""
        pose = step @ self.pose
        foot = self.local_feet + maps.array((0.0, 0.0, self.radius))
        way = pose[:3, :3] @ (self._spheres[-1] - foot)
        return maps.apply(pose, foot).tolist(), way.tolist(), self.radius * maps.scale_of(pose)

    def steer(self, dt: float, gravity: Array, soup: TriangleSoup, body_step: BodyStep) -> None:
        """Change the velocity by the character's own will, once a tick."""
        up = self.up(gravity)
        if not self._settled:
            feet, slack = self.feet, 1e-3 * self.scale
            level = math.cos(self.settings.steepest)
            ground = soup.ground(feet[None], up, self.step * self.scale, slack, level)
            self.grounded, self._settled = ground is not None, True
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
        if self.grounded and self.control.jump and gravity.any():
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
        return wish * (
            self.settings.speed * control.pace * self.scale / max(maps.length(wish), 1.0)
        )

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
        start = self.pivot
        weighs = bool(gravity.any()) and not self.flying
        if self.grounded:
            self.velocity = self.velocity - up * (self.velocity @ up)
        offset = self.velocity * dt
        self.is_falling = (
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
            return
        # The level has the last word, so that no prop can press a character through a wall.
        if props is not None:
            self._slide(up, level, math.inf)
            self._slide(up, [props], 0.6 * self.radius * self.scale)
        most = _STEPPING * max(self.settings.speed * self.scale, maps.length(self.velocity)) * dt
        climbed = self._slide_or_climb(up, level, offset, most)
        soups = level if props is None else [props, *level]
        self._stand(up, soups, most + max(0.0, -float(offset @ up)), climbed, weighs)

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
                self.shift(exit.way_inside(self.pivot, _SOLE * self.scale))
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
            self.push_out(hit[1].normal, hit[1].depth + _SOLE * self.scale)
            self.grounded |= bool(hit[1].normal @ up >= math.cos(self.settings.steepest))
        else:
            self.shift(start - self.pivot)
        if not (self._is_righting or way_out is not None or self._hangs(exit, up)):
            spheres = maps.apply(self.pose, self._spheres)
            if not any(soup.deepest(spheres, 1.5 * most) for soup in level):
                self._tumbling = None

    def _deepest(self, soups: Sequence[TriangleSoup]) -> Penetration | None:
        spheres, radius = maps.apply(self.pose, self._spheres), self.radius * self.scale
        found = [overlap for soup in soups if (overlap := soup.deepest(spheres, radius))]
        return max(found, key=lambda overlap: overlap.depth) if found else None

    def _slide(
        self, up: Array, soups: Sequence[TriangleSoup], most: float, moved: Array | None = None
    ) -> list[Penetration]:
        """Push the capsule out of the triangles by at most `most`, and give what it has met.

        `moved` is the move that has brought it here.
        """
        contacts: list[Penetration] = []
        retreats = [0.25, 0.25, 0.5] if moved is not None and moved.any() else []
        for _ in range(6):
            if most <= 0.0 or (contact := self._deepest(soups)) is None:
                break
            normal, depth = contact.normal, contact.depth
            level = normal - up * (normal @ up)
            share = maps.length(level)
            if self.grounded and share > 0.2:
                # Pushed straight out, a player would creep up steep slopes and under low beams.
                normal, depth = level / share, depth / share
                contacts.append(contact)
            elif self.grounded and moved is not None and retreats and self._is_ledge(contact, up):
                # From on top of it, only the move tells which way its edge is.
                contacts.append(Penetration(maps.unit(up - 0.2 * _across(moved, up)), depth))
                self.shift(moved * -retreats.pop())
                continue
            self.push_out(normal, min(depth, most))
            most -= depth
        return contacts

    def _is_ledge(self, contact: Penetration, up: Array) -> bool:
        """Whether a contact under the capsule is with a top that is higher than a step."""
        return bool(contact.normal @ up > 0.0) and contact.depth > _SOLE * self.scale

    def _lift_off(self, contact: Penetration, up: Array) -> float:
        """How far the capsule must rise to be clear of a point that it overlaps."""
        radius = self.radius * self.scale
        distance = radius - contact.depth
        above = distance * float(contact.normal @ up)
        return math.sqrt(max(radius**2 - distance**2 + above**2, 0.0)) - above

    def _tread_probes(self, contacts: Sequence[Penetration], up: Array) -> Array:
        """Points at the height of the feet: round them, and on the way to each contact."""
        ways = [-_across(contact.normal, up) for contact in contacts]
        offsets = TREAD_PROBES[:, None, None] * (self.radius * self.scale) * maps.array(ways)
        sole = _RING @ self.pose[:3, :3].T * (0.45 * self.radius)
        return self.feet + np.concatenate((sole, offsets.reshape(-1, 3)))

    def _slide_or_climb(
        self, up: Array, level: Sequence[TriangleSoup], moved: Array, most: float
    ) -> float:
        """Slide along what is in the way, or rise over it by at most `most` if it is stairs.

        So it is if there is a tread before it, from which the body would get further. Returns
        the height gained.
        """
        wanted = self.pose, self.velocity
        if not (contacts := self._slide(up, level, math.inf, moved)):
            return 0.0
        step, scale = self.step + _SOLE, self.scale
        if not level[-1].has_ground_above(self.feet, up, step * scale):
            return 0.0
        probes, headroom = self._tread_probes(contacts, up), step + TREAD_HEADROOM * self.radius
        limits = step * scale, headroom * scale, math.cos(self.settings.steepest)

        def pushed_back(lift: float) -> Array:
            self.pose, self.velocity = wanted
            self.shift(up * lift)
            start = self.pivot
            self._slide(up, level, math.inf, moved)
            return self.pivot - start

        blocked, low = (self.pose, self.velocity), self.pivot - wanted[0][:3, 3]
        tread = 0.0
        while rise := level[-1].tread(probes + up * tread, up, *limits):
            tread += rise
            high = pushed_back(tread)
            gain = low - high
            # Not a wall beside the stairs, nor one that has a skirting board.
            if maps.length(gain) > 0.02 * maps.length(low) and high @ high < low @ low:
                way = maps.unit(gain)
                if edges := [c for c in contacts if _across(c.normal, up) @ way > 0.7]:
                    lift = min(max(self._lift_off(edge, up) for edge in edges), tread, most)
                    pushed_back(lift)
                    return lift
        self.pose, self.velocity = blocked
        return 0.0

    def _stand(
        self, up: Array, soups: Sequence[TriangleSoup], most: float, climbed: float, weighs: bool
    ) -> None:
        """Find the ground, and move the feet towards it by at most `most` less `climbed`."""
        was_raised, self._is_raised = self._is_raised and self.grounded, bool(climbed)
        if not self.grounded and self.velocity @ up > 1e-3 * self.settings.speed * self.scale:
            return
        feet, step = self.feet, self.step * self.scale
        below = step if self.grounded and weighs else 0.0
        reach = up, step, below, math.cos(self.settings.steepest)

        def highest(points: Array) -> float | None:
            rises = (soup.ground(points, *reach) for soup in soups)
            return max((rise for rise in rises if rise is not None), default=None)

        rise = highest(feet[None])
        if rise is None:
            rise = highest(feet + _RING @ self.pose[:3, :3].T * (0.7 * self.radius))
        if climbed:
            rise, most = max(rise or 0.0, 0.0), most - climbed
        self.grounded = rise is not None
        if rise is not None and rise >= (0.0 if was_raised else -most):
            self.shift(up * min(rise, most))
        elif rise is not None or (was_raised and weighs):
            edge = self._sink(up, soups, most if rise is None else min(-rise, most))
            self._is_raised = edge is not None or rise is None or rise < -most
            if rise is None and edge is not None:
                self.grounded = highest(self._tread_probes([edge], up)) is not None
        if self.grounded:
            self.velocity, self.is_falling = self.velocity - up * (self.velocity @ up), False

    def _sink(self, up: Array, soups: Sequence[TriangleSoup], depth: float) -> Penetration | None:
        """Go down, but no further than until the capsule rests on something, which is returned."""
        self.shift(up * -depth)
        edge = self._deepest(soups[-1:])
        if edge is None or not -0.02 < (slant := float(edge.normal @ up)) < 0.999:
            return None
        # Beside a riser, nothing tells how far up its edge is.
        self.shift(up * (min(self._lift_off(edge, up), depth) if slant > 0.02 else depth))
        return edge
