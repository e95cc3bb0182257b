"""A courtyard and three halls, all built on the same spot."""

import bpy

from ..gothrough_addon import api
from ..gothrough_addon.play.tour import Guide
from ..gothrough_addon.settings import properties
from . import _kit as kit
from . import _materials as materials

TITLE = "Overlapping Sectors"
DESCRIPTION = "Three doors in one thin wall, and three halls behind it in the very same place."
ORDER = 22

WIDE, TALL, HALF, LENGTH, HEIGHT = 1.3, 2.3, 5.0, 9.0, 4.0
#: Each hall's name, door, and colours of wall, floor and furniture.
HALLS = (
    ("Red Hall", -2.4, "b8433a", "f0d8b8", "f2b632"),
    ("Green Hall", 0.0, "3c8a5a", "dcebc8", "f4f1e6"),
    ("Blue Hall", 2.4, "3660b0", "cfdcf2", "ff8fb0"),
)


def _furnish(hall: kit.Model, number: int, paint: bpy.types.Material) -> None:
    for x in (-3.4, -1.15, 1.15, 3.4):
        for y in (3.5, 6.5):
            if number == 0:
                hall.column((x, y, 0), HEIGHT, 0.28, paint)
            elif number == 1:
                hall.column((x, y, 0), 1.6, 0.55, paint, taper=0.02)
            else:
                hall.ball((x, y, 1.9), 0.45, paint)


def build() -> None:
    kit.ambience("9db4d0", depth=3)
    materials.clear_sky()
    doors = []
    with kit.sector("Courtyard") as courtyard:
        kit.sun((0.4, 0.7, -1.0), 2.2, shadow=True)
        blocks = "dcc9a2", "bfa87e", "8a7a5c"
        stone, lawn = materials.masonry("Sandstone", blocks, (0.62, 0.3)), materials.grass()
        with kit.model("Courtyard") as yard:
            yard.tiles(kit.lines(-12, 12, 12), kit.lines(-12, 12, 12), lawn)
            yard.box((-3.8, 0, 0), (3.8, 0.3, 3.0), stone)
            for name, x, code, _, _ in HALLS:
                yard.frame(kit.place(x), WIDE, TALL, kit.paint(f"{name} Frame", code))
        doors = [kit.door(f"To the {name}", kit.place(x), WIDE, TALL) for name, x, *_ in HALLS]
        kit.player(kit.place(-1.0, -5.5, turn=-10), depth=3)
        kit.ball(
            kit.place(0.9, -2.0, 0.22),
            0.22,
            (kit.paint("Yellow", "f2c230"), kit.paint("Cream", "d8c7a3")),
        )

    for number, (name, x, wall_code, floor_code, code) in enumerate(HALLS):
        with kit.sector(name):
            for y in (1.8, 5.0):
                kit.lamp(kit.place(0, y, 2.3), 90, 14.0)
            wall, floor = kit.paint(name, wall_code), kit.paint(f"{name} Floor", floor_code)
            with kit.model(name) as hall:
                hall.tiles(kit.lines(-HALF, HALF, 10), kit.lines(0, LENGTH, 9), (floor, wall))
                hall.box((-HALF, 0, HEIGHT), (HALF, LENGTH, HEIGHT + 0.2), floor)
                for y in (-0.2, LENGTH):
                    hall.box((-HALF, y, 0), (HALF, y + 0.2, HEIGHT), wall)
                for side in (-1, 1):
                    hall.box((side * HALF, 0, 0), (side * (HALF + 0.2), LENGTH, HEIGHT), wall)
                hall.frame(kit.place(x, turn=180), WIDE, TALL, floor)
                _furnish(hall, number, kit.paint(f"{name} Furniture", code))
            api.link(
                doors[number], kit.door(f"Out of the {name}", kit.place(x, turn=180), WIDE, TALL)
            )
    properties.scene_settings(bpy.context.scene).view_sector = courtyard


def tour(guide: Guide) -> None:
    guide.along((-2.4, -2.6), (0.0, -3.4), (2.4, -2.4), watching=(0.5, 8.0))
    guide.through("To the Blue Hall")
    guide.walk(0.8, turn=25, forward=0.7)
    guide.look(1.6, turn=35)
    guide.look(0.6)
