"""A fall that becomes a flight, a fall that never ends, and things to throw."""

from ..gothrough_addon import api
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit

TITLE = "Momentum Lab"
DESCRIPTION = "Walk off the plank into the blue pit, and fly out of the wall onto the gold ledge."
ORDER = 5

HALF, LENGTH, HEIGHT, DECK = 8.0, 20.0, 9.0, 4.5


def build() -> None:
    kit.ambience("8f98a6", depth=6)
    kit.sun((0.35, 0.5, -1.0), 1.6)
    kit.sun((-0.7, -0.5, 0.25), 0.7, "dfe9ff")
    floor = kit.paint("Graphite Tile", "56606b"), kit.paint("Steel Tile", "6a7581")
    panels = kit.paint("White Panel", "e6eaee"), kit.paint("Grey Panel", "d5dbe1")
    dark, gold = kit.paint("Carbon", "2c333c"), kit.paint("Gold", "e0a526", glow=0.15)
    blue, orange = kit.paint("Blue Edge", "2b9cff", 0.8), kit.paint("Orange Edge", "ff8a2b", 0.8)
    green, white = kit.paint("Green Edge", "35d49a", 0.8), panels[0]

    lying, hanging = kit.tilted("X", -90), kit.tilted("X", 90)
    pit, mouth = kit.place(-1.5, 7.8) @ lying, kit.place(-HALF, 15.5, 4.5, turn=90)
    well, hatch = kit.place(4.8, 10.2) @ lying, kit.place(4.8, 10.2, 3.2, turn=180) @ hanging
    with kit.model("Lab") as lab:
        across, along, up = (
            kit.lines(-HALF, HALF, 8),
            kit.lines(0, LENGTH, 10),
            kit.lines(0, HEIGHT, 4),
        )
        lab.tiles(across, along, floor)
        lab.tiles(across, along, panels, kit.place(z=HEIGHT))
        for y in (0, LENGTH):
            lab.tiles(across, up, panels, kit.place(y=y) @ hanging)
        for x in (-HALF, HALF):
            lab.tiles(along, up, panels, kit.place(x, turn=90) @ hanging)
        lab.frame(pit, 3.0, 3.0, blue, sill=True)
        lab.frame(mouth, 3.0, 3.0, orange, sill=True)
        lab.frame(well, 1.6, 1.6, green, sill=True)
        lab.frame(hatch, 1.6, 1.6, green, sill=True)
        lab.box((3.7, 9.9, 3.2), (HALF, 12.1, 3.45), dark)
        lab.box((0.0, 13.5, 0), (7.0, 17.5, 1.5), dark)
        lab.box((0.0, 13.5, 1.5), (7.0, 17.5, 1.6), gold)

    with kit.model("Deck") as deck:
        deck.box((-HALF, 0, DECK - 0.3), (0.8, 2.0, DECK), dark)
        deck.box((-2.1, 2.0, DECK - 0.12), (-0.9, 6.6, DECK), blue)
        for step in range(17):
            x, top = 0.8 + 0.33 * step, DECK - 0.25 * (step + 1)
            deck.box((x, 0, 0), (x + 0.33, 2.0, top), (dark, floor[0])[step % 2])

    api.link(kit.door("Pit", pit, 3.0, 3.0), kit.door("Mouth", mouth, 3.0, 3.0))
    api.link(kit.door("Well", well, 1.6, 1.6), kit.door("Hatch", hatch, 1.6, 1.6))

    red = kit.paint("Signal Red", "d9412e")
    kit.ball(kit.place(4.8, 11.0, 2.0), 0.25, (red, white), drag=1.5)
    kit.ball(kit.place(-0.8, 0.6, DECK + 0.2), 0.2, (red, white))
    kit.crate(kit.place(-2.8, 1.5, DECK + 0.25, turn=20), 0.25, (dark, orange))
    for row in range(3):
        for column in range(3 - row):
            y = 15.5 + 0.55 * (column + row / 2 - 1)
            kit.crate(kit.place(6.3, y, 1.85 + 0.5 * row), 0.25, (dark, white), mass=2.0)
    eye = kit.player(kit.place(0.0, 1.7, DECK, turn=4), depth=6).children[0]
    eye.rotation_euler.x -= 0.27


def tour(guide: Guide) -> None:
    guide.along((-1.5, 2.0), watching=(-1.5, 9.0, 1.5), within=0.25)
    guide.along((-1.5, 6.0), watching=(-1.5, 10.0, 1.5), within=0.2)
    guide.walk(0.45)
    guide.look(1.1)
    guide.look(1.1, pitch=8)
    guide.face(2.2, -6.0, 11.0, 3.0)
    guide.look(1.2)
