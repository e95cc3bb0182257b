"""A maze of rooms that are alike but for their colour and their mark."""

import math
import random

from bpy.types import Collection, Material
from mathutils import Matrix

from ...settings import properties
from ..build import link
from . import options
from .builder import RecipeBuilder, building
from .decor import COLOURS
from .model import Model, bulb, lines, place

HALF, HEIGHT, SPACING = 3.0, 3.2, 14.0
# A porch is deeper than it is wide, and a pier stands between opposite ones. So no door can
# be seen from another, and nobody sees a link change.
DOOR, TALL, PORCH, PIER = 0.65, 2.4, 1.4, 0.7

#: A room's number, and one of its four sides.
Side = tuple[int, int]


def add_maze(
    matrix: Matrix,
    rooms: int = 9,
    seed: int = 0,
    loops: float = 0.3,
    shifting: bool = False,
    player: bool = True,
) -> Collection:
    """Rooms whose doors are paired by `seed`, with a prize in the one furthest from the first.

    Every room can be reached. `loops` is the share of the spare doors that are paired too.
    A `shifting` maze has no prize, and is paired anew behind the player's back.
    """
    rooms, seed = options.MAZE_ROOMS.count("rooms", rooms), options.SEED.count("seed", seed)
    pairs = _pair(rooms, options.SHARE.number("loops", loops), random.Random(seed))
    goal, columns = None if shifting else _furthest(pairs), math.ceil(math.sqrt(rooms))
    open_sides = {side for pair in pairs for side in pair}

    with building("Maze", matrix) as builder:
        # The light ends just short of the portals.
        style, light, doors = _MazeStyle(builder), bulb(46, 2.95), {}
        for number in range(rooms):
            name, code = f"Cell {number + 1}", COLOURS[number % len(COLOURS)][1]
            centre = place(number % columns * SPACING, number // columns * SPACING)
            colour, sign = (
                builder.material(name, code),
                builder.material(f"Sign {number + 1}", code, 0.6),
            )
            with builder.model(name, centre) as room:
                style.core(room, has_prize=number == goal)
                for side in range(4):
                    turn = place(turn=90 * side)
                    style.wall(room, turn @ place(y=HALF), colour, (number, side) in open_sides)
                    if number != goal:
                        style.marks(room, turn, number, rooms, sign)
                    builder.lamp(light, centre @ turn @ place(1.6, 1.6, 1.8))
                    if (number, side) in open_sides:
                        at = centre @ turn @ place(y=HALF + PORCH)
                        door = builder.door(f"Door {number + 1}{'NWSE'[side]}", at, 2 * DOOR, TALL)
                        properties.portal(door).maze_cell = number + 1 if shifting else 0
                        doors[number, side] = door
        for one, other in pairs:
            link(doors[one], doors[other])
        if player:
            side = min(side for number, side in open_sides if number == 0)
            builder.player(place(turn=90 * side) @ place(0.35, 1.15, turn=14), depth=4)
    return builder.collection


def _pair(rooms: int, loops: float, rng: random.Random) -> list[tuple[Side, Side]]:
    """A tree that prefers long branches, and then some of the doors that it leaves spare."""
    spare = [[(room, side) for side in rng.sample(range(4), 4)] for room in range(rooms)]
    joined, pairs = [0], []
    for room in rng.sample(range(1, rooms), rooms - 1):
        parent = rng.choice([other for other in joined if spare[other]][-3:])
        pairs.append((spare[parent].pop(), spare[room].pop()))
        joined.append(room)
    for _ in range(round(loops * (rooms + 1))):
        # The fullest room goes first, or it could be left with only itself to lead to.
        one, *others = sorted(filter(None, spare), key=lambda sides: (-len(sides), rng.random()))
        pairs.append((one.pop(), rng.choice(others or [one]).pop()))
    return pairs


def _furthest(pairs: list[tuple[Side, Side]]) -> int:
    reached = [0]
    for room in reached:
        for (one, _), (other, _) in pairs:
            if room in (one, other) and one + other - room not in reached:
                reached.append(one + other - room)
    return reached[-1]


class _MazeStyle:
    def __init__(self, builder: RecipeBuilder) -> None:
        self.floor = (
            builder.material("Sand Tile", "cfc4ae"),
            builder.material("Clay Tile", "a0927c"),
        )
        self.stone, self.dark = (
            builder.material("Limestone", "e6dfd0"),
            builder.material("Basalt", "45424d"),
        )
        self.ember = builder.material("Sconce", "ffdca0", glow=1.0)
        self._builder = builder

    def core(self, room: Model, has_prize: bool) -> None:
        room.tiles(lines(-HALF, HALF, 8), lines(-HALF, HALF, 8), self.floor)
        room.box((-HALF, -HALF, HEIGHT), (HALF, HALF, HEIGHT + 0.2), self.stone)
        room.box((-PIER - 0.05, -PIER - 0.05, 0), (PIER + 0.05, PIER + 0.05, 0.2), self.dark)
        if has_prize:
            room.column((0, 0, 0.2), 0.7, 0.5, self.stone, taper=0.7)
            room.gem((0, 0, 1.45), 0.55, self._builder.material("Prize", "ffc230", glow=0.3))
        else:
            room.box((-PIER, -PIER, 0), (PIER, PIER, HEIGHT), self.stone)

    def wall(self, room: Model, at: Matrix, colour: Material, has_door: bool) -> None:
        span = DOOR + 0.16 if has_door else 0.0
        for way in (-1, 1):
            room.box((way * span, 0, 0), (way * HALF, 0.2, HEIGHT), colour, at)
            room.box((way * span, -0.04, 0), (way * HALF, 0, 0.2), self.dark, at)
            room.box((way * 1.75, -0.1, 1.75), (way * 1.9, 0, 2.15), self.ember, at)
        if not has_door:
            return
        room.box((-span, -0.08, TALL), (span, 0, TALL + 0.2), self.stone, at)
        room.box((-span, 0, TALL), (span, PORCH, TALL + 0.2), self.floor[1], at)
        room.box((-span, 0, TALL + 0.2), (span, 0.2, HEIGHT), colour, at)
        room.box((-DOOR, 0, -0.1), (DOOR, PORCH, 0), self.dark, at)
        for way in (-1, 1):
            room.box((way * DOOR, -0.08, 0), (way * span, PORCH, TALL), self.stone, at)
            x = way * (DOOR - 0.01)
            for z0, z1, band in ((0.0, 1.1, self.floor[1]), (1.1, 1.16, self.ember)):
                room.sheet(((x, 0, z0), (x, PORCH, z0), (x, PORCH, z1), (x, 0, z1)), band, at)

    def marks(self, room: Model, at: Matrix, number: int, rooms: int, sign: Material) -> None:
        """The pier shows the room's place in the grid that the rooms are built on."""
        columns = math.ceil(math.sqrt(rooms))
        pitch = min(0.3, 1.15 / columns)
        for mark in range(rooms):
            x, z = ((columns - 1) / 2 - mark % columns) * pitch, 1.3 + mark // columns * pitch
            low, high = (
                (x - 0.37 * pitch, PIER, z),
                (x + 0.37 * pitch, PIER + 0.03, z + 0.74 * pitch),
            )
            room.box(low, high, sign if mark == number else self.dark, at)
