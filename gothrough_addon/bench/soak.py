"""Seeded random walks and throws in closed levels, where nobody may get out or stuck."""

import math
import random
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

import bmesh
import bpy
import numpy as np
from mathutils import Euler, Matrix

from .. import api
from ..blender.convert import to_array
from ..core.geometry import maps
from ..core.geometry.convex_hull import ConvexHull
from ..core.geometry.maps import Array
from ..core.physics import narrow_phase, step
from ..core.physics.body import Body
from ..core.physics.character import CharacterController, CharacterInput
from ..core.physics.collision_world import CollisionWorld
from ..core.physics.hull_shape import HullShape
from ..core.physics.prop import PhysicsMaterial, Prop
from ..core.physics.walking_capsule import CharacterSettings
from ..sync.bodies import PERSON
from ..sync.cache import current_level

GRAVITY = maps.array((0.0, 0.0, -9.81))
_TICKS = 150

Triple = tuple[float, float, float]


def _at(
    x: float = 0, y: float = 0, z: float = 0, turn: float = 0, tilt: float = 0, roll: float = 0
) -> Matrix:
    angles = Euler([math.radians(a) for a in (tilt, roll, turn)], "YXZ")
    return Matrix.LocRotScale((x, y, z), angles, None)


@dataclass
class Arena:
    """Rooms whose walls have no thickness, and solid blocks in them, each a frame and a size."""

    name: str
    rooms: list[tuple[Array, Array]] = field(default_factory=list)
    blocks: list[tuple[Array, Array]] = field(default_factory=list)
    world: CollisionWorld = field(init=False)

    def box(self, at: Matrix, size: Triple, solid: bool = True) -> None:
        """A box that stands on `at`."""
        frame = at @ Matrix.Translation((0.0, 0.0, size[2] / 2.0))
        (self.blocks if solid else self.rooms).append((to_array(frame), maps.array(size) / 2.0))
        shape, mesh = bmesh.new(), bpy.data.meshes.new("Box")
        bmesh.ops.create_cube(shape, size=1.0, matrix=Matrix.Diagonal((*size, 1.0)))
        shape.to_mesh(mesh)
        shape.free()
        obj = bpy.data.objects.new("Box", mesh)
        obj.matrix_world = frame
        bpy.context.scene.collection.objects.link(obj)

    def holds(self, point: Array, margin: float) -> bool:
        """Whether a point is in a room and in no block, with a margin to spare."""

        def depth(frame: Array, half: Array) -> float:
            return float((half - np.abs(maps.apply(maps.inverse(frame), point))).min())

        return any(depth(*room) > margin for room in self.rooms) and all(
            depth(*block) < -margin for block in self.blocks
        )

    def free_place(self, rng: random.Random, margin: float) -> Array:
        while True:
            frame, half = rng.choice(self.rooms)
            point = maps.apply(frame, half * [rng.uniform(-1.0, 1.0) for _ in range(3)])
            if self.holds(point, margin):
                return point


def _link(
    entry: Matrix, exit: Matrix, size: tuple[float, float], k: float = 1.0, both: bool = True
) -> None:
    api.link(api.add_portal(entry, *size), api.add_portal(exit, size[0] * k, size[1] * k), both)


def _cut_hall(arena: Arena) -> None:
    """Open ends that are all portal, with steps, a ramp and a thin screen."""
    away = _at(40, 25, 3, turn=110)
    for half in (_at(0, -3), away @ _at(0, 3)):
        arena.box(half, (4, 6, 3), solid=False)
        arena.box(half @ _at(1.4, 0.5), (1.2, 1.0, 0.3))
        arena.box(half @ _at(-1.3, -0.5, -0.4, tilt=20), (1.2, 2.5, 0.5))
        arena.box(half @ _at(1.2, -1.5, turn=15), (1.4, 0.02, 2.0))
    _link(_at(), away @ _at(turn=180), (4, 3))
    _link(away @ _at(0, 6), _at(0, -6, turn=180), (1.2, 2.2))


def _shafts(arena: Arena) -> None:
    """Portals on the floor, the ceiling and the walls, upside down and one-way."""
    arena.box(_at(), (7, 7, 4), solid=False)
    arena.box(_at(2.5, -2.5, turn=30), (0.8, 0.8, 4))
    _link(_at(-2, -3, tilt=-90), _at(-2, -3, 4, turn=180, tilt=90), (1.6, 1.6))
    _link(_at(1.5, 0, tilt=-90), _at(-1.5, 3.5), (1.3, 2.1))
    _link(_at(3.5, 1.5, turn=-90), _at(-3.5, 1, 3, turn=90, roll=180), (1.3, 2.1))
    _link(_at(0.5, -3.5, turn=180), _at(1.5, 3.5, 1), (1.3, 2.1), both=False)


def _sizes(arena: Arena) -> None:
    """A small room and a large one far from the origin, and a free-standing pair."""
    far = _at(900, -700, 50, turn=37)
    arena.box(_at(), (5, 5, 3), solid=False)
    arena.box(far, (12, 12, 8), solid=False)
    arena.box(far @ _at(3, -3), (2, 2, 0.5))
    _link(_at(0, 2.5), far @ _at(0, -6, turn=180), (2, 2.2), k=2)
    _link(_at(2.5, 0, turn=-90), far @ _at(-6, 0, turn=90), (2, 2.2), k=1.25)
    _link(far @ _at(-2, 2), far @ _at(2, 1, turn=120), (2.5, 4))


def _warps(arena: Arena) -> None:
    """An open warp on the floor, a short tunnel, a block half in a warp, and a mirror."""
    arena.box(_at(), (12, 12, 5), solid=False)
    api.add_warp(_at(-2.5, 2, 1.5, turn=20), (3, 3, 3), (2, 3, 1.5))
    arena.box(_at(-1, 2.5), (1.5, 0.6, 0.8))
    api.add_warp(_at(3, -1, 1.25), (2, 6, 2.5), (1, 0.3, 1))
    for x in (1.9, 4.1):
        arena.box(_at(x, -1), (0.2, 6, 2.5))
    api.make_mirror(api.add_portal(_at(-2, -3, turn=160), 2, 2))
    _link(_at(0, 6), _at(-6, -2, turn=90), (2, 2.4))


def arenas() -> list[Arena]:
    found = []
    builders: tuple[Callable[[Arena], None], ...] = (_cut_hall, _shafts, _sizes, _warps)
    for build in builders:
        bpy.context.window_manager.windows[0].scene = bpy.data.scenes.new("Soak")
        arena = Arena(build.__name__.strip("_").replace("_", " "))
        build(arena)
        level = current_level()
        for item in level.geometry.static.items:
            assert item.shape.mesh is not None
        arena.world = CollisionWorld(level.geometry.static, level.portals.passages)
        found.append(arena)
    return found


def _random_way(rng: random.Random) -> Array:
    return maps.unit(maps.array([rng.gauss(0.0, 1.0) for _ in range(3)]))


def _towards_a_portal(arena: Arena, point: Array, rng: random.Random) -> Array:
    """Often at a rim, where most goes wrong."""
    entry = rng.choice(arena.world.passages.near(point, 15.0)).entry
    spot = rng.uniform(-0.6, 0.6) * entry.width, rng.uniform(-0.1, 1.1) * entry.height, 1.0
    return maps.unit(entry.surface[:3] @ spot - point)


def _lumps(half: list[float], rng: random.Random) -> HullShape:
    """One random hull in a box, or a few that overlap."""
    clouds = [
        maps.array([[rng.uniform(-h, h) for h in half] for _ in range(12)])
        for _ in range(rng.choice((1, 3)))
    ]
    return HullShape([ConvexHull.around(points, 0.01, len(points)) for points in clouds])


def _thrown(arena: Arena, key: int, rng: random.Random, has_hulls: bool) -> Prop:
    half = [rng.uniform(0.05, 0.3) for _ in range(3)]
    material = PhysicsMaterial(
        10.0 ** rng.uniform(-1.0, 2.0), rng.uniform(0.0, 0.9), rng.uniform(0.1, 1.0)
    )
    place = arena.free_place(rng, math.hypot(*half))
    pose = maps.translation(place) @ maps.rotation(_random_way(rng), rng.uniform(0.0, math.tau))
    prop = Prop(key, pose, half, rng.random() < 0.5, material)
    if has_hulls and not prop.is_ball:
        shape = _lumps(half, rng)
        prop = Prop(key, pose @ shape.frame, shape.half, False, material, shape)
    prop.velocity = _towards_a_portal(arena, place, rng) * 10.0 ** rng.uniform(0.3, 1.6)
    prop.spin = _random_way(rng) * rng.uniform(0.0, 15.0)
    return prop


def _character(arena: Arena, rng: random.Random) -> CharacterController:
    place = arena.free_place(rng, 0.95)
    character = CharacterController(
        0, maps.translation(place - (0.0, 0.0, 0.9)), PERSON, CharacterSettings()
    )
    character.tilt = np.identity(3) if rng.random() < 0.25 else None
    return character


def _steer(
    arena: Arena, character: CharacterController, rng: random.Random, crouches: bool
) -> None:
    x, y, _ = _towards_a_portal(arena, character.centre, rng) @ character.pose[:3, :3]
    character.turn(math.atan2(-x, y) if rng.random() < 0.7 else rng.uniform(-math.pi, math.pi))
    forward = rng.choice((1.0, 1.0, 1.0, -1.0))
    right, mood = rng.choice((0.0, 0.0, -1.0, 1.0)), rng.random()
    character.control = CharacterInput(
        forward, right, mood < 0.25, rng.choice((1.0, 2.2)), crouch=crouches and mood % 0.25 < 0.12
    )


@dataclass(frozen=True)
class Trial:
    """`end` is the exact state of every body, to compare with a second run."""

    seed: int
    crossings: int
    fault: str | None
    end: bytes


def trial(arena: Arena, seed: int) -> Trial:
    """A walk, a throw, or now and then a walk among several throws.

    In every third, props are hulls in place of boxes and the character sometimes crouches.
    """
    rng = random.Random(seed)
    crowd, is_third = seed % 10 == 0, seed % 3 == 2
    bodies: list[Body] = [_character(arena, rng)] if crowd or seed % 2 else []
    bodies += [
        _thrown(arena, key + 1, rng, is_third) for key in range(3 if crowd else 1 - len(bodies))
    ]
    for body in bodies:
        body.relocate(arena.world.passages)
    crossings, fault = 0, None
    for tick in range(_TICKS):
        if tick % 30 == 0 and isinstance(bodies[0], CharacterController):
            _steer(arena, bodies[0], rng, is_third)
        crossings += sum(
            len(s.taken) for s in step.tick(bodies, arena.world, GRAVITY).steps.values()
        )
        if tick % 5 == 4 and (lost := [b for b in bodies if not _is_inside(arena, b)]):
            fault = f"a {type(lost[0]).__name__.lower()} left the {arena.name} at tick {tick}"
            break
    end = b"".join(array.tobytes() for b in bodies for array in (b.pose, b.velocity, b.spin))
    if fault is None and (stuck := [b for b in bodies if not _is_free(arena, b)]):
        fault = f"a {type(stuck[0]).__name__.lower()} is stuck in the {arena.name}"
    return Trial(seed, crossings, fault, end)


def _is_inside(arena: Arena, body: Body) -> bool:
    """A character's feet are in a step that it climbs, and its centre may be behind an exit."""
    if isinstance(body, CharacterController):
        points = (body.pivot, maps.apply(body.pose, maps.array((0.0, 0.0, body.step))), body.centre)
        return any(arena.holds(maps.apply(body.space.to_world, point), -1e-3) for point in points)
    return arena.holds(maps.apply(body.space.to_world, body.centre), -1e-3)


def _is_free(arena: Arena, body: Body) -> bool:
    """Whether a character can walk away from where it is, or a prop is clear of the level."""
    start, world = body.pivot, arena.world
    if isinstance(body, Prop):
        collider = body.collider
        cell = world.cell(body.space, collider.centre, collider.reach, 4.0 * collider.reach)
        one_way = (
            body.back
            if body.back and not world.passages.of(body.space).entered_at(body.back.entry_key)
            else None
        )
        facets = world.around(cell, collider.centre, 1.0, one_way).soup.facets(
            collider.centre, collider.reach
        )
        sunk = any(
            t.gap < -0.2 * collider.radius for t in narrow_phase.on_facets(collider, facets, 0.0)
        )
        return not sunk or _gets_away(body, start, world, 30)
    assert isinstance(body, CharacterController)
    body.control = CharacterInput(forward=1.0)
    for _ in range(8):
        if _gets_away(body, start, world, 15):
            return True
        body.turn(math.tau * 3.0 / 8.0)
    return False


def _gets_away(body: Body, start: Array, world: CollisionWorld, ticks: int) -> bool:
    for _ in range(ticks):
        step.tick([body], world, GRAVITY)
        if maps.length(body.pivot - start) > body.radius * body.scale:
            return True
    return False


def run(seeds: Iterable[int]) -> Iterator[Trial]:
    """Every tenth trial is run again in a level that has been read anew, and must end the same."""
    levels, fresh = arenas(), arenas()
    for seed in seeds:
        which = seed // 10 % len(levels)
        result = trial(levels[which], seed)
        if (
            seed % 10 == seed // 10 % 10
            and result.fault is None
            and trial(fresh[which], seed) != result
        ):
            result = Trial(seed, result.crossings, "a second run ended differently", result.end)
        yield result
