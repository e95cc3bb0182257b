"""What a step of the simulation costs, from `sim.step` until the objects have moved."""

import itertools
import math
import random
import statistics
import time

import bmesh
import bpy
from bpy.types import Object, Scene
from mathutils import Matrix

from .. import api
from ..core.physics.timestep import TICK
from ..settings import properties
from .results import BenchResults, Target
from .worlds import add_object

_ROOM, _PROPS_PER_ROOM = 8.0, 10
_KICK_EVERY = 30
#: By key in the results: the props, the rooms, and the steps for each of Blender's updates.
STEP_CASES = {
    "10 props": (10, 10, 1),
    "20 props": (20, 10, 1),
    "100 props": (100, 10, 1),
    "20 props, ten times the rooms": (20, 100, 1),
    "20 props, 30 steps a call": (20, 10, _KICK_EVERY),
    "20 props, ten times the rooms, 30 steps a call": (20, 100, _KICK_EVERY),
}


def _mesh(size: tuple[float, float, float] | None) -> bpy.types.Mesh:
    """A box, or a ball."""
    shape, mesh = bmesh.new(), bpy.data.meshes.new("Part")
    if size is None:
        bmesh.ops.create_icosphere(shape, subdivisions=2, radius=0.2)
    else:
        bmesh.ops.create_cube(shape, size=1.0, matrix=Matrix.Diagonal((*size, 1.0)))
    shape.to_mesh(mesh)
    shape.free()
    return mesh


def level(rooms: int, props: int) -> tuple[Scene, list[Object]]:
    """Closed rooms of 31 objects and a pair of portals each. Props fill them ten to a room."""
    scene = bpy.context.window_manager.windows[0].scene = bpy.data.scenes.new("Motion")
    shell, post, shapes = (
        _mesh((_ROOM, _ROOM, 4.0)),
        _mesh((0.2, 0.2, 1.0)),
        (_mesh(None), _mesh((0.4, 0.4, 0.4))),
    )
    places = [Matrix.Translation((10.0 * (n % 10), 10.0 * (n // 10), 0.0)) for n in range(rooms)]
    for at in places:
        add_object("Room", shell, at @ Matrix.Translation((0.0, 0.0, 2.0)))
        for side, n in itertools.product((-1, 1), range(15)):
            add_object("Post", post, at @ Matrix.Translation((3.9 * side, 0.5 * (n - 7), 0.5)))
        ends = (
            at @ Matrix.Rotation(turn, 4, "Z") @ Matrix.Translation((0.0, _ROOM / 2.0, 0.0))
            for turn in (0.0, math.pi)
        )
        first, second = (api.add_portal(end, 3.0, 3.0) for end in ends)
        api.link(first, second)
    api.add_player(Matrix())
    made = []
    for n in range(props):
        room, slot = divmod(n, _PROPS_PER_ROOM)
        spot = Matrix.Translation((1.2 * (slot % 5 - 2), 4.0 * (slot // 5) - 2.0, 1.0))
        made.append(add_object("Prop", shapes[n % 2], places[room] @ spot))
        api.make_traveller(made[-1])
        # The same balls and boxes, by a name that the release knows too.
        properties.traveller(made[-1]).shape = "AUTO"
    return scene, made


def throw(sim: api.Simulation, props: list[Object], rng: random.Random) -> None:
    for prop in props:
        sim.set_velocity(prop, (rng.uniform(-3, 3), rng.uniform(-4, 4), rng.uniform(0, 3)))


def time_step(scene: Scene, props: list[Object], per_call: int, throws: int) -> float:
    """The mean step in seconds. The player walks, and each prop is thrown twice a second.

    Half as many `throws` again come first, untimed. After each call Blender updates its
    dependency graph, at a cost that grows with the scene.
    """
    bpy.context.window_manager.windows[0].scene = scene
    rng, taken = random.Random(1), 0.0
    with api.simulate() as sim:
        sim.control(forward=1.0)
        for step in range(0, (throws + throws // 2) * _KICK_EVERY, per_call):
            if step % _KICK_EVERY == 0:
                throw(sim, props, rng)
            started = time.process_time()
            sim.step(TICK * per_call)
            taken += (time.process_time() - started) * (step >= throws // 2 * _KICK_EVERY)
    return taken / (throws * _KICK_EVERY)


def run(results: BenchResults) -> None:
    sizes = dict.fromkeys((rooms, props) for props, rooms, _ in STEP_CASES.values())
    levels = {size: level(*size) for size in sizes}
    rounds = [
        [
            time_step(*levels[rooms, props], per_call, min(results.frames, 2))
            for props, rooms, per_call in STEP_CASES.values()
        ]
        for _ in range(min(results.frames, 3))
    ]
    ms = [1e3 * statistics.median(found) for found in zip(*rounds, strict=True)]
    results.steps = dict(zip(STEP_CASES, ms, strict=True))
    results.targets += [
        Target.of("A step with 100 moving props over 10", ms[2] / ms[0], 12),
        Target.of(
            "A step in 100 rooms over 10, updating Blender twice a second", ms[5] / ms[4], 1.3
        ),
        Target.of("Steps a second with the player and 20 props", 1e3 / ms[1], 60, False),
    ]
