"""Keeping Play usable in a level that has no floor yet, or that has holes."""

from collections.abc import Iterable

from ..space import maps
from ..space.maps import Array
from .body import Body
from .obstacles import Obstacles
from .walker import Walker

#: How far below everything a body may fall before starting again.
_DROP = 20.0


class SafetyNet:
    def __init__(self, bodies: Iterable[Body]) -> None:
        self._starts = {body: (body.pose, body.tilt, body.space) for body in bodies}

    def respawn(self, body: Body) -> None:
        pose, body.tilt, space = self._starts[body]
        body.put(pose, space)

    def catch(self, obstacles: Obstacles, gravity: Array) -> list[Body]:
        """Put back those that have fallen out of the level, and return them."""
        fallen = [body for body in self._starts if self._has_fallen(body, obstacles, gravity)]
        for body in fallen:
            self.respawn(body)
        return fallen

    def _has_fallen(self, body: Body, obstacles: Obstacles, gravity: Array) -> bool:
        down = body.down(gravity)
        if (
            body.space.warp
            or body.velocity @ down <= 0.0
            or (isinstance(body, Walker) and body.flying)
        ):
            return False
        up = maps.unit(-down)
        height = float(body.pivot @ up) + _DROP * body.scale
        return bool(
            height < self._starts[body][0][:3, 3] @ up
            and height < obstacles.placements.bottom(up)
            and all(height < passage.entry.centre @ up for passage in obstacles.passages.everywhere)
        )


def hold_up(walker: Walker, obstacles: Obstacles, gravity: Array) -> None:
    """Keep a floating walker so for as long as there is nothing below."""
    if walker.floating:
        down = -walker.up(walker.down(gravity))
        walker.floating = not obstacles.placements.of(walker.space).meet(walker.centre, down)
