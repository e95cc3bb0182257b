"""How a character meets the level: it slides along walls, stands on ground and climbs stairs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.vec3 import Vec3, along, cross, minus, out_of, times, unit
from ..portals.opening import Opening
from .body import Body
from .triangle_soup import Penetration, TriangleSoup

#: A gap or an overlap this small, in metres, is safely more than rounding.
SKIN = 3e-3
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
    """How a character moves: in metres and seconds at scale one, with `steepest` in radians."""

    speed: float = 2.5
    jump_height: float = 0.8
    step_height: float = 0.35
    steepest: float = math.radians(50.0)


def _across(way: Array, up: Array) -> Array:
    """The level unit direction of a way."""
    return maps.unit(way - up * (way @ up))


class WalkingCapsule(Body):
    """A capsule that starts one step above the feet, held up by a probe to the ground.

    What is lower than a step passes under the capsule and lifts the feet. On stairs so steep that
    the capsule meets a later step before the feet are over the first, it rides up the steps' edges
    for as long as a tread is in reach. The body's frame has Z up and faces +Y.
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
        self.grounded = False
        #: Whether the feet are above the ground, on their way down or with the capsule on an edge.
        self._is_raised = False
        self.standing_height: float = height
        self._spheres = self._spheres_at(height)

    def _spheres_at(self, height: float) -> Array:
        heights = np.linspace(self.step + self.radius, height - self.radius, _SPHERES)
        return self.local_feet + heights[:, None] * (0.0, 0.0, 1.0)

    def _set_height(self, height: float) -> None:
        """The feet stay where they are."""
        self.height, self._spheres = height, self._spheres_at(height)
        self.local_centre = self.local_feet + maps.array((0.0, 0.0, height / 2.0))

    def _has_headroom(self, soups: Sequence[TriangleSoup]) -> bool:
        """Whether it could stand at its full height. A wall that it only touches is no matter."""
        head = np.linspace(self._spheres[-1], self._spheres_at(self.standing_height)[-1], _SPHERES)
        spheres, radius = maps.apply(self.pose, head[1:]), 0.98 * self.radius * self.scale
        return not any(soup.deepest(spheres, radius) for soup in soups)

    @property
    def feet(self) -> Array:
        return maps.apply(self.pose, self.local_feet)

    def extent(self, up: Vec3) -> float:
        own = abs(float(self.pose[:3, 2] @ up))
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
        pose = self.pose if step is maps.IDENTITY else step @ self.pose
        x, y, z, origin = pose[:3].T.tolist()
        a, b, c = self.local_feet.tolist()
        foot = along(origin, out_of((x, y, z), (a, b, c + self.radius)), 1.0)
        return foot, times(z, self.height - 2.0 * self.radius), self.radius * math.hypot(*z)

    def distance_aside(self, point: Vec3) -> float:
        """How far a point is from the endless column that the capsule and its probes are in."""
        foot, _, radius = self.capsule(maps.IDENTITY)
        return math.hypot(*cross(minus(point, foot), unit(self.pose[:3, 2].tolist()))) - radius

    def _collide(
        self,
        dt: float,
        up: Array,
        offset: Array,
        props: TriangleSoup | None,
        level: Sequence[TriangleSoup],
        weighs: bool,
    ) -> None:
        """Settle after moving by `offset`. A body that `weighs` follows the ground down."""
        # The level has the last word, so that no prop can press a character through a wall.
        if props is not None:
            self._slide(up, level, math.inf)
            self._slide(up, [props], 0.6 * self.radius * self.scale)
        most = _STEPPING * max(self.settings.speed * self.scale, maps.length(self.velocity)) * dt
        climbed = self._slide_or_climb(up, level, offset, most)
        soups = level if props is None else [props, *level]
        self._stand(up, soups, most + max(0.0, -float(offset @ up)), climbed, weighs)

    @property
    def spheres(self) -> Array:
        """The centres of the spheres that the capsule collides as, from the lowest up."""
        return maps.apply(self.pose, self._spheres)

    def slide_out(self, up: Array, soups: Sequence[TriangleSoup]) -> None:
        self._slide(up, soups, math.inf)

    def deepest(self, soups: Sequence[TriangleSoup], growth: float = 1.0) -> Penetration | None:
        """The deepest overlap of the capsule, if its radius were `growth` times as large."""
        spheres, radius = self.spheres, self.radius * self.scale * growth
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
            if most <= 0.0 or (contact := self.deepest(soups)) is None:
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
        return bool(contact.normal @ up > 0.0) and contact.depth > SKIN * self.scale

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
        step, scale = self.step + SKIN, self.scale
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
                    # Or the next sub-step would not press on, and would sink back.
                    self.velocity = wanted[1]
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
            self.velocity = self.velocity - up * (self.velocity @ up)

    def _sink(self, up: Array, soups: Sequence[TriangleSoup], depth: float) -> Penetration | None:
        """Go down, but no further than until the capsule rests on something, which is returned."""
        self.shift(up * -depth)
        edge = self.deepest(soups[-1:])
        if edge is None or not -0.02 < (slant := float(edge.normal @ up)) < 0.999:
            return None
        # Beside a riser, nothing tells how far up its edge is.
        self.shift(up * (min(self._lift_off(edge, up), depth) if slant > 0.02 else depth))
        return edge
