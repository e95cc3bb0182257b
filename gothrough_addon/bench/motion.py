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
from .results import BenchResults, Target

_ROOM, _PROPS_PER_ROOM = 8.0, 10
_KICK_EVERY = 30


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


def _add(mesh: bpy.types.Mesh, at: Matrix) -> Object:
    obj = bpy.data.objects.new("Part", mesh)
    obj.matrix_world = at
    bpy.context.scene.collection.objects.link(obj)
    return obj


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
        _add(shell, at @ Matrix.Translation((0.0, 0.0, 2.0)))
        for side, n in itertools.product((-1, 1), range(15)):
            _add(post, at @ Matrix.Translation((3.9 * side, 0.5 * (n - 7), 0.5)))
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
        made.append(_add(shapes[n % 2], places[room] @ spot))
        api.make_traveller(made[-1])
    return scene, made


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
            for prop in props if step % _KICK_EVERY == 0 else ():
                sim.set_velocity(prop, (rng.uniform(-3, 3), rng.uniform(-4, 4), rng.uniform(0, 3)))
            started = time.process_time()
            sim.step(TICK * per_call)
            taken += (time.process_time() - started) * (step >= throws // 2 * _KICK_EVERY)
    return taken / (throws * _KICK_EVERY)


def run(results: BenchResults) -> None:
    few, usual, many, large = level(10, 10), level(10, 20), level(10, 100), level(100, 20)
    cases = {
        "10 props": (few, 1),
        "20 props": (usual, 1),
        "100 props": (many, 1),
        "20 props, ten times the rooms": (large, 1),
        "20 props, 30 steps a call": (usual, _KICK_EVERY),
        "20 props, ten times the rooms, 30 steps a call": (large, _KICK_EVERY),
    }
    rounds = [
        [
            time_step(scene, props, per_call, min(results.frames, 4))
            for (scene, props), per_call in cases.values()
        ]
        for _ in range(min(results.frames, 3))
    ]
    ms = [1e3 * statistics.median(found) for found in zip(*rounds, strict=True)]
    results.steps = dict(zip(cases, ms, strict=True))
    results.targets += [
        Target.of("100 moving props, times 10", ms[2] / ms[0], 12),
        Target.of("Ten times the rooms, times the step, 30 a call", ms[5] / ms[4], 1.3),
        Target.of("The same, with Blender's update after every step", ms[3] / ms[1], 1.3),
        Target.of("Steps a second with the player and 20 props", 1e3 / ms[1], 60, False),
    ]
