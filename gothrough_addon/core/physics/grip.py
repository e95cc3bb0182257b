"""A character carrying a prop, which may be on the other side of a portal."""

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..portals import rays
from ..portals.crossing import eye_route
from .character import CharacterController
from .collision_world import CollisionWorld
from .prop import Prop
from .timestep import TICK

#: In the character's own units.
REACH, HEAVIEST, THROW_SPEED = 2.5, 50.0, 8.0
_FASTEST, _ARM, _LEASH = 12.0, 0.6, 1.5
#: The share of the way to the hand that a held prop closes each tick.
_PULL = 0.3
#: A prop that cannot follow the hand for this long is let go.
_PATIENCE = 0.5
#: So is one that is out of sight this many times in a row, looked for once in so many ticks.
_MOST_MISSES, _LOOK_EVERY = 4, 4


class Grip:
    """A character's hold on a prop.

    `to_prop` maps the character's space to the prop's, through the portals between them.
    """

    def __init__(self, character: CharacterController, prop: Prop, to_prop: Array) -> None:
        self.character, self.prop, self._to_prop = character, prop, to_prop
        self._rest = maps.inverse(
            maps.without_scale(to_prop @ character.pose)
        ) @ maps.without_scale(prop.pose)
        self._strained = 0.0
        self._ticks = self._misses = 0
        prop.holder = character.key

    def pull(self, world: CollisionWorld, eye_to_world: Array) -> bool:
        """Send the prop towards the hand before a tick. False once it cannot get there."""
        character, prop, to_prop = self.character, self.prop, self._to_prop
        pose = to_prop @ character.pose
        scale = maps.scale_of(pose)
        eye = to_prop @ eye_to_world
        away = (character.radius + _ARM) * scale + prop.collider.reach
        lag = eye[:3, 3] - maps.unit(eye[:3, 2]) * away - prop.centre
        closing = lag * min(_PULL / TICK, _FASTEST * scale / (maps.length(lag) or 1.0))
        prop.velocity = closing + to_prop[:3, :3] @ character.velocity
        wanted = maps.without_scale(pose) @ self._rest
        prop.spin = maps.turn_between(maps.without_scale(prop.pose), wanted) * (0.5 * _PULL / TICK)
        prop.wake()

        self._strained = self._strained + TICK if maps.length(lag) > _LEASH * scale else 0.0
        self._ticks += 1
        if self._ticks % _LOOK_EVERY == 0:
            self._misses = 0 if self._is_in_sight(world, eye_to_world[:3, 3]) else self._misses + 1
        return self._strained < _PATIENCE and self._misses < _MOST_MISSES

    def _is_in_sight(self, world: CollisionWorld, eye: Array) -> bool:
        """Whether a line from the character's head leads to the prop, with no wall in the way."""
        character, prop = self.character, self.prop
        if character.space.warp is not prop.space.warp:
            # A warp's face does not map both alike, so across one the prop is taken to be in sight.
            return True
        pivot, up = character.pivot, maps.unit(character.pose[:3, 2])
        head = pivot + up * ((eye - pivot) @ up)
        passages, seen_at = (
            world.passages.of(character.space),
            maps.apply(maps.inverse(self._to_prop), prop.centre),
        )
        to_prop = eye_route(passages, pivot, up, seen_at, character.back)
        missed = maps.length(maps.apply(to_prop.unfolded_to_world, seen_at) - prop.centre)
        if not character.space.warp and missed > 0.1 * character.scale * maps.scale_of(
            self._to_prop
        ):
            return False
        to_head = eye_route(passages, pivot, up, head, character.back)
        passed = to_head.unfolded_to_world
        way = passed[:3, :3] @ (seen_at - head)
        if character.back is not None and passages.entered_at(character.back.entry_key) is None:
            passages = passages.plus(character.back)
        start = maps.apply(passed, head)
        return (
            not way.any()
            or rays.trace(
                passages.of(to_head.space), [world.placements], start, way, maps.length(way)
            ).hit
            is None
        )

    def follow(self, character_went: Array, prop_went: Array) -> None:
        """Take note of the portals that each went through in a tick."""
        if character_went is not maps.IDENTITY or prop_went is not maps.IDENTITY:
            self._to_prop = prop_went @ self._to_prop @ maps.inverse(character_went)

    def release(self, throw: Array) -> None:
        """Let go, with a velocity in the character's space on top of the character's own."""
        prop = self.prop
        prop.holder = None
        prop.velocity = self._to_prop[:3, :3] @ (self.character.velocity + throw)
        prop.spin = np.zeros(3)
        prop.wake()
