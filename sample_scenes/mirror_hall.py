"""A true mirror beside the paper's non-reversing one, and a pair of portals for them to show."""

from mathutils import Matrix

from ..gothrough_addon import api
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit
from . import _materials as materials

TITLE = "Mirror Hall"
DESCRIPTION = "The gold mirror is true, and the blue one leads to itself. Try the laser on each."
ORDER = 21

HALF, LENGTH, HEIGHT, WIDE, TALL = 4.5, 8.0, 3.6, 2.8, 2.8
LAMPS = (-2.0, 2.5), (2.0, 2.5), (0.0, 6.0)


def build() -> None:
    kit.ambience("9a949a", depth=4)
    for x, y in LAMPS:
        kit.lamp(kit.place(x, y, 2.5), 70, 9.0)
    floor = [materials.marble("Marble", *codes) for codes in materials.CHEQUERS]
    wall = materials.mottled("Red Silk", ("6e2233", "94394a"), (14.0, 14.0, 0.6), roughness=0.55)
    teal = materials.mottled("Teal Silk", ("1f4f59", "32737d"), (14.0, 14.0, 0.6), roughness=0.55)
    white, walnut = kit.paint("Stucco", "f0e9dc"), materials.timber("Walnut", ("34200f", "5e3c22"))
    gold, blue = materials.gilt(), kit.paint("Cobalt", "3f86f0", 0.4)
    green, globe = kit.paint("Jade", "35c48a", 0.4), kit.paint("Lamp Glass", "fff3d6", 1.0)

    true, turned = kit.place(-1.7, LENGTH), kit.place(1.7, LENGTH)
    west, east = kit.place(-HALF, 3.0, turn=90), kit.place(HALF, 3.0, turn=-90)
    with kit.model("Hall") as hall:
        hall.tiles(kit.lines(-HALF, HALF, 9), kit.lines(0, LENGTH, 8), floor)
        hall.box((-HALF, 0, HEIGHT), (HALF, LENGTH, HEIGHT + 0.2), white)
        hall.box((-HALF, -0.2, 0), (HALF, 0, HEIGHT), teal)
        hall.box((-HALF, LENGTH, 0), (HALF, LENGTH + 0.2, HEIGHT), wall)
        for side in (-1, 1):
            hall.box((side * HALF, 0, 0), (side * (HALF + 0.2), LENGTH, HEIGHT), wall)
        for x in kit.lines(-HALF, HALF, 6):
            hall.box((x - 0.09, 0, HEIGHT - 0.16), (x + 0.09, LENGTH, HEIGHT), walnut)
        for y in kit.lines(0, LENGTH, 5):
            hall.box((-HALF, y - 0.09, HEIGHT - 0.15), (HALF, y + 0.09, HEIGHT), walnut)
        for x, y in ((-3.8, LENGTH - 0.3), (3.8, LENGTH - 0.3), (-1.6, 0.3), (1.6, 0.3)):
            hall.column((x, y, 0), HEIGHT, 0.2, floor[0])
            for z in (0.0, HEIGHT - 0.4):
                hall.column((x, y, z), 0.24, 0.27, gold)
        hall.frame(true, WIDE, TALL, gold)
        hall.frame(turned, WIDE, TALL, blue)
        for door in (west, east):
            hall.frame(door, 1.3, 2.3, green)
        # A letter F on the back wall, which only the true mirror writes backwards.
        for x in (-3.3, 3.3):
            at = kit.place(x, 0, 1.0, turn=180) @ Matrix.Scale(1.6, 4)
            hall.box((-0.3, 0, 0), (-0.12, -0.03, 1.0), gold, at)
            hall.box((-0.12, 0, 0.82), (0.35, -0.03, 1.0), gold, at)
            hall.box((-0.12, 0, 0.42), (0.2, -0.03, 0.6), gold, at)

    with kit.model("Pendants") as pendants:
        for x, y in LAMPS:
            pendants.column((x, y, 2.9), HEIGHT - 2.9, 0.012, gold)
            pendants.ball((x, y, 2.85), 0.14, globe)

    api.make_mirror(kit.door("True Mirror", true, WIDE, TALL))
    loop = kit.door("Non-Reversing Mirror", turned, WIDE, TALL)
    api.link(loop, loop)
    api.link(kit.door("West", west, 1.3, 2.3), kit.door("East", east, 1.3, 2.3))
    kit.ball(kit.place(-1.2, 6.6, 0.25), 0.25, (kit.paint("Orange", "ee7b22"), white))
    kit.crate(kit.place(2.3, 6.7, 0.25, turn=20), 0.25, (floor[1], gold))
    kit.player(kit.place(-0.7, 3.4, turn=-6), depth=4)


def tour(guide: Guide) -> None:
    guide.pace = 0.7
    guide.sim.laser = True
    guide.along((-1.9, 5.0), watching=(-1.3, 8.0, 1.3))
    guide.look(0.6)
    guide.along((1.2, 5.0), watching=(0.9, 12.0, 1.2))
    guide.look(0.6)
    guide.sim.laser = False
    guide.along((1.0, 7.0), (1.0, 11.0), watching=(1.4, 16.0, 1.5))
    guide.walk(2.4, turn=-165, forward=0.0)
    guide.look(0.6)
