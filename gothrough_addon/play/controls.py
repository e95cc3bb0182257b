"""What the player can do in a simulation."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from bpy.types import Object

from .. import arguments
from ..core.geometry.maps import Array
from ..core.physics import grip
from ..core.physics.character import CharacterInput
from ..poses import viewer
from ..poses.snapshot import Pose, Snapshot
from ..poses.viewer import Viewer
from ..sync.level import Level
from .abilities import REFUSALS, Abilities
from .player_tools import PlayerTools, Refusal
from .portal_gun import Shot
from .simulated_objects import SimulatedObjects

#: The highest speed that a script may ask for.
FASTEST = 1e6


class Controls(ABC):
    """The player's part of a `Simulation`: input, the tools and the eye."""

    def __init__(self, simulated: SimulatedObjects) -> None:
        self._simulated = simulated
        self._tools = PlayerTools(simulated)
        #: Why the last use of `shoot`, `spray`, `grab` or `flying` did nothing, if it did nothing.
        self.refusal: str | None = None
        self.third_person = False

    @abstractmethod
    def _current_level(self) -> Level:
        """Raises `UserError` once the simulation cannot go on."""

    def _show(self, may_lag: bool = False) -> None:
        level = self._current_level()
        self._simulated.show(level, may_lag)
        self._tools.show(level)

    @property
    def abilities(self) -> Abilities:
        """What the player may do. Its members may be set at any time."""
        return self._simulated.abilities

    @property
    def floating(self) -> bool:
        return self._simulated.character.floating and not self.flying

    @property
    def flying(self) -> bool:
        return bool(self._simulated.character.flying and self.abilities.fly)

    @flying.setter
    def flying(self, on: bool) -> None:
        self._simulated.character.flying = bool(on and self.abilities.fly)
        self.refusal = REFUSALS["fly"] if on and not self.abilities.fly else None

    @property
    def laser(self) -> bool:
        return self._tools.laser

    @laser.setter
    def laser(self, on: bool) -> None:
        self._simulated.need_player()
        self._tools.laser = bool(on)
        self._show()

    @property
    def camera(self) -> Object | None:
        """The camera that the player looks through."""
        return self._simulated.player[1].camera if self._simulated.player else None

    @property
    def player(self) -> Object | None:
        return self._simulated.player[0].obj if self._simulated.player else None

    @property
    def player_pose(self) -> Array:
        """In the world: at the feet, with Y ahead and Z up."""
        return self._simulated.pose(self._simulated.character.key).in_world

    def viewer(self) -> Viewer:
        """What the player sees from, at this moment."""
        level = self._current_level()
        return self._viewer(level, self._simulated.pose(self._simulated.character.key))

    def _viewer(self, level: Level, pose: Pose) -> Viewer:
        binding, head = self._simulated.need_player()
        carrier = binding.body.key if binding.obj else None
        see = viewer.behind_body if self.third_person else viewer.on_body
        return see(level, head.eye_to_world(pose.matrix), pose, carrier, head.camera)

    def control(
        self,
        forward: float = 0.0,
        right: float = 0.0,
        jump: bool = False,
        pace: float = 1.0,
        rise: float = 0.0,
        crouch: bool = False,
    ) -> None:
        """Set the player's held input. `pace` multiplies the speed; `rise` is for flying."""
        self._simulated.character.control = CharacterInput(
            arguments.number("forward", forward, -1.0, 1.0),
            arguments.number("right", right, -1.0, 1.0),
            bool(jump),
            arguments.number("pace", pace, 0.0, 100.0),
            arguments.number("rise", rise, -1.0, 1.0),
            bool(crouch),
        )

    def turn(self, yaw: float, pitch: float = 0.0) -> None:
        """Turn the player left by `yaw`, and the eye up by `pitch`."""
        yaw, pitch = arguments.number("yaw", yaw), arguments.number("pitch", pitch)
        self._turn(yaw, pitch)
        self._show()

    def _turn(self, yaw: float, pitch: float) -> None:
        self._simulated.character.turn(yaw)
        self._simulated.need_player()[1].tilt(pitch)

    def respawn(self) -> None:
        """Put the player back at the start."""
        self._simulated.respawn(self._simulated.character)
        self._show()

    def shoot(self, end: str = "BLUE") -> Object | None:
        """Put the blue or the orange portal where the player looks, if it fits there."""
        return self._try(lambda snapshot: self._tools.shoot(snapshot, end))

    def clear_shots(self) -> None:
        self._tools.gun.clear()
        self._show()

    @property
    def shots(self) -> list[Shot]:
        """Where the shot portals are. This outlasts the simulation, for `api.keep_shots`."""
        return list(self._tools.gun.shots.values())

    def spray(self) -> Object | None:
        """Leave a mark where the player looks. Returns the object that it is on."""
        return self._try(self._tools.spray)

    def grab(self) -> Object | None:
        """Pick up the prop that the player looks at."""
        return self._try(self._tools.grab)

    @property
    def held(self) -> Object | None:
        holding = self._simulated.grip
        return self._simulated.bindings[holding.prop.key].obj if holding else None

    def throw(self, speed: float = grip.THROW_SPEED) -> None:
        """Let go of the held prop, with this speed along the line of sight."""
        speed = arguments.number("speed", speed, 0.0, FASTEST)
        character, head = self._simulated.character, self._simulated.need_player()[1]
        self._simulated.obey_abilities()
        self._simulated.let_go(
            head.eye_to_world(character.pose)[:3, 2] * (-speed * character.scale)
        )

    def drop(self) -> None:
        self.throw(0.0)

    def _try(self, action: Callable[[Snapshot], Object]) -> Object | None:
        if self._simulated.writer.is_behind:
            self._show()
        snapshot = self._tools.snapshot(self._current_level())
        try:
            result, self.refusal = action(snapshot), None
        except Refusal as refusal:
            result, self.refusal = None, str(refusal)
        self._show()
        return result
