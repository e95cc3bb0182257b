"""One room with three floors, each of which is a wall to the others."""

from mathutils import Matrix

from ..gothrough_addon import api
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit

TITLE = "Escher Stairs"
DESCRIPTION = "Climb to the door, and come in again on the wall. Three flights up is the start."
ORDER = 8

SIDE, RISE, STEPS, WIDTH, HEIGHT = 11.0, 0.2, 12, 1.4, 2.3
#: A third of a turn about the room's diagonal.
_NEXT = Matrix(((0, 0, 1, 0), (1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 0, 1)))


def build() -> None:
    kit.ambience("77736e", depth=4)
    kit.lamp(kit.place(*(SIDE / 2,) * 3), 900, 30)
    stone, chalk = kit.paint("Stone", "cfc8bb"), kit.paint("Limestone", "ebe6da")
    plaster = kit.paint("Plaster", "c9c2b6"), kit.paint("Pale Plaster", "d3cdc2")
    colours = (
        ("Rust", "b5482f", "d98b70"),
        ("Moss", "3f7d4e", "8fbf93"),
        ("Slate", "35599c", "8aa5d6"),
    )
    top, grid = RISE * STEPS, kit.lines(0, SIDE, 10)
    way_in, way_out = kit.place(SIDE, 5.0, turn=-90), kit.place(5.5, SIDE, top)

    doors, at = [], Matrix.Identity(4)
    for name, deep, pale in colours:
        strong, soft = kit.paint(name, deep), kit.paint(f"Pale {name}", pale)
        with kit.model(f"{name} Floor", at) as part:
            part.tiles(grid, grid, (chalk, soft))
            part.tiles(grid[::5], grid[::5], plaster, kit.place(z=SIDE))
            for step in range(STEPS):
                y, z = 5.4 + 0.33 * step, RISE * (step + 1)
                end = SIDE if step == STEPS - 1 else y + 0.33
                part.box((4.4, y, 0), (6.6, end, z - 0.04), stone)
                part.box((4.4, y - 0.02, z - 0.04), (6.6, end, z), strong)
            for x in (4.3, 6.7):
                part.column((x, 5.3, 0), 0.9, 0.12, stone)
                part.ball((x, 5.3, 1.05), 0.17, strong)
            part.frame(way_in, WIDTH, HEIGHT, strong)
            part.frame(way_out, WIDTH, HEIGHT, strong)
        ends = (("In", way_in), ("Out", way_out))
        doors.append([kit.door(f"{name} {end}", at @ place, WIDTH, HEIGHT) for end, place in ends])
        at = _NEXT @ at
    for floor, (_, door) in enumerate(doors):
        api.link(door, doors[(floor + 1) % 3][0])

    kit.ball(
        kit.place(7.4, 4.4, 0.2), 0.2, (kit.paint("Amber", "eda922"), chalk), gravity="CARRIED"
    )
    player = kit.player(kit.place(9.2, 1.6, turn=33), depth=4)
    kit.traveller(player, "PLAYER", gravity="CARRIED")
    player.children[0].rotation_euler.x += 0.15


def tour(guide: Guide) -> None:
    guide.pace = 1.1
    guide.look(0.4)
    guide.along((5.7, 3.8), (5.5, 5.5))
    guide.through("Rust Out")
    guide.walk(1.2, pitch=4, forward=0.6)
    guide.look(2.2, turn=62, pitch=16)
    guide.look(0.6)
