"""A room with any number of square corners."""

import math

from bpy.types import Collection
from mathutils import Matrix

from ..build import link
from . import options
from .builder import RecipeBuilder, building
from .decor import COLOURS, Parlour
from .model import bulb, lines, place

_PILLAR = 0.4


def add_corner_room(
    matrix: Matrix, corners: int = 3, size: float = 9.0, height: float = 3.2, player: bool = True
) -> Collection:
    """A room round a pillar whose walls are all `size` long and meet at right angles."""
    corners = options.CORNERS.count("corners", corners)
    side = options.ROOM_SIZE.number("size", size) / 2
    height = options.HEIGHT.number("height", height)
    # One piece holds three corners at most, or it would meet itself. Four need no portal.
    pieces = 1 if corners == 4 else math.ceil(corners / 3)
    firsts = [math.ceil(corners * piece / pieces) for piece in range(pieces + 1)]

    with building(f"{corners}-Corner Room", matrix) as builder:
        style, light = Parlour(builder), bulb(85 * (side / 4.5) ** 2, math.hypot(1.26 * side, 2.0))
        cut, width = place((side + _PILLAR) / 2), side - _PILLAR
        starts, ends = [], []
        for piece in range(pieces):
            centre, numbers = place(piece * (3 * side + 1)), range(*firsts[piece : piece + 2])
            for quarter, number in enumerate(numbers):
                _corner(builder, style, centre @ place(turn=90 * quarter), number, side, height)
            # The lamps of the missing quarters stand in for the light from beyond the portals.
            for quarter in range(4):
                at = place(turn=90 * quarter) @ place(side / 2, side / 2, 0.56 * height)
                builder.lamp(light, centre @ at)
            if corners != 4:
                first, last = (f"{COLOURS[n][0]} Side" for n in (numbers[0], numbers[-1]))
                starts.append(builder.door(first, centre @ cut @ place(turn=180), width, height))
                end = centre @ place(turn=90 * len(numbers)) @ cut
                ends.append(builder.door(last, end, width, height))
        for piece, end in enumerate(ends):
            link(end, starts[(piece + 1) % pieces])
        if player:
            spot = min(0.611 * side, side - 1.6)
            builder.player(place(spot, spot, turn=135), depth=4)
    return builder.collection


def _corner(
    builder: RecipeBuilder, style: Parlour, at: Matrix, number: int, side: float, high: float
) -> None:
    name, code = COLOURS[number]
    colour, tiles = builder.material(name, code), round(side / 0.75)
    # A half tile along each cut face makes a whole one with its neighbour's.
    joints = [0.0, *lines(side / (2 * tiles + 1), side, tiles)]
    with builder.model(f"{name} Corner", at) as room:
        room.tiles(joints, joints, style.floor)
        room.box((0, 0, high), (side, side, high + 0.2), style.plaster)
        style.pillar(room, 0.0, _PILLAR, high)
        for wall in (place(side / 2, side), place(side, side / 2, turn=-90)):
            style.wall(room, wall, (-side / 2, side / 2), high, colour)
            style.picture(room, wall, number + 1, colour)
        style.exhibit(room, place(side - 0.8, side - 0.8), number, colour)
        style.pendant(room, side / 2, side / 2, high)
