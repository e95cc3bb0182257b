"""Trying an agent's steps without simulating them: along the floor, through portals, off ledges.

This is the inner loop of every search, so it works on plain floats.
"""

import math
from typing import NamedTuple

import numpy as np
from mathutils.bvhtree import BVHTree

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.vec3 import Vec3
from ..physics.body import MOST_SCALE
from ..physics.walking_capsule import TREAD_HEADROOM, TREAD_PROBES
from ..portals.opening import RIM
from ..portals.passage import Passage
from .nav_grid import AgentFrame, NavGrid, NavPortal, NavTile

#: The length of a step, in radii.
STRIDE = 0.5
#: How much wider and taller than the agent a gap must be, in radii on each side. It covers what
#: could slip between two steps.
MARGIN = 0.04
#: The longest fall, in the agent's heights.
LONGEST_DROP = 10.0
#: An agent steps over this many strides of missing floor, and falls at the next.
_GAP = 2
#: The cosine of the most by which a portal may tilt an agent that stays on its feet.
_UPRIGHT = math.cos(math.radians(35.0))
#: A step that meets more faces of warps than this is being pushed to and fro.
_MOST_WARP_FACES = 4
_DOWN = (0.0, 0.0, -1.0)

#: The way from a point that the body overlaps to the centre of a sphere, and that point's height.
_Overlap = tuple[float, float, float, float]


class Stance(NamedTuple):
    """Where the feet are. `via` is the passage that has just put them there.

    `back` is a door that the body has come through from behind, and must clear before it turns
    round: a one-way exit, or an entry that one who turned on its plane might never be in front of.
    """

    frame: AgentFrame
    x: float
    y: float
    z: float
    grounded: bool = True
    via: Passage | None = None
    back: NavPortal | None = None

    @classmethod
    def at(cls, frame: AgentFrame, point: Array) -> "Stance":
        x, y, z = maps.apply(frame.from_world, point).tolist()
        return cls(frame, x, y, z)

    @property
    def point(self) -> Array:
        return maps.apply(self.frame.to_world, maps.array((self.x, self.y, self.z)))

    @property
    def in_world(self) -> Array:
        """`point` is in the coordinates of the frame's space, and this in the world's."""
        return maps.apply(self.frame.space.to_world, self.point)


class GroundProbe:
    """Tries an agent's moves against the level's triangles, without simulating them."""

    def __init__(self, grid: NavGrid) -> None:
        self.grid = grid
        self.agent = agent = grid.agent
        self._stride = STRIDE * agent.radius
        self._level = math.cos(agent.steepest)
        self._radius = agent.radius * (1.0 + MARGIN)
        self._probes: list[float] = (TREAD_PROBES * self._radius).tolist()
        low = agent.step + self._radius * 1.005
        span = max(agent.height - agent.radius - low, 0.0)
        count = max(math.ceil(span / (0.75 * agent.radius)), 1)
        self._spheres = [low + span * i / count for i in range(count + 1)]

    def stand(self, up: Array, scale: float, sector: int, point: Array) -> Stance | None:
        """The nearest place to stand, at most the agent's height below a point of the world."""
        grid, stance = self.grid, None
        # The floor, or the room beside a wall, may be on the other side of a warp's face.
        for _ in range(_MOST_WARP_FACES):
            space = grid.passages.locate(sector, point)
            if stance is not None and stance.frame.space == space:
                return stance
            frame = grid.frame(up, scale, space)
            stance = self._stand_near(frame, maps.apply(space.from_world, point))
            if stance is None:
                break
            point = stance.in_world
        return None

    def _stand_near(self, frame: AgentFrame, point: Array) -> Stance | None:
        stance = Stance.at(frame, point)
        found = self._stand(stance)
        doors = self.grid.tile(*stance[:4]).doors
        if found is not None and (found.x, found.y) == (stance.x, stance.y):
            return self._stand_clear(found, doors, 0.05 * self.agent.radius) or found
        # A jamb, or the wall behind a one-way exit, could push a point to the wrong side.
        exits = self.grid.one_way_exits(frame.space).near(point, self.agent.height * frame.scale)
        doors = doors + [self.grid.door(back, frame) for back in exits]
        return self._stand_clear(stance, doors, self._radius) or found

    def _stand_clear(self, stance: Stance, doors: list[NavPortal], clear: float) -> Stance | None:
        """A stance moved out in front of the doorway that it is in, if it is in one."""
        for door in doors:
            a, b, *_ = door.plane
            height, upright = self._height(door, stance), a * a + b * b
            low = stance._replace(z=stance.z + self.agent.step).point
            if (
                upright > 0.25
                and door.passage.has_rim
                and -RIM / stance.frame.scale <= height < clear
                and door.passage.entry.covers(low, RIM)
            ):
                out = (clear - height) / upright
                return self._stand(stance._replace(x=stance.x + a * out, y=stance.y + b * out))
        return None

    def _stand(self, stance: Stance) -> Stance | None:
        agent = self.agent
        tile, tree = self._place(stance)
        floor = self._floor(tile, tree, stance.x, stance.y, stance.z + agent.step, agent.step * 2.0)
        if floor is None:
            floor = self._floor(tile, tree, stance.x, stance.y, stance.z, agent.height)
        if floor is not None:
            stance = stance._replace(z=floor[0])
        tile, tree = self._place(stance)
        # An agent's feet are wide, so it can stand with its middle just over an edge.
        for dx, dy in ((0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)):
            x, y = stance.x + dx * 0.75 * agent.radius, stance.y + dy * 0.75 * agent.radius
            found = self._fit(tile, tree, (x, y, stance.z), 1.6 * agent.radius)
            if found is not None and found[3]:
                return Stance(stance.frame, *found)
            if floor is not None:
                break
        return None

    def walk(self, start: Stance, dx: float, dy: float, *, strict: bool) -> list[Stance] | None:
        """The stances along a straight line through portals, or None if it cannot be walked.

        Unless `strict`, the agent slides along what it touches, and drops off ledges.
        """
        steps, dx, dy = self._steps(dx, dy)
        stances: list[Stance] = []
        here, hanging, warp_faces = start, 0, 0
        on_brink = self._on_brink(self.grid.tile(*start[:4]), start)
        tipping = False
        while steps > 0 or not here.grounded or (tipping and not strict):
            if steps <= 0:
                size = math.hypot(dx, dy)
                if strict or size == 0.0:
                    return None
                dx, dy = dx * self._stride / size, dy * self._stride / size
            steps -= 1
            tile, tree = self._place(here)
            give = 0.0 if strict else 0.6 * self.agent.radius
            found = self._fit(tile, tree, here[1:4], give, dx, dy)
            if found is None:
                return None
            there = Stance(here.frame, *found)
            if here.back is not None:
                clear = self._height(here.back, there)
                if clear < self._height(here.back, here) - 1e-9:
                    return None
                there = there._replace(back=here.back if clear < self._radius else None)
            elif tile.doors:
                there = there._replace(back=self._left_behind(tile, here, there))
            # A portal in the floor takes whoever grazes it, so a walk goes in or keeps clear.
            was_on_brink, on_brink = on_brink, self._on_brink(tile, there)
            if tipping and not on_brink:
                return None
            tipping = tipping or (on_brink and not (was_on_brink and there.grounded))
            crossing = self._crossing(tile, here, there) if tile.doors else None
            if crossing is not None and not crossing[0].keeps_shape:
                warp_faces += 1
                if warp_faces > _MOST_WARP_FACES:
                    return None
                # A face stretches what is left of the line, which is then cut into steps anew.
                left = maps.array((dx, dy)) * max(max(steps, 0) + 1.0 - crossing[1], 1e-2)
                there = self._cross_warp_face(stances, here, there, *crossing)
                turn = there.frame.from_world @ crossing[0].entry_to_exit @ here.frame.to_world
                onward = turn[:2, :2] @ left
                if not strict and onward.any():
                    onward = maps.unit(onward) * maps.length(left)
                here, (steps, dx, dy) = there, self._steps(*onward.tolist())
                continue
            warp_faces = 0
            if crossing is not None:
                arrived = self._cross(stances, here, there, *crossing)
                if arrived is None or (strict and not arrived[1]):
                    return None
                if not arrived[1]:
                    return self._fall(stances, arrived[0], tumbling=True)
                there = arrived[0]
                turn = there.frame.from_world @ crossing[0].entry_to_exit @ here.frame.to_world
                dx, dy = (turn[:2, :2] @ (dx, dy)).tolist()
            stances.append(there)
            here, hanging = there, 0 if there.grounded else hanging + 1
            if hanging > _GAP:
                return None if strict else self._fall(stances, here, tumbling=False)
        return stances

    def _steps(self, dx: float, dy: float) -> tuple[int, float, float]:
        steps = max(math.ceil(math.hypot(dx, dy) / self._stride - 1e-6), 1)
        return steps, dx / steps, dy / steps

    def open_to(self, tile: NavTile, stance: Stance) -> tuple[Passage, ...]:
        """The portals that the agent is in front of, and could reach into with its next step."""
        through = []
        _, x, y, z, _, _, back = stance
        side, tall = 2.2 * self.agent.radius, self.agent.height
        for door in tile.doors if back is None or back in tile.doors else (*tile.doors, back):
            low, high = door.low, door.high
            if (
                low[0] - side < x < high[0] + side
                and low[1] - side < y < high[1] + side
                and low[2] - tall - side < z < high[2] + tall
                and -self._grain(door, stance)
                <= self._height(door, stance)
                < side + 1.5 * tall * abs(door.plane[2])
            ):
                through.append(door.passage)
        return tuple(through)

    def _place(self, stance: Stance) -> tuple[NavTile, BVHTree | None]:
        grid = self.grid
        grid.effort += 1
        tile = grid.tile(stance.frame, stance.x, stance.y, stance.z)
        through = self.open_to(tile, stance) if tile.doors or stance.back else ()
        return tile, grid.tree(tile, through)

    def _floor(
        self, tile: NavTile, tree: BVHTree | None, x: float, y: float, top: float, depth: float
    ) -> tuple[float, float] | None:
        """The height of the first surface below a point, and the cosine of its slope."""
        if tree is None:
            return None
        cx, cy, cz = tile.centre
        slack = 1e-3 * self.agent.radius
        _, normal, _, gap = tree.ray_cast(
            (x - cx, y - cy, top + slack - cz), _DOWN, depth + 2 * slack
        )
        return None if normal is None or gap is None else (top + slack - gap, abs(normal[2]))

    def _fit(
        self,
        tile: NavTile,
        tree: BVHTree | None,
        start: Vec3,
        give: float,
        dx: float = 0.0,
        dy: float = 0.0,
    ) -> tuple[float, float, float, bool] | None:
        """Feet on the floor after a move, if steps lead there, and the body clear within `give`."""
        x0, y0, z = start[0] + dx, start[1] + dy, start[2]
        if tree is None:
            return x0, y0, z, False
        step, stride = self.agent.step, self._stride
        reach = step + stride * 1.5
        radius = self._radius if give else self.agent.radius * (1.0 + 0.8 * MARGIN)
        x, y = x0, y0
        for _ in range(6):
            feet, grounded = z, False
            floor = self._floor(tile, tree, x, y, z + reach, 2.0 * reach)
            if floor is not None and floor[1] >= self._level:
                climb = stride * math.sqrt(max(1.0 - floor[1] ** 2, 0.0)) / max(floor[1], 1e-3)
                if abs(floor[0] - z) <= step + climb + 1e-3 * radius:
                    feet, grounded = floor[0], True
            away = self._overlap(tile, tree, x, y, feet, radius)
            if away is not None or not grounded:
                tread = self._after_steps(tile, tree, start, x, y, feet if grounded else None)
                if tread is not None:
                    feet, grounded = tread, True
                    away = self._overlap(tile, tree, x, y, feet, radius)
            if floor is not None and not grounded and floor[0] > z + step and not give:
                return None
            if away is not None and grounded:
                away = self._overlap_on_stairs(tile, tree, (x, y, feet), radius, away)
            if away is None:
                return x, y, feet, grounded
            ax, ay, az, _ = away
            across = math.hypot(ax, ay)
            if not give or across <= 0.1 * math.hypot(across, az):
                return None
            push = (math.sqrt(max(radius * radius - az * az, 0.0)) + 2e-3 * radius) / across - 1.0
            x, y = x + ax * push, y + ay * push
            if math.hypot(x - x0, y - y0) > give:
                return None
        return None

    def _overlap(
        self, tile: NavTile, tree: BVHTree, x: float, y: float, feet: float, radius: float
    ) -> _Overlap | None:
        cx, cy, cz = tile.centre
        for lift in self._spheres:
            u, v, w = centre = x - cx, y - cy, feet + lift - cz
            point = tree.find_nearest(centre, radius)[0]
            if point is not None:
                return u - point[0], v - point[1], w - point[2], point[2] + cz
        return None

    def _tread(self, tile: NavTile, tree: BVHTree, x: float, y: float, z: float) -> float | None:
        """The height of uncovered, level ground within a step of `z`."""
        step, radius = self.agent.step, self.agent.radius
        headroom = step + TREAD_HEADROOM * radius
        floor = self._floor(tile, tree, x, y, z + headroom, headroom + step)
        is_tread = floor and floor[1] >= self._level and floor[0] <= z + step + 1e-3 * radius
        return floor[0] if floor and is_tread else None

    def _after_steps(
        self, tile: NavTile, tree: BVHTree, start: Vec3, x: float, y: float, floor: float | None
    ) -> float | None:
        """The height that a move ends at if it takes several steps, and `floor` is not that."""
        (x0, y0, z), agent = start, self.agent
        top = self._floor(tile, tree, x, y, z + 0.9 * agent.height, 1.8 * agent.height)
        if top is None or (floor is not None and abs(top[0] - floor) < 1e-2 * agent.radius):
            return None
        count = math.ceil(math.hypot(x - x0, y - y0) / (self._probes[1] - self._probes[0]))
        for number in range(1, count + 1):
            share = number / count
            tread = self._tread(tile, tree, x0 + (x - x0) * share, y0 + (y - y0) * share, z)
            if tread is None:
                return None
            z = tread
        return z if count else None

    def _overlap_on_stairs(
        self, tile: NavTile, tree: BVHTree, feet: Vec3, radius: float, away: _Overlap
    ) -> _Overlap | None:
        """What is left of an overlap once the body has risen on the treads that lead towards it."""
        (x, y, z), (ax, ay, _, height) = feet, away
        across, least = math.hypot(ax, ay), 1e-2 * radius
        if across < least:
            return away
        ax, ay, before = ax / across, ay / across, across - self._probes[0]
        if (
            self._floor(tile, tree, x - ax * before, y - ay * before, height, height - z - least)
            is None
        ):
            return away
        for reach in self._probes:
            tread = self._tread(tile, tree, x - ax * reach, y - ay * reach, z)
            if tread is not None and tread > z + least:
                z = tread
                left = self._overlap(tile, tree, x, y, z, radius)
                # A wall beside the stairs is for the caller to slide along.
                if left is None or left[0] * ax + left[1] * ay < 0.7 * math.hypot(*left[:2]):
                    return left
        return away

    def _fall(self, stances: list[Stance], here: Stance, *, tumbling: bool) -> list[Stance] | None:
        """Drop straight down. One who tumbles out of a portal needs room only where it lands."""
        agent = self.agent
        depth = agent.height - agent.step
        for _ in range(math.ceil(LONGEST_DROP * agent.height / depth)):
            tile, tree = self._place(here)
            floor = self._floor(tile, tree, here.x, here.y, here.z, depth)
            there = Stance(here.frame, here.x, here.y, floor[0] if floor else here.z - depth, False)
            crossing = self._crossing(tile, here, there) if tile.doors else None
            if crossing is not None and not crossing[0].keeps_shape:
                here = self._cross_warp_face(
                    stances, here._replace(grounded=False), there, *crossing
                )
                continue
            if crossing is not None:
                arrived = self._cross(stances, here, there, *crossing)
                if arrived is None:
                    return None
                here, tumbling = (stances[-1], tumbling) if arrived[1] else (arrived[0], True)
                continue
            if floor is not None or not tumbling:
                tile, tree = self._place(there)
                found = self._fit(tile, tree, there[1:4], 1.1 * agent.radius)
                if found is None or (floor is not None and floor[1] < self._level):
                    return None
                there = Stance(here.frame, *found)
            stances.append(there)
            if there.grounded:
                return stances
            here = there
        return None

    def _left_behind(self, tile: NavTile, here: Stance, there: Stance) -> NavPortal | None:
        for door in tile.doors:
            behind = -self._grain(door, here)
            passed = self._height(door, here) < behind <= self._height(door, there)
            if passed and door.passage.has_rim and self._is_at(door.passage, there):
                return door
        return None

    def _on_brink(self, tile: NavTile, stance: Stance) -> bool:
        agent = self.agent
        return any(
            door.plane[2] >= self._level
            and door.passage.has_rim
            and abs(self._height(door, stance) - door.plane[2] * agent.height / 2.0) < agent.radius
            and door.passage.entry.covers(stance.point, 0.7 * agent.radius * stance.frame.scale)
            for door in tile.doors
        )

    def _height(self, door: NavPortal, stance: Stance) -> float:
        """How far the middle of the body is in front of a door, or its feet of a warp's face."""
        a, b, c, d = door.plane
        lift = self.agent.height / 2.0 if door.passage.has_rim else 0.0
        return a * stance.x + b * stance.y + c * (stance.z + lift) + d

    def _is_at(self, passage: Passage, stance: Stance) -> bool:
        """Whether a body on the plane of an entry is within its outline."""
        return passage.admits(
            self._middle(stance) if passage.has_rim else stance.point, np.zeros(3)
        )

    def _grain(self, door: NavPortal, stance: Stance) -> float:
        return door.passage.entry.grain / stance.frame.scale

    def _crossing(self, tile: NavTile, here: Stance, there: Stance) -> tuple[Passage, float] | None:
        """The first portal that a move enters, and the share of the move done by then."""
        first = None
        for door in tile.doors:
            before, after = self._height(door, here), self._height(door, there)
            grain = self._grain(door, here)
            if before >= -grain and after < min(grain, before - 1e-9):
                share = min(max(before / (before - after), 0.0), 1.0)
                is_sooner = first is None or share < first[1]
                if is_sooner and self._is_at(door.passage, _between(here, there, share)):
                    first = door.passage, share
        return first

    def _middle(self, stance: Stance) -> Array:
        return stance._replace(z=stance.z + self.agent.height / 2.0).point

    def _cross_warp_face(
        self, stances: list[Stance], here: Stance, there: Stance, face: Passage, share: float
    ) -> Stance:
        """Add both sides of a warp's face, which moves the feet and changes nothing else."""
        threshold = _between(here, there, share)
        frame = self.grid.frame(here.frame.up, here.frame.scale, face.exit_space)
        feet = maps.apply(face.entry_to_exit, threshold.point)
        arrived = Stance.at(frame, feet + face.exit.clearance(feet))
        stances += threshold, arrived._replace(grounded=threshold.grounded, via=face)
        return stances[-1]

    def _cross(
        self, stances: list[Stance], here: Stance, there: Stance, passage: Passage, share: float
    ) -> tuple[Stance, bool] | None:
        """Add both ends of a crossing. Gives where the move ends, and whether still upright."""
        step, exit, agent = passage.entry_to_exit, passage.exit, self.agent
        up = here.frame.up
        carried = step[:3, :3] @ up
        scale = here.frame.scale * maps.length(carried)
        if not 0.999 / MOST_SCALE < scale / agent.unit < 1.001 * MOST_SCALE:
            return None
        carried = maps.unit(carried)
        frame = self.grid.frame(carried if agent.carries_gravity else up, scale, passage.exit_space)
        threshold = _between(here, there, share)
        stances.append(threshold)

        if agent.carries_gravity or carried @ up > _UPRIGHT:
            back = self._one_way(passage.way_back, frame)

            def beyond(stance: Stance, via: Passage | None) -> Stance:
                middle = maps.apply(step, self._middle(stance))
                # Clear of the exit, where rounding would choose the side.
                lacking = 2.0 * exit.grain - maps.height_above(exit.plane, middle)
                _, x, y, z, *_ = Stance.at(frame, middle + exit.normal * max(lacking, 0.0))
                return Stance(frame, x, y, z - agent.height / 2.0, stance.grounded, via, back)

            stances.append(beyond(threshold, passage))
            return beyond(there, None), True

        facing = float(exit.normal @ up)
        if facing > 0.5:
            # What comes up out of a floor falls back in, or lands where only its speed decides.
            return None
        out = maps.apply(step, self._middle(threshold))
        clear = out + exit.normal * (1.2 * agent.radius * scale)
        stances.append(Stance.at(frame, out)._replace(grounded=False, via=passage))
        stances.append(Stance.at(frame, clear)._replace(grounded=False))
        return stances[-1], False

    def _one_way(self, back: Passage, frame: AgentFrame) -> NavPortal | None:
        linked = self.grid.passages.of(frame.space).entered_at(back.entry_key) is not None
        return None if linked else self.grid.door(back, frame)


def _between(here: Stance, there: Stance, share: float) -> Stance:
    return Stance(
        here.frame,
        here.x + (there.x - here.x) * share,
        here.y + (there.y - here.y) * share,
        here.z + (there.z - here.z) * share,
        here.grounded and there.grounded,
        None,
        here.back,
    )
