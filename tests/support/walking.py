"""Steering the player along a route."""

import itertools
import math

from gothrough import api
from mathutils import Vector
from scenes import HOME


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


def walked(a, b, player=None):
    """The path from `a` to `b`, once the player has been steered along it and has arrived."""
    player = player or api.add_player(HOME)
    player.location = a
    path = api.find_path(a, b)
    assert path is not None
    entries = []
    with api.simulate() as sim:
        for number, leg in enumerate(path.legs):
            for before, corner in itertools.pairwise(leg):
                through = corner is leg[-1] and number < len(path.portals)
                if len(entries) == number:
                    entries += head_for(sim, player, corner, corner - before if through else None)
        sim.control()
        sim.step(0.5)
        size = player.matrix_world.to_scale().z
        assert (player.matrix_world.translation - path.points[-1]).length < 0.15 * size
    assert entries == path.portals
    assert (path.points[-1] - Vector(b)).length < 0.5
    return path


def head_for(sim, player, corner, onward):
    """Steer to a corner; and, if it is in a portal, `onward` until that has been entered."""
    arrived = False
    for _ in range(1200):
        way = (corner - player.matrix_world.translation) / player.matrix_world.to_scale().z
        arrived = arrived or way.xy.length < 0.1
        if arrived and onward is None and abs(way.z) < 0.4:
            return []
        aim, facing = onward if arrived and onward else way, player.matrix_world.col[1]
        sim.turn(math.atan2(aim.y, aim.x) - math.atan2(facing.y, facing.x))
        sim.control(forward=1 if way.z > -0.4 or way.xy.length > 0.5 else 0.3)
        if crossings := sim.step(1 / 30):
            return [crossing.entry for crossing in crossings]
    raise AssertionError(f"Stuck at {player.matrix_world.translation} on the way to {corner}")


#: Through the real floor plan: each list of points ends by entering the named portal.
FLOOR_PLAN_TOUR = (
    ("A+Y", [(2, -1.7), (5.03, -1.7), (5.03, -4.5)]),
    ("F+X", [(5.03, -11.3), (2.2, -11.3), (2.2, -9.1), (5, -9.1), (5, -7.3), (2.5, -7.3)]),
    ("D+X", [(7.5, -7.3), (7.5, -11.3), (11.8, -11.3), (11.8, -7.3), (9, -7.3)]),
    ("B+Y", [(7.6, -1.07), (7.6, -2.8), (11.28, -2.8), (11.28, -4.5)]),
)


def flat_of(x, y):
    return x > 6.3, y < -6.3
