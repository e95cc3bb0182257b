"""Four portals on the sides of a rhombus, each leading to itself."""

from ..gothrough_addon import api
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit

TITLE = "House of Mirrors"
DESCRIPTION = "Four portals that each lead to themselves. Step left, and your double steps right."
ORDER = 2

HALF, HEIGHT = 3.0, 3.4
WIDTH, TALL = 4.8, 2.9
SIDES = (("Rose", "ff7aa2"), ("Amber", "ffc25e"), ("Mint", "6ff2c5"), ("Sky", "72b8ff"))


def build() -> None:
    kit.ambience("6f6c85", depth=3)
    floor = kit.paint("Ivory Tile", "d9d4e0"), kit.paint("Ink Tile", "2b2742")
    wall, brass = kit.paint("Plum", "3d2c55"), kit.paint("Brass", "c99a45")
    diamond = kit.place(turn=45)

    with kit.model("Hall", diamond) as hall:
        hall.tiles(kit.lines(-HALF, HALF, 8), kit.lines(-HALF, HALF, 8), floor)
        hall.box((-HALF, -HALF, HEIGHT), (HALF, HALF, HEIGHT + 0.2), wall)
        hall.column((0, 0, 2.9), HEIGHT - 2.9, 0.015, brass)
        hall.gem((0, 0, 2.7), 0.26, kit.paint("Chandelier", "fff0d0", glow=0.7))
    kit.lamp(kit.place(z=2.2), 130, 7.0)

    edge = WIDTH / 2
    for index, (name, code) in enumerate(SIDES):
        side = diamond @ kit.place(turn=90 * index) @ kit.place(y=HALF)
        neon = kit.paint(f"{name} Neon", code, glow=0.8)
        with kit.model(f"{name} Wall", side) as frame:
            frame.box((-HALF, 0, 0), (HALF, 0.2, HEIGHT), wall)
            frame.box((-edge, -0.06, TALL), (edge, 0, TALL + 0.07), neon)
            for x in (-edge - 0.07, edge):
                frame.box((x, -0.06, 0), (x + 0.07, 0, TALL + 0.07), neon)
            corner = HALF - 0.25, -0.25
            frame.column((*corner, 0), HEIGHT, 0.16, brass)
            for z in (0.0, HEIGHT - 0.2):
                frame.column((*corner, z), 0.2, 0.23, brass)
        portal = kit.door(f"{name} Mirror", side, WIDTH, TALL, fill="2a2140")
        api.link(portal, portal)

    kit.player(diamond @ kit.place(-0.7, -1.3, turn=-16), depth=8)


def tour(guide: Guide) -> None:
    guide.pace = 0.6
    guide.look(0.5)
    guide.walk(1.0, forward=0.0, right=-1.0)
    guide.walk(1.8, turn=14, forward=0.0, right=1.0)
    guide.walk(3.6, turn=6)
    guide.walk(1.6, turn=-45, forward=0.5)
    guide.look(0.8)
