"""Steering the player along a route."""

import math

from mathutils import Vector


def go(sim, player, x, y, each=None):
    """Walk straight to a point, or until a teleport. Gives the crossings."""
    for _ in range(900):
        way = Vector((x, y)) - player.matrix_world.translation.xy
        if way.length < 0.06:
            return []
        facing = player.matrix_world.col[1]
        sim.turn(math.atan2(way.y, way.x) - math.atan2(facing.y, facing.x))
        sim.control(forward=1)
        crossings = sim.step(1 / 30)
        if each is not None:
            each()
        if crossings:
            return crossings
    raise AssertionError(f"Stuck at {player.matrix_world.translation} on the way to {x, y}")


#: Through the real floor plan: each list of points ends by entering the named portal.
FLOOR_PLAN_TOUR = (
    ("A+Y", [(2, -1.7), (5.03, -1.7), (5.03, -4.5)]),
    ("F+X", [(5.03, -11.3), (2.2, -11.3), (2.2, -9.1), (5, -9.1), (5, -7.3), (2.5, -7.3)]),
    ("D+X", [(7.5, -7.3), (7.5, -11.3), (11.8, -11.3), (11.8, -7.3), (9, -7.3)]),
    ("B+Y", [(7.6, -1.07), (7.6, -2.8), (11.28, -2.8), (11.28, -4.5)]),
)


def flat_of(x, y):
    return x > 6.3, y < -6.3
