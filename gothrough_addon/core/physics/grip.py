"""A character carrying a prop, which may be on the other side of a portal."""

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..portals.crossing import eye_map
from ..portals.passage import Passages
from .character import CharacterController
from .prop import Prop
from .timestep import TICK

#: In the character's own units.
REACH, HEAVIEST, THROW_SPEED = 2.5, 50.0, 8.0
_FASTEST, _ARM, _LEASH = 12.0, 0.6, 1.5
#: The share of the way to the hand that a held prop closes each tick.
_PULL = 0.3
#: A prop that cannot follow the hand for this long is let go.
_PATIENCE = 0.5


class Grip:
    """`to_prop` maps the character's space to the prop's, through the portals between them."""

    def __init__(self, character: CharacterController, prop: Prop, to_prop: Array) -> None:
        self.character, self.prop, self._to_prop = character, prop, to_prop
        self._rest = maps.inverse(
            maps.without_scale(to_prop @ character.pose)
        ) @ maps.without_scale(prop.pose)
        self._strained = 0.0
        prop.holder = character.key

    def pull(self, passages: Passages, eye_to_world: Array) -> bool:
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

        seen_at = maps.apply(maps.inverse(to_prop), prop.centre)
        passed = eye_map(
            passages.of(character.space),
            character.pivot,
            maps.unit(character.pose[:3, 2]),
            seen_at,
            character.back,
        )
        # A warp's face does not map both alike, so near one the prop is taken to be in sight.
        warped = character.space.warp is not None or prop.space.warp is not None
        in_sight = warped or maps.length(maps.apply(passed, seen_at) - prop.centre) < 0.1 * scale
        strained = not in_sight or maps.length(lag) > _LEASH * scale
        self._strained = self._strained + TICK if strained else 0.0
        return self._strained < _PATIENCE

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
