"""What the player can do in a simulation."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from bpy.types import Object

from ..physics import grip
from ..physics.walker import Control
from ..space.maps import Array
from . import arguments, level, viewer
from .cast import Cast
from .gadgets import Gadgets, Refusal
from .level import Level, Posture
from .portal_gun import Shot
from .viewer import Viewer

#: The highest speed that a script may ask for.
FASTEST = 1e6


class Controls(ABC):
    def __init__(self, cast: Cast) -> None:
        self._cast = cast
        self._gadgets = Gadgets(cast)
        #: Why the last of `shoot`, `spray` and `grab` did nothing, if it did nothing.
        self.refusal: str | None = None
        self.third_person = False

    @abstractmethod
    def _current_level(self) -> Level:
        """Raises `ValueError` once the simulation cannot go on."""

    def _show(self) -> None:
        self._current_level()
        self._cast.show()
        self._gadgets.show()

    @property
    def floating(self) -> bool:
        return self._cast.walker.floating and not self.flying

    @property
    def flying(self) -> bool:
        return self._cast.walker.flying

    @flying.setter
    def flying(self, on: bool) -> None:
        self._cast.walker.flying = bool(on)

    @property
    def laser(self) -> bool:
        return self._gadgets.laser

    @laser.setter
    def laser(self, on: bool) -> None:
        self._cast.need_player()
        self._gadgets.laser = bool(on)
        self._show()

    @property
    def camera(self) -> Object | None:
        """The camera that the player looks through."""
        return self._cast.player[1].camera if self._cast.player else None

    @property
    def player(self) -> Object | None:
        return self._cast.player[0].obj if self._cast.player else None

    @property
    def player_pose(self) -> Array:
        """In the world: at the feet, with Y ahead and Z up."""
        return self._cast.posture(self._cast.walker.key).in_world

    def viewer(self) -> Viewer:
        """What the player sees from, at this moment."""
        self._current_level()
        return self._viewer(self._cast.posture(self._cast.walker.key))

    def _viewer(self, posture: Posture) -> Viewer:
        here = level.current()
        binding, head = self._cast.need_player()
        carrier = binding.body.key if binding.obj else None
        see = viewer.behind_body if self.third_person else viewer.on_body
        return see(here, head.eye_to_world(posture.pose), posture, carrier, head.camera)

    def control(
        self,
        forward: float = 0.0,
        right: float = 0.0,
        jump: bool = False,
        pace: float = 1.0,
        rise: float = 0.0,
    ) -> None:
        """Set the player's held input. `pace` multiplies the speed; `rise` is for flying."""
        self._cast.walker.control = Control(
            arguments.number("forward", forward, -1.0, 1.0),
            arguments.number("right", right, -1.0, 1.0),
            bool(jump),
            arguments.number("pace", pace, 0.0, 100.0),
            arguments.number("rise", rise, -1.0, 1.0),
        )

    def turn(self, yaw: float, pitch: float = 0.0) -> None:
        """Turn the player left by `yaw`, and the eye up by `pitch`."""
        yaw, pitch = arguments.number("yaw", yaw), arguments.number("pitch", pitch)
        self._cast.walker.turn(yaw)
        self._cast.need_player()[1].tilt(pitch)
        self._show()

    def respawn(self) -> None:
        """Put the player back at the start."""
        self._cast.respawn(self._cast.walker)
        self._show()

    def shoot(self, end: str = "BLUE") -> Object | None:
        """Put the blue or the orange portal where the player looks, if it fits there."""
        return self._try(lambda: self._gadgets.shoot(end))

    def clear_shots(self) -> None:
        self._gadgets.gun.clear()
        self._show()

    @property
    def shots(self) -> list[Shot]:
        """Where the shot portals are. This outlasts the simulation, for `api.keep_shots`."""
        return list(self._gadgets.gun.shots.values())

    def spray(self) -> Object | None:
        """Leave a mark where the player looks. Returns the object that it is on."""
        return self._try(self._gadgets.spray)

    def grab(self) -> Object | None:
        """Pick up the prop that the player looks at."""
        return self._try(self._gadgets.grab)

    @property
    def held(self) -> Object | None:
        holding = self._cast.grip
        return self._cast.bindings[holding.prop.key].obj if holding else None

    def throw(self, speed: float = grip.THROW_SPEED) -> None:
        """Let go of the held prop, with this speed along the line of sight."""
        speed = arguments.number("speed", speed, 0.0, FASTEST)
        walker, head = self._cast.walker, self._cast.need_player()[1]
        self._cast.let_go(head.eye_to_world(walker.pose)[:3, 2] * (-speed * walker.scale))

    def drop(self) -> None:
        self.throw(0.0)

    def _try(self, action: Callable[[], Object]) -> Object | None:
        self._current_level()
        try:
            result, self.refusal = action(), None
        except Refusal as refusal:
            result, self.refusal = None, str(refusal)
        self._show()
        return result
