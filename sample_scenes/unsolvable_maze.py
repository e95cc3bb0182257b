"""Cells joined by portals, which are linked anew each time the player changes cell."""

from mathutils import Vector

from ..gothrough_addon import api
from ..gothrough_addon.scene import properties
from ..gothrough_addon.scene.guide import Guide
from . import _kit as kit

TITLE = "Unsolvable Maze"
DESCRIPTION = "Go three rooms on, then retrace your steps: the way you came is no longer there."
ORDER = 4

HALF, HEIGHT, SPACING = 3.0, 3.2, 14.0
# A porch is deeper than it is wide, and a pier stands between opposite ones. So no door can
# be seen from another, and nobody sees a link change.
DOOR, TALL, PORCH, PIER = 0.65, 2.4, 1.4, 0.7
COLOURS = (
    *("d1574a", "e39b3c", "d9cb55"),
    *("69ad5b", "35a39a", "4a8fd6"),
    *("7569cf", "b868c2", "e57f9f"),
)


def build() -> None:
    kit.ambience("9a98a2", depth=2)
    floor = kit.paint("Sand Tile", "cfc4ae"), kit.paint("Clay Tile", "a0927c")
    stone, dark = kit.paint("Limestone", "e6dfd0"), kit.paint("Basalt", "45424d")
    ember = kit.paint("Sconce", "ffdca0", glow=1.0)

    doors = {}
    for cell, code in enumerate(COLOURS):
        centre = kit.place(cell % 3 * SPACING, cell // 3 * SPACING)
        colour, sign = kit.paint(f"Cell {cell + 1}", code), kit.paint(f"Sign {cell + 1}", code, 0.6)
        with kit.model(f"Cell {cell + 1}", centre) as room:
            room.tiles(kit.lines(-HALF, HALF, 8), kit.lines(-HALF, HALF, 8), floor)
            room.box((-HALF, -HALF, HEIGHT), (HALF, HALF, HEIGHT + 0.2), stone)
            room.box((-PIER, -PIER, 0), (PIER, PIER, HEIGHT), stone)
            room.box((-PIER - 0.05, -PIER - 0.05, 0), (PIER + 0.05, PIER + 0.05, 0.2), dark)
            for side in range(4):
                turn = kit.place(turn=90 * side)
                wall = turn @ kit.place(y=HALF)
                for way in (-1, 1):
                    inner, outer = way * DOOR, way * (DOOR + 0.16)
                    room.box((outer, 0, 0), (way * HALF, 0.2, HEIGHT), colour, wall)
                    room.box((outer, -0.04, 0), (way * HALF, 0, 0.2), dark, wall)
                    room.box((inner, -0.08, 0), (outer, PORCH, TALL), stone, wall)
                    room.box((way * 1.75, -0.1, 1.75), (way * 1.9, 0, 2.15), ember, wall)
                span = DOOR + 0.16
                room.box((-span, -0.08, TALL), (span, PORCH, TALL + 0.2), stone, wall)
                room.box((-span, 0, TALL + 0.2), (span, 0.2, HEIGHT), colour, wall)
                room.box((-DOOR, 0, -0.1), (DOOR, PORCH, 0), dark, wall)

                # The pier shows the cell's place in a 3×3 grid.
                for mark in range(9):
                    x, z = (1 - mark % 3) * 0.3, 1.3 + mark // 3 * 0.3
                    low, high = (x - 0.11, PIER, z), (x + 0.11, PIER + 0.03, z + 0.22)
                    room.box(low, high, sign if mark == cell else dark, turn)

                kit.lamp(centre @ turn @ kit.place(1.85, 1.85, 2.1), 42, 4.5)
                at = centre @ wall @ kit.place(y=PORCH)
                door = kit.door(f"Door {cell + 1}{'NWSE'[side]}", at, 2 * DOOR, TALL)
                properties.portal(door).maze_cell = cell + 1
                doors[cell, side] = door

    for cell in range(9):
        api.link(doors[cell, 0], doors[(cell + 3) % 9, 2])
        api.link(doors[cell, 3], doors[cell // 3 * 3 + (cell + 1) % 3, 1])
    kit.player(kit.place(SPACING + 0.35, SPACING + 1.15, turn=14), depth=4)


def _corner(guide: Guide, side: int, to: float) -> None:
    """From the door that was come in by, round the corner and `to` metres into the next porch."""
    door = guide.crossings[-1].destination.matrix_world
    depth = HALF + PORCH
    way = ((0.0, 1.6), (side * 2.2, depth - 0.3), (side * (HALF + to), depth))
    guide.along(*((door @ Vector((x, -y, 0.0))).xy[:] for x, y in way), within=0.7)


def tour(guide: Guide) -> None:
    guide.pace = 1.4
    guide.through("Door 5N")
    _corner(guide, -1, PORCH + 1.0)
    _corner(guide, 1, PORCH + 1.0)
    guide.look(1.4, turn=180)
    guide.through(guide.crossings[-1].destination.name)
    _corner(guide, -1, PORCH + 1.0)
    _corner(guide, 1, PORCH + 1.0)
    guide.look(0.5)
