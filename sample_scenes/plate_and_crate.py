"""A puzzle: a door that is open only while its plate is pressed, and a crate out of reach."""

from ..gothrough_addon import api
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit
from . import _puzzles as puzzles
from . import _scenery as scenery

TITLE = "Plate and Crate"
DESCRIPTION = "A puzzle. The door stays open while the plate is pressed, but the crate is up high."
ORDER = 25

HALF, DOOR, END, HEIGHT, LEDGE, PLATE = 4.0, 8.0, 11.0, 5.4, 2.4, 4.5


def build() -> None:
    kit.ambience("9aa0aa", depth=3)
    kit.sun((0.35, 0.5, -1.0), 1.5)
    kit.sun((-0.7, 0.3, 0.25), 0.6, "dfe9ff")
    floor = kit.paint("Slate", "69737e"), kit.paint("Pale Slate", "7b8691")
    wall, dark = kit.paint("Plaster", "dfe2e6"), kit.paint("Iron", "39414d")
    teal = kit.paint("Teal Edge", "25c2b0", 0.7)
    below, above = kit.place(HALF, PLATE, turn=-90), kit.place(-HALF, PLATE, LEDGE, turn=90)
    with kit.model("Hall") as hall:
        hall.tiles(kit.lines(-HALF, HALF, 8), kit.lines(0, END, 11), floor)
        scenery.shell(hall, (-HALF, 0), (HALF, END, HEIGHT), (wall, wall, dark))
        for side in (-1, 1):
            hall.box((side * 0.85, DOOR - 0.1, 0), (side * HALF, DOOR + 0.1, HEIGHT), wall)
        hall.box((-0.85, DOOR - 0.1, 2.55), (0.85, DOOR + 0.1, HEIGHT), wall)
        hall.box(
            (-0.04, PLATE + 0.7, 0), (0.04, DOOR - 0.15, 0.005), kit.paint("Wire", "f2a72e", 0.5)
        )
        hall.box((-HALF, PLATE - 1.5, LEDGE - 0.2), (-2.1, DOOR - 0.1, LEDGE), dark)
        for at in (below, above):
            hall.frame(at, 1.6, 2.4, teal)
    api.link(kit.door("Floor Door", below, 1.6, 2.4), kit.door("Ledge Door", above, 1.6, 2.4))

    plate = api.add_plate(kit.place(y=DOOR))
    puzzles.part(plate, "Crate").matrix_world = kit.place(-2.4, PLATE, LEDGE + 0.25)
    api.add_goal(kit.place(y=DOOR + 1.8))
    player = kit.player(kit.place(0.0, 0.6), depth=3)
    player.children[0].data.lens = 15.0  # pyright: ignore[reportAttributeAccessIssue]
    api.add_rule(player, "START", "MESSAGE", text="Get through the blue door. E picks things up.")
    puzzles.on_foot()


def tour(guide: Guide) -> None:
    guide.along((1.8, PLATE - 0.2), within=0.6)
    guide.through("Floor Door")
    guide.face(0.9, -2.4, PLATE, LEDGE + 0.3)
    guide.sim.grab()
    guide.face(0.6, 6.0, PLATE, LEDGE)
    guide.along((-1.6, PLATE), within=0.3)
    guide.face(1.0, 0.6, PLATE, 0.3)
    guide.sim.drop()
    guide.along((-1.1, PLATE + 1.5), (0.0, DOOR - 1.0), (0.0, DOOR + 1.8), watching=(0, 14, 1.4))
    guide.look(0.6)
