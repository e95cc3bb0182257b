"""Steering an agent after a leader, along paths through portals."""

import math
from dataclasses import dataclass

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.spaces import OPEN, Space
from ..physics.character import CharacterController, CharacterInput
from ..physics.collision_world import CollisionWorld
from ..physics.timestep import TICK
from ..portals.passage import Passage
from . import warp_segments
from .astar import PathSearch
from .ground_probe import GroundProbe, Stance
from .heuristic import Goal
from .nav_grid import AgentSize, NavGrid

#: The grid's effort that planning may take in one tick, and in one search.
TICK_EFFORT = 120
SEARCH_EFFORT = 100_000
#: Ticks after which an agent that gets nowhere, or that found no way, plans again.
_PATIENCE = 40
_MOST_TILES = 512
#: In radii: how near a waypoint counts as reached, and how far as having lost the way.
_NEAR, _ASTRAY = 0.8, 4.0


@dataclass(frozen=True, eq=False)
class _Waypoint:
    """A place on a follower's path.

    `left` is the length from here to the end of the way. `point` is in the stance's space.
    """

    stance: Stance
    point: Array
    left: float

    @property
    def portal(self) -> Passage | None:
        """The portal that leads here. The face of a warp needs no aiming at, and is not one."""
        via = self.stance.via
        return via if via and via.teleports else None


class Follower:
    """Steers a character along paths to a leader.

    It stops `gap` short of the leader, as measured along the way at the agent's own scale.

    Planning is spread over ticks by counted work and never by the clock, so the same input gives
    the same walk. `lost` says that the latest search found no way.
    """

    def __init__(self, gap: float = 1.5) -> None:
        self.gap = gap
        self.lost = False
        #: All the effort that planning has taken.
        self.effort = 0
        # The next waypoint is the last, so that passing it costs nothing.
        self._way: list[_Waypoint] = []
        self._search: PathSearch | None = None
        # A new way starts from this waypoint of the old, so the agent need not stop to think.
        self._fork: _Waypoint | None = None
        self._ground: tuple[CollisionWorld, GroundProbe] | None = None
        self._goal: Goal | None = None
        self._pose: Array | None = None
        self._space = OPEN
        self._since_plan = self._plan_ticks = self._stalled = self._restarts = 0

    def steer(
        self,
        world: CollisionWorld,
        gravity: Array,
        character: CharacterController,
        leader: Array,
        leader_space: Space = OPEN,
    ) -> None:
        """Turn the agent and set its control. Call once before each tick."""
        goal = Goal(maps.apply(leader_space.to_world, leader[:3, 3]), leader_space.sector)
        feet, up = character.feet, character.up(gravity)
        self._notice_crossing(character)
        self._pass_waypoints(character, feet, up)
        self._plan(world, character, feet, up, goal)
        self._pass_waypoints(character, feet, up)
        character.control = CharacterInput(forward=self._head_on(character, feet, up))
        self._pose, self._space = (
            maps.placed(character.pose, character.space.to_world).copy(),
            character.space,
        )

    def _forget(self) -> None:
        self._way, self._search, self._fork, self._goal = [], None, None, None
        self._stalled = 0

    def _notice_crossing(self, character: CharacterController) -> None:
        pose, sector = maps.placed(character.pose, character.space.to_world), character.space.sector
        for row in reversed(range(len(self._way))[-8:]):
            passage = self._way[row].portal
            if passage is not None and self._pose is not None:
                here, there = passage.entry_space, passage.exit_space
                beyond = passage.entry_to_exit @ maps.placed(self._pose, here.from_world)
                moved = abs(maps.placed(beyond, there.to_world) - pose).sum()
                # A door between sectors, or into a warp, may move nobody in the world.
                has_arrived = character.space == there != self._space == here
                if has_arrived or (
                    sector == there.sector and moved < abs(self._pose - pose).sum() - 1e-6
                ):
                    del self._way[row:]
                break
        # A portal that is not on the way, or not yet, has taken the agent to another sector.
        if sector != self._space.sector and not (self._way and _sector(self._way[-1]) == sector):
            self._forget()

    def _pass_waypoints(self, character: CharacterController, feet: Array, up: Array) -> None:
        way = self._way
        while len(way) > 1 and way[-1] is not self._fork and way[-1].portal is None:
            offset = (
                _offset(character, feet, way[-1].point, way[-1].stance.frame.space)
                / character.scale
            )
            near = maps.length(_level(offset, up)) < _NEAR * character.radius
            if way[-1].stance.grounded:
                # On steep stairs the feet are well above the tread that is under them.
                reached = near and -character.height < offset @ up < character.height / 2.0
            else:
                reached = near or not character.grounded
            if not reached:
                break
            way.pop()
            self._stalled = 0

    def _head_on(self, character: CharacterController, feet: Array, up: Array) -> float:
        """Turn towards the next waypoint, and give the share of full speed."""
        if not self._way:
            return 0.0
        ahead, radius = self._way[-1], character.radius * character.scale
        target, passage = ahead.point, ahead.portal
        space = passage.entry_space if passage else ahead.stance.frame.space
        if passage is not None:
            target = maps.apply(passage.exit_to_entry, target) - passage.entry.normal * radius / 2.0
        offset = _level(_offset(character, feet, target, space), up)
        apart = maps.length(offset)
        if character.grounded and (apart > _ASTRAY * radius or self._stalled > _PATIENCE):
            self._forget()
            return 0.0
        if apart < 0.2 * radius:
            self._stalled += ahead is not self._fork and len(self._way) > 1
            return 0.0
        forward = maps.cross(up, character.pose[:3, 0])
        character.turn(math.atan2(maps.cross(forward, offset) @ up, forward @ offset))
        spare = (ahead.left + apart / character.scale - self.gap) / character.radius
        if character.grounded and spare < 0.1:
            return 0.0
        self._stalled += 1
        return min(max(spare, 0.3), 1.0)

    def _plan(
        self,
        level: CollisionWorld,
        character: CharacterController,
        feet: Array,
        up: Array,
        goal: Goal,
    ) -> None:
        self._since_plan += 1
        if self._ground is not None and self._ground[0] is not level and self._is_relinked(level):
            self._forget()
        if character.grounded and self._is_due(level, character, goal):
            self._begin(level, character, feet, up, goal)
        search = self._search
        if search is None or self._ground is None:
            return
        grid = self._ground[1].grid
        before = grid.effort
        search.advance(TICK_EFFORT)
        self.effort += grid.effort - before
        if search.done:
            self.lost = search.route is None
            if search.route is not None:
                kept = self._way[self._way.index(self._fork) :] if self._fork in self._way else []
                self._way = _waypoints([w.stance for w in reversed(kept)] + search.route.stances)
                self._plan_ticks = self._since_plan
            self._search = self._fork = None
            self._since_plan = self._restarts = 0

    def _is_relinked(self, level: CollisionWorld) -> bool:
        ahead = [w.portal for w in self._way[-16:] if w.portal is not None]
        now = [level.passages.of(p.entry_space).entered_at(p.entry_key) for p in ahead]
        return any(n is None or n.exit_key != p.exit_key for n, p in zip(now, ahead, strict=True))

    def _is_due(self, level: CollisionWorld, character: CharacterController, goal: Goal) -> bool:
        if self._goal is None or self._ground is None:
            return True
        end_scale = self._way[0].stance.frame.scale if self._way else character.scale
        moved = math.inf
        if goal.sector is not None and goal.sector == self._goal.sector:
            warps = warp_segments.warps_in(level.passages, goal.sector)
            moved = warp_segments.length(warps, self._goal.point, goal.point) / end_scale
        rested = self._since_plan > _PATIENCE
        if self._search is not None:
            # The leader may have been somewhere out of reach for only a moment.
            return self._since_plan > _PATIENCE * 4**self._restarts and moved > self.gap
        if rested and self._ground[0] is not level:
            return True
        left = self._way[-1].left if self._way else 0.0
        return (rested or not self.lost) and moved > max(
            0.5 * character.radius, 0.2 * (left - self.gap)
        )

    def _begin(
        self,
        level: CollisionWorld,
        character: CharacterController,
        feet: Array,
        up: Array,
        goal: Goal,
    ) -> None:
        ground = self._ground
        if ground is None or ground[0] is not level or len(ground[1].grid.tiles) > _MOST_TILES:
            grid = NavGrid(level.placements, level.passages, AgentSize.of(character))
            ground = self._ground = level, GroundProbe(grid)
        probe = ground[1]
        before = probe.grid.effort
        self._fork = fork = self._choose_fork(character)
        if fork is None:
            space = character.space
            start = probe.stand(up, character.scale, space.sector, maps.apply(space.to_world, feet))
        else:
            old = fork.stance.frame
            start = probe.stand(old.up, old.scale, old.space.sector, fork.stance.in_world)
        self._goal, self._since_plan = goal, 0
        self._restarts += self._search is not None
        self._search = start and PathSearch(probe, start, goal, SEARCH_EFFORT)
        if start is None:
            self.lost, self._fork = True, None
        self.effort += probe.grid.effort - before

    def _choose_fork(self, character: CharacterController) -> _Waypoint | None:
        """About as far along the way as the agent gets while a search like the last one runs."""
        if not self._way or not character.control.forward:
            return None
        first = self._way[-1].left
        lead = min(character.settings.speed * self._plan_ticks * TICK, (first - self.gap) / 2)
        for row in reversed(range(1, len(self._way))):
            waypoint, after = self._way[row], self._way[row - 1]
            plain = not (waypoint.stance.via or waypoint.stance.back or after.stance.via)
            if plain and waypoint.stance.grounded and first - waypoint.left >= lead:
                return waypoint
        return None


def _sector(waypoint: _Waypoint) -> int:
    """The sector from which a waypoint is walked to."""
    portal = waypoint.portal
    return (portal.entry_space if portal else waypoint.stance.frame.space).sector


def _offset(character: CharacterController, feet: Array, point: Array, space: Space) -> Array:
    """The way to a point of a space, as long as it is to walk if a warp's face lies between."""
    own = character.space
    if space.warp is own.warp:
        return point - feet
    start, end = maps.apply(own.to_world, feet), maps.apply(space.to_world, point)
    way = own.from_world[:3, :3] @ (end - start)
    warps = [warp for warp in (own.warp, space.warp) if warp]
    return maps.unit(way) * warp_segments.length(warps, start, end) if way.any() else way


def _level(offset: Array, up: Array) -> Array:
    return offset - up * (offset @ up)


def _waypoints(stances: list[Stance]) -> list[_Waypoint]:
    way: list[_Waypoint] = []
    for stance in reversed(stances):
        point, left = stance.point, 0.0
        if way:
            after = way[-1]
            span = 0.0 if after.stance.via else maps.length(after.point - point)
            left = after.left + span / stance.frame.scale
        way.append(_Waypoint(stance, point, left))
    return way
