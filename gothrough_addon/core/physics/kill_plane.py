"""Keeping Play usable in a level that has no floor yet, or that has holes."""

from collections.abc import Iterable
from itertools import compress

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.spaces import Space
from .body import Body
from .character import CharacterController
from .collision_world import CollisionWorld
from .prop_batch import lengths

#: How far below everything a body may fall before starting again.
_DROP = 20.0


class KillPlane:
    """Respawns bodies that have fallen far below the level."""

    def __init__(self, bodies: Iterable[Body]) -> None:
        self._starts = {body: (body.pose, body.tilt, body.space) for body in bodies}
        self._places = maps.array([body.pivot for body in self._starts]).reshape(-1, 3)

    def add(self, body: Body) -> None:
        self.set_start(body, body.pose, body.space)

    def set_start(self, body: Body, pose: Array, space: Space) -> None:
        self._starts[body] = pose, body.tilt, space
        self._places = maps.array([pose[:3, 3] for pose, _, _ in self._starts.values()])

    def respawn(self, body: Body) -> None:
        pose, body.tilt, space = self._starts[body]
        body.put(pose, space)

    def catch(self, world: CollisionWorld, gravity: Array) -> list[Body]:
        """Put back those that have fallen out of the level, and return them."""
        poses = maps.array([body.pose for body in self._starts]).reshape(-1, 4, 4)
        is_far = lengths(poses[:, :3, 3] - self._places) > _DROP * lengths(poses[:, :3, 2])
        far = compress(self._starts, is_far.tolist())
        fallen = [body for body in far if self._has_fallen(body, world, gravity)]
        for body in fallen:
            self.respawn(body)
        return fallen

    def _has_fallen(self, body: Body, world: CollisionWorld, gravity: Array) -> bool:
        down = body.down(gravity)
        if (
            body.space.warp
            or body.velocity @ down <= 0.0
            or (isinstance(body, CharacterController) and body.flying)
        ):
            return False
        up = maps.unit(-down)
        height = float(body.pivot @ up) + _DROP * body.scale
        return bool(
            height < self._starts[body][0][:3, 3] @ up
            and height < world.placements.bottom(up)
            and all(height < passage.entry.centre @ up for passage in world.passages.everywhere)
        )


def hold_up(character: CharacterController, world: CollisionWorld, gravity: Array) -> None:
    """Keep a floating character so for as long as there is nothing below."""
    if character.floating:
        down = -character.up(character.down(gravity))
        character.floating = not world.placements.of(character.space).meet(character.centre, down)
