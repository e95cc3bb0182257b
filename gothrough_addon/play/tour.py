"""Steering the player as a person would, for the tours of the sample worlds."""

import math
from collections.abc import Callable, Sequence

import bpy
import numpy as np
from bpy.types import Object

from ..blender.convert import to_array
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.physics.timestep import TICK
from ..core.portals.opening import Opening
from ..core.portals.passage import portal_map
from ..errors import UserError
from ..sync.cache import current_level
from .simulation import Crossing, Simulation

#: In radians a second, and a second squared.
_FASTEST_TURN, _TURN_PUSH = 1.7, 4.5
#: The change of input in a second.
_STEP_PUSH = 3.0
_PATIENCE = 20.0

#: A place in the world; on the ground if it has no height.
Place = Sequence[float]


def _limited(value: float, most: float) -> float:
    return min(max(value, -most), most)


def _point(place: Place) -> Array:
    return maps.array((*place, 0.0)[:3])


def _bearing(offset: Array) -> float:
    return math.atan2(-offset[0], offset[1])


class Guide:
    """A scripted player.

    Each call plays on until it is done. Angles are degrees; left and up are positive.

    A call's places are where they seem to be as it starts, so they may be beyond a portal.
    """

    def __init__(self, sim: Simulation) -> None:
        self.sim = sim
        #: The player's, so far.
        self.crossings: list[Crossing] = []
        #: Multiplies the speed of walking.
        self.pace = 1.0
        self._input = np.zeros(2)
        self._turning = np.zeros(2)
        self._seeming_to_world = maps.IDENTITY

    def find(self, name: str) -> Object:
        """An object of the scene, which has a number after its name if the file had it already."""
        objects = bpy.context.scene.objects
        numbered = sorted(key for key in objects.keys() if key.rpartition(".")[0] == name)  # noqa: SIM118
        if name not in objects and not numbered:
            raise UserError(f'The tour needs "{name}", which is not in the scene')
        return objects[name if name in objects else numbered[0]]

    def walk(
        self,
        seconds: float,
        turn: float = 0.0,
        pitch: float = 0.0,
        forward: float = 1.0,
        right: float = 0.0,
    ) -> None:
        """Walk on, and turn meanwhile with a gentle start and end."""
        ticks = max(round(seconds / TICK), 1)
        for tick in range(ticks):
            share = (math.cos(math.pi * tick / ticks) - math.cos(math.pi * (tick + 1) / ticks)) / 2
            self._tick((right, forward), extra=np.radians((turn, pitch)) * share)

    def look(self, seconds: float, turn: float = 0.0, pitch: float = 0.0) -> None:
        """Stand, and turn the head."""
        self.walk(seconds, turn, pitch, forward=0.0)

    def face(self, seconds: float, x: float, y: float, z: float | None = None) -> None:
        """Stand, and turn to a place. With no height, the eye keeps its pitch."""
        self._seeming_to_world = maps.IDENTITY
        yaw, pitch = self._off((x, y) if z is None else (x, y, z))
        self.look(seconds, math.degrees(yaw), math.degrees(pitch))

    def to(self, x: float, y: float, within: float = 0.5) -> None:
        """Walk to a place."""
        self.along((x, y), within=within)

    def along(self, *places: Place, watching: Place | None = None, within: float = 0.5) -> None:
        """Walk by places in turn, looking ahead or else at `watching`."""
        self._seeming_to_world = maps.IDENTITY
        for place in places:
            self._steer(
                place,
                watching,
                lambda place=place: math.hypot(*self._local(place)[:2]) < within,
                f"({place[0]:g}, {place[1]:g})",
            )

    def through(self, name: str, watching: Place | None = None) -> None:
        """Walk at the middle of a portal, until that takes the player."""
        opening, before = self._opening(self.find(name)), len(self.crossings)
        self._seeming_to_world = maps.IDENTITY
        beyond = (opening.centre - 0.6 * opening.normal).tolist()
        self._steer(beyond, watching, lambda: len(self.crossings) > before, f'"{name}"')

    def circle(self, x: float, y: float, radius: float, turn: float, inward: float = 0.0) -> None:
        """Walk round a place by `turn` degrees, looking `inward` degrees from the way ahead."""
        self._seeming_to_world = maps.IDENTITY
        side, left = math.copysign(1.0, turn), math.radians(abs(turn))
        deadline = self.sim.time + _PATIENCE
        while left > 0.0:
            self._expect(deadline, f"the end of its way round ({x:g}, {y:g})")
            centre, turned = self._local((x, y)), self._turning[0]
            outside = math.hypot(*centre[:2]) - radius
            tangent = _bearing(centre) - side * math.pi / 2.0
            way = tangent + side * math.atan(outside)
            off = math.remainder(tangent + side * math.radians(inward), math.tau)
            self._tick((-math.sin(way), math.cos(way)), (4.0 * off, 0.0))
            swept = _bearing(self._local((x, y))) - _bearing(centre) + turned * TICK
            left -= side * math.remainder(swept, math.tau)

    def _opening(self, portal: Object) -> Opening:
        opening = current_level().portals.openings.get(portal.session_uid)
        if opening is None:
            raise UserError(f'The tour needs "{portal.name}", which is not a working portal')
        return opening

    def _local(self, place: Place) -> Array:
        """From the player's feet: right, ahead and up."""
        seeming_to_player = maps.inverse(self.sim.player_pose) @ self._seeming_to_world
        return maps.apply(seeming_to_player, _point(place))

    def _off(self, place: Place) -> tuple[float, float]:
        """The yaw and the pitch that would bring a place to the middle of the picture."""
        offset = self._local(place)
        if len(place) < 3:
            return _bearing(offset), 0.0
        assert self.sim.camera is not None
        eye = to_array(self.sim.camera.matrix_local)
        wanted = math.atan2(offset[2] - eye[2, 3], math.hypot(*offset[:2]))
        return _bearing(offset), wanted - math.atan2(-eye[2, 2], -eye[1, 2])

    def _expect(self, deadline: float, name: str) -> None:
        if self.sim.time > deadline:
            raise UserError(f"The tour did not reach {name}")

    def _steer(
        self, goal: Place, watching: Place | None, is_there: Callable[[], bool], name: str
    ) -> None:
        deadline = self.sim.time + _PATIENCE
        while not is_there():
            self._expect(deadline, name)
            way = _bearing(self._local(goal))
            yaw, pitch = (way, 0.0) if watching is None else self._off(watching)
            speed = 1.0 if watching is not None else max(math.cos(way), 0.0) ** 0.5
            self._tick((-math.sin(way) * speed, math.cos(way) * speed), (2.5 * yaw, 2.5 * pitch))

    def _tick(
        self,
        wish: tuple[float, float],
        turning: tuple[float, float] = (0.0, 0.0),
        extra: Array | None = None,
    ) -> None:
        """Ease the input (right, forward) and the head's speed (yaw, pitch) towards a wish."""
        lacking = np.clip(turning, -_FASTEST_TURN, _FASTEST_TURN) - self._turning
        self._turning += np.clip(lacking, -_TURN_PUSH * TICK, _TURN_PUSH * TICK)
        turn = self._turning * TICK + (0.0 if extra is None else extra)
        if turn.any():
            self.sim.turn(*turn.tolist())
        lacking = wish - self._input
        self._input += lacking * min(_STEP_PUSH * TICK / max(maps.length(lacking), 1e-9), 1.0)
        right, forward = (_limited(value, 1.0) for value in self._input.tolist())
        self.sim.control(forward=forward, right=right, pace=self.pace)
        for crossing in self.sim.step(TICK):
            if crossing.traveller == self.sim.player:
                self.crossings.append(crossing)
                ends = self._opening(crossing.entry), self._opening(crossing.destination)
                self._seeming_to_world = portal_map(*ends) @ self._seeming_to_world
