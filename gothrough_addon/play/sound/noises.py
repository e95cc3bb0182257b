"""Noticing footsteps and impacts in a simulation."""

from collections.abc import Iterable
from dataclasses import dataclass

from bpy.types import Scene

from ...blender import units
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.physics.body import Body
from ...core.physics.character import CharacterController
from ...core.physics.step import TickMoves
from ...core.physics.timestep import TICK
from ...settings import sound_settings

#: In metres, and in metres a second: the changes of speed that are just heard, and the loudest.
STRIDE, SOFTEST, HARDEST = 0.9, 1.0, 8.0
_STEP_VOLUME = 0.4
#: The least seconds between two noises of one body.
_PAUSE = 0.12

#: A Speaker's key with no tone, or a body's with that of its noise. It plays one sound at a time.
Voice = tuple[int, str]


@dataclass(frozen=True)
class Cue:
    """The start of a sound: a Speaker's own, or the built-in `tone` at a body."""

    time: float
    key: int
    tone: str = ""
    volume: float = 1.0

    @property
    def voice(self) -> Voice:
        return self.key, self.tone


class Noises:
    """Call `note` after each tick. `cues` only ever grows."""

    def __init__(self, scene: Scene) -> None:
        self._footsteps, self._impacts = sound_settings.noises(scene)
        self.is_on = self._footsteps or self._impacts
        self.cues: list[Cue] = []
        self._velocities: dict[Body, Array] = {}
        self._walked: dict[Body, float] = {}
        self._last: dict[Body, float] = {}

    def note(
        self, bodies: Iterable[Body], moves: TickMoves, time: float, held: Body | None
    ) -> None:
        metre = units.metre()
        for body in bodies:
            size, is_walker = metre * body.scale / body.unit, isinstance(body, CharacterController)
            before = self._velocities.get(body, body.velocity)
            self._velocities[body] = body.velocity.copy()
            if not (self._footsteps if is_walker else self._impacts) or body is held:
                continue
            for passage in moves.steps[body].taken if body in moves.steps else ():
                before = passage.carry(before)
            # Only speed that is lost counts, so a throw or a jump is no blow.
            lost = float((before - body.velocity) @ before) / (maps.length(before) or 1.0) / size
            if isinstance(body, CharacterController):
                has_landed = body.grounded and body not in self._walked and lost > SOFTEST
                if self._strides(body, size) or has_landed:
                    self._sound(body, Cue(time, body.key, "STEP", _STEP_VOLUME))
            elif lost > SOFTEST:
                self._sound(body, Cue(time, body.key, "KNOCK", min(lost / HARDEST, 1.0)))

    def _strides(self, body: CharacterController, size: float) -> bool:
        if not body.grounded:
            self._walked.pop(body, None)
            return False
        ground = body.ground_velocity
        own = body.velocity if ground is None else body.velocity - ground
        walked = self._walked.get(body, 0.0) + maps.length(own) * TICK / size
        self._walked[body] = walked % STRIDE
        return walked >= STRIDE

    def _sound(self, body: Body, cue: Cue) -> None:
        if cue.time >= self._last.get(body, -_PAUSE) + _PAUSE:
            self._last[body] = cue.time
            self.cues.append(cue)
