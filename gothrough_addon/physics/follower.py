"""Steering a walker after a leader, along paths through portals."""

import math
from dataclasses import dataclass

from ..space import maps
from ..space.maps import Array
from ..space.passage import Passage
from ..space.spaces import OPEN, Space
from .footing import Footing, Stance
from .obstacles import Obstacles
from .paths import Search
from .terrain import Build, Terrain
from .walker import Control, Walker

#: The terrain's effort that planning may take in one tick, and in one search.
TICK_EFFORT = 120
SEARCH_EFFORT = 100_000
#: Ticks after which a walker that gets nowhere, or that found no way, plans again.
_PATIENCE = 40
_TICKS_PER_SECOND = 60
_MOST_TILES = 512
#: In radii: how near a waypoint counts as reached, and how far as having lost the way.
_NEAR, _ASTRAY = 0.8, 4.0


@dataclass(frozen=True, eq=False)
class _Waypoint:
    """`left` is the length from here to the end of the way."""

    stance: Stance
    point: Array
    left: float


class Follower:
    """Stops `gap` short of the leader, as measured along the way at the walker's own scale.

    Planning is spread over ticks by counted work and never by the clock, so the same input
    gives the same walk. `lost` says that the latest search found no way.
    """

    def __init__(self, gap: float = 1.5) -> None:
        self.gap = gap
        self.lost = False
        #: All the effort that planning has taken.
        self.effort = 0
        # The next waypoint is the last, so that passing it costs nothing.
        self._way: list[_Waypoint] = []
        self._search: Search | None = None
        # A new way starts from this waypoint of the old, so the walker need not stop to think.
        self._fork: _Waypoint | None = None
        self._ground: tuple[Obstacles, Footing] | None = None
        self._goal: Array | None = None
        self._pose: Array | None = None
        self._since_plan = self._plan_ticks = self._stalled = self._restarts = 0

    def steer(
        self,
        obstacles: Obstacles,
        gravity: Array,
        walker: Walker,
        leader: Array,
        leader_space: Space = OPEN,
    ) -> None:
        """Turn the walker and set its control. Call once before each tick."""
        leader = maps.placed(leader, walker.space.from_world @ leader_space.to_world)
        height = float(walker.corners[-1, 2] - walker.corners[0, 2])
        feet = maps.apply(walker.pose, walker.corners.mean(axis=0) - (0.0, 0.0, height / 2.0))
        up = walker.up(gravity)
        self._notice_crossing(walker.pose)
        self._pass_waypoints(walker, feet, up, height)
        self._plan(obstacles, walker, feet, up, leader[:3, 3].copy())
        self._pass_waypoints(walker, feet, up, height)
        walker.control = Control(forward=self._head_on(walker, feet, up))
        self._pose = walker.pose.copy()

    def _forget(self) -> None:
        self._way, self._search, self._fork, self._goal = [], None, None, None
        self._stalled = 0

    def _notice_crossing(self, pose: Array) -> None:
        for row in reversed(range(len(self._way))[-8:]):
            passage = self._way[row].stance.via
            if passage is not None and self._pose is not None:
                if (
                    abs(passage.entry_to_exit @ self._pose - pose).sum()
                    < abs(self._pose - pose).sum()
                ):
                    del self._way[row:]
                return

    def _pass_waypoints(self, walker: Walker, feet: Array, up: Array, height: float) -> None:
        way = self._way
        while len(way) > 1 and way[-1] is not self._fork and way[-1].stance.via is None:
            offset = (way[-1].point - feet) / walker.scale
            near = maps.length(_level(offset, up)) < _NEAR * walker.radius
            if way[-1].stance.grounded:
                reached = near and abs(offset @ up) < height / 2.0
            else:
                reached = near or not walker.grounded
            if not reached:
                break
            way.pop()
            self._stalled = 0

    def _head_on(self, walker: Walker, feet: Array, up: Array) -> float:
        """Turn towards the next waypoint, and give the share of full speed."""
        if not self._way:
            return 0.0
        ahead, radius = self._way[-1], walker.radius * walker.scale
        target, passage = ahead.point, ahead.stance.via
        if passage is not None:
            target = maps.apply(passage.exit_to_entry, target) - passage.entry.normal * radius / 2.0
        offset = _level(target - feet, up)
        apart = maps.length(offset)
        if walker.grounded and (apart > _ASTRAY * radius or self._stalled > _PATIENCE):
            self._forget()
            return 0.0
        if apart < 0.2 * radius:
            self._stalled += ahead is not self._fork and len(self._way) > 1
            return 0.0
        forward = maps.cross(up, walker.pose[:3, 0])
        walker.turn(math.atan2(maps.cross(forward, offset) @ up, forward @ offset))
        spare = (ahead.left + apart / walker.scale - self.gap) / walker.radius
        if walker.grounded and spare < 0.1:
            return 0.0
        self._stalled += 1
        return min(max(spare, 0.3), 1.0)

    def _plan(self, level: Obstacles, walker: Walker, feet: Array, up: Array, goal: Array) -> None:
        self._since_plan += 1
        if self._ground is not None and self._ground[0] is not level and self._is_relinked(level):
            self._forget()
        if walker.grounded and self._is_due(level, walker, goal):
            self._begin(level, walker, feet, up, goal)
        search = self._search
        if search is None or self._ground is None:
            return
        terrain = self._ground[1].terrain
        before = terrain.effort
        search.advance(TICK_EFFORT)
        self.effort += terrain.effort - before
        if search.done:
            self.lost = search.route is None
            if search.route is not None:
                kept = self._way[self._way.index(self._fork) :] if self._fork in self._way else []
                self._way = _waypoints([w.stance for w in reversed(kept)] + search.route.trail)
                self._plan_ticks = self._since_plan
            self._search = self._fork = None
            self._since_plan = self._restarts = 0

    def _is_relinked(self, level: Obstacles) -> bool:
        ahead: list[Passage] = [w.stance.via for w in self._way[-16:] if w.stance.via is not None]
        now = [level.passages.entered_at(passage.entry_key) for passage in ahead]
        return any(n is None or n.exit_key != p.exit_key for n, p in zip(now, ahead, strict=True))

    def _is_due(self, level: Obstacles, walker: Walker, goal: Array) -> bool:
        if self._goal is None or self._ground is None:
            return True
        end_scale = self._way[0].stance.chart.scale if self._way else walker.scale
        moved = maps.length(goal - self._goal) / end_scale
        rested = self._since_plan > _PATIENCE
        if self._search is not None:
            # The leader may have been somewhere out of reach for only a moment.
            return self._since_plan > _PATIENCE * 4**self._restarts and moved > self.gap
        if rested and self._ground[0] is not level:
            return True
        left = self._way[-1].left if self._way else 0.0
        return (rested or not self.lost) and moved > max(
            0.5 * walker.radius, 0.2 * (left - self.gap)
        )

    def _begin(self, level: Obstacles, walker: Walker, feet: Array, up: Array, goal: Array) -> None:
        ground = self._ground
        if ground is None or ground[0] is not level or len(ground[1].terrain.tiles) > _MOST_TILES:
            terrain = Terrain(level.placements, level.passages, Build.of(walker))
            ground = self._ground = level, Footing(terrain)
        footing = ground[1]
        before = footing.terrain.effort
        self._fork = fork = self._choose_fork(walker)
        if fork is None:
            start = footing.stand(footing.terrain.chart(up, walker.scale), feet)
        else:
            old = fork.stance
            chart = footing.terrain.chart(maps.unit(old.chart.to_world[:3, 2]), old.chart.scale)
            start = footing.stand(chart, fork.point)
        self._goal, self._since_plan = goal, 0
        self._restarts += self._search is not None
        self._search = start and Search(footing, start, goal, SEARCH_EFFORT)
        if start is None:
            self.lost, self._fork = True, None
        self.effort += footing.terrain.effort - before

    def _choose_fork(self, walker: Walker) -> _Waypoint | None:
        """About as far along the way as the walker gets while a search like the last one runs."""
        if not self._way or not walker.control.forward:
            return None
        first = self._way[-1].left
        lead = min(walker.gait.speed * self._plan_ticks / _TICKS_PER_SECOND, (first - self.gap) / 2)
        for row in reversed(range(1, len(self._way))):
            waypoint, after = self._way[row], self._way[row - 1]
            plain = not (waypoint.stance.via or waypoint.stance.back or after.stance.via)
            if plain and waypoint.stance.grounded and first - waypoint.left >= lead:
                return waypoint
        return None


def _level(offset: Array, up: Array) -> Array:
    return offset - up * (offset @ up)


def _waypoints(trail: list[Stance]) -> list[_Waypoint]:
    way: list[_Waypoint] = []
    for stance in reversed(trail):
        point, left = stance.point, 0.0
        if way:
            after = way[-1]
            span = 0.0 if after.stance.via else maps.length(after.point - point)
            left = after.left + span / stance.chart.scale
        way.append(_Waypoint(stance, point, left))
    return way
