"""Rooms that seem to share one pillar."""

import math

from bpy.types import Collection
from mathutils import Matrix

from ..build import link
from ..placing import make_double_sided
from . import options
from .builder import RecipeBuilder, building
from .decor import COLOURS, Parlour
from .model import bulb, lines, place

_PILLAR = 0.45


def add_pillar_rooms(
    matrix: Matrix, rooms: int = 3, size: float = 8.0, height: float = 3.2, player: bool = True
) -> Collection:
    """Square rooms, each of which becomes the next for whoever walks once round its pillar."""
    rooms = options.PILLAR_ROOMS.count("rooms", rooms)
    half = options.ROOM_SIZE.number("size", size) / 2
    height = options.HEIGHT.number("height", height)

    with building("Pillar Rooms", matrix) as builder:
        style, light = Parlour(builder), bulb(85 * (half / 4.5) ** 2, math.hypot(1.26 * half, 2.0))
        onward, back = [], []
        for number in range(rooms):
            centre, name = place(number * (3 * half + 1)), COLOURS[number][0]
            _room(builder, style, centre, number, half, height)
            for quarter in range(4):
                at = place(turn=90 * quarter) @ place(half / 2, half / 2, 0.56 * height)
                builder.lamp(light, centre @ at)
            cut, width = centre @ place(y=-(half + _PILLAR) / 2), half - _PILLAR
            onward.append(builder.door(f"{name} Side", cut @ place(turn=-90), width, height))
            back.append(make_double_sided(onward[-1]))
        for number, door in enumerate(onward):
            link(door, back[(number + 1) % rooms])
        if player:
            builder.player(place(-0.3, 0.6 - half, turn=-3), depth=2)
    return builder.collection


def _room(
    builder: RecipeBuilder, style: Parlour, at: Matrix, number: int, half: float, high: float
) -> None:
    """All that touches the portals, which join the pillar to the -Y wall, is alike in each room."""
    name, code = COLOURS[number]
    colour, tiles = builder.material(name, code), round(half / 0.75)
    across = lines(-half, half, 2 * tiles)
    with builder.model(f"{name} Room", at) as room:
        room.tiles(across, lines(-half, 0, tiles), style.floor)
        pale = style.floor[0]
        room.tiles(across, lines(0, half, tiles), (colour, pale) if tiles % 2 else (pale, colour))
        room.box((-half, -half, high), (half, half, high + 0.2), style.plaster)
        style.pillar(room, -_PILLAR, _PILLAR, high)
        for side in range(4):
            wall = place(turn=90 * side) @ place(y=half)
            style.wall(room, wall, (-half, half), high, style.floor[0] if side == 2 else colour)
            for x in () if side == 2 else (-0.42 * half, 0.42 * half):
                style.picture(room, wall @ place(x), number + 1, colour)
        for x in (-1, 1):
            style.exhibit(room, place(x * (half - 0.8), half - 0.8), number, colour)
            for y in (-1, 1):
                style.pendant(room, x * half / 2, y * half / 2, high)
