"""Stepping bodies at a fixed rate, and teleporting them."""

import math
from dataclasses import dataclass

from ..space import maps
from ..space.crossing import RIM, follow
from ..space.maps import Array
from ..space.opening import Opening
from ..space.passage import Passage, Passages
from .body import Body
from .obstacles import Obstacles

TICK = 1.0 / 60.0
#: A body that would need more sub-steps than this in one tick is slowed to fit.
MOST_SUBSTEPS = 512


@dataclass(frozen=True)
class Sample:
    """A body at some moment of a tick, and the passages it has taken since the tick began."""

    pose: Array
    velocity: Array
    back: Passage | None
    taken: list[Passage]


class Stride:
    """One body's motion through one tick, which can be sampled at any moment of it."""

    def __init__(self, body: Body, obstacles: Obstacles, gravity: Array) -> None:
        self.body = body
        self._passages = obstacles.passages
        self._start, self._start_back = body.pivot, body.back
        self.taken: list[Passage] = []
        self._start_to_end = maps.IDENTITY

        gravity = body.felt(gravity)
        if body.surroundings is None:
            reach = body.local_reach * body.scale
            body.settle(gravity, obstacles.around(body.centre, reach, body.pivot, None, None).soup)
        body.steer(TICK, gravity)
        left = TICK
        while left > 1e-12:
            left -= self._substep(obstacles, gravity, left)

    def _substep(self, obstacles: Obstacles, gravity: Array, left: float) -> float:
        body = self.body
        stride = body.radius * body.scale * 0.5
        speed = maps.length(body.velocity)
        most = stride * MOST_SUBSTEPS / TICK
        if speed > most:
            body.velocity, speed = body.velocity * (most / speed), most
        speed = min(speed + maps.length(gravity) * left, most)
        dt = left / max(math.ceil(speed * left / stride), 1)

        reach = body.local_reach * body.scale + 2.0 * stride
        # Or whatever has fallen off the level would take ever more sub-steps.
        if dt < left and obstacles.are_far(body.centre, reach + speed * left):
            dt = left
        start = body.pivot
        around = obstacles.around(body.centre, reach, start, body.back, body.surroundings)
        body.surroundings = around
        body.move(dt, gravity, around.soup)
        if around.backstop is not None:
            _keep_in_front(body, around.backstop)

        route = follow(self._passages, start, body.pivot, to_centre=body.centre - body.pivot)
        if route.hops:
            body.teleport(route.unfolded_to_world)
            body.back = route.hops[-1].passage.way_back
            self.taken += [hop.passage for hop in route.hops]
            self._start_to_end = route.unfolded_to_world @ self._start_to_end
        if body.back is not None and not _stands_in(body, body.back.entry):
            body.back = None
        return dt

    def at(self, share: float) -> Sample:
        """The body after a share of the tick.

        The blend is made on the near side and then taken through the portals, so it is never
        between the two ends of a teleport.
        """
        body = self.body
        if share >= 1.0:
            return Sample(body.pose, body.velocity, body.back, self.taken)
        end_to_start = maps.inverse(self._start_to_end)
        pose = end_to_start @ body.pose
        pose[:3, 3] = self._start + (pose[:3, 3] - self._start) * share
        route = follow(
            self._passages if self.taken else Passages(),
            self._start,
            pose[:3, 3],
            to_centre=pose[:3, :3] @ body.local_centre,
        )
        taken = self.taken[: len(route.hops)]
        velocity = (route.unfolded_to_world @ end_to_start)[:3, :3] @ body.velocity
        back = taken[-1].way_back if taken else self._start_back
        return Sample(route.unfolded_to_world @ pose, velocity, back, taken)


def _keep_in_front(body: Body, opening: Opening) -> None:
    lacking = 2.0 * opening.grain - maps.height_above(opening.plane, body.pivot)
    if lacking > 0.0:
        body.shift(opening.normal * lacking)
        inward = min(float(body.velocity @ opening.normal), 0.0)
        body.velocity = body.velocity - opening.normal * inward


def _stands_in(body: Body, opening: Opening) -> bool:
    heights = maps.apply(body.pose, body.corners) @ opening.normal + opening.plane[3]
    return bool(
        maps.height_above(opening.plane, body.pivot) >= 0.0
        and heights.min() < RIM
        and opening.covers(body.centre, body.local_reach * body.scale)
    )
