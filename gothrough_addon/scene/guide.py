"""Steering the player as a person would, for the tours of the sample worlds."""

import math
from collections.abc import Callable

import bpy
from mathutils import Vector

from ..physics.drift import TICK
from ..space import maps
from . import level
from .simulation import Crossing, Simulation

#: In radians a second, and a second squared.
_FASTEST_TURN, _TURN_PUSH = 1.5, 4.0
_PATIENCE = 20.0


class Guide:
    """Each call plays on until it is done. Angles are degrees; left and up are positive."""

    def __init__(self, sim: Simulation) -> None:
        self.sim = sim
        self.crossings: list[Crossing] = []
        self._turning = 0.0

    def _tick(self, forward: float) -> None:
        self.sim.control(forward=forward)
        player = self.sim.player
        self.crossings += [c for c in self.sim.step(TICK) if c.traveller == player]

    def walk(
        self, seconds: float, turn: float = 0.0, pitch: float = 0.0, forward: float = 1.0
    ) -> None:
        """Walk on, and turn meanwhile with a gentle start and end."""
        ticks, self._turning = max(round(seconds / TICK), 1), 0.0
        for tick in range(ticks):
            share = (math.cos(math.pi * tick / ticks) - math.cos(math.pi * (tick + 1) / ticks)) / 2
            if turn or pitch:
                self.sim.turn(math.radians(turn) * share, math.radians(pitch) * share)
            self._tick(forward)

    def look(self, seconds: float, turn: float = 0.0, pitch: float = 0.0) -> None:
        """Stand, and turn the head."""
        self.walk(seconds, turn, pitch, forward=0.0)

    def to(self, x: float, y: float, within: float = 0.5) -> None:
        """Walk to a place in the world, with no portal on the way."""
        goal = Vector((x, y, 0.0))
        self._steer(goal, lambda: (self._feet() - goal).xy.length < within, f"({x:g}, {y:g})")

    def through(self, name: str) -> None:
        """Walk at the middle of a portal, until that takes the player."""
        portal, before = bpy.context.scene.objects[name], len(self.crossings)
        opening = level.current().portals.openings[portal.session_uid]
        beyond = Vector((opening.centre - 0.3 * opening.normal).tolist())
        self._steer(beyond, lambda: len(self.crossings) > before, f'"{name}"')

    def _feet(self) -> Vector:
        assert self.sim.player is not None
        return self.sim.player.matrix_world.translation

    def _steer(self, goal: Vector, is_there: Callable[[], bool], name: str) -> None:
        deadline = self.sim.time + _PATIENCE
        while not is_there():
            if self.sim.time > deadline:
                raise ValueError(f"The tour did not reach {name}")
            pose = self.sim.player_pose
            right, ahead, _ = maps.apply(maps.inverse(pose), maps.array(goal[:]))
            off = math.atan2(-right, ahead)
            wanted = min(max(2.5 * off, -_FASTEST_TURN), _FASTEST_TURN)
            push = _TURN_PUSH * TICK
            self._turning += min(max(wanted - self._turning, -push), push)
            self.sim.turn(self._turning * TICK)
            self._tick(max(math.cos(off), 0.0) ** 2)
