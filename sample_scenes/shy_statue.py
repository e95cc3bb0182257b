"""A puzzle: a gallery whose doors lead back into it, until its statue has had its way."""

from ..gothrough_addon import api
from ..gothrough_addon.edit.rules import add_marker
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit
from . import _puzzles as puzzles
from . import _scenery as scenery

TITLE = "Shy Statue"
DESCRIPTION = "A puzzle. The statue knows the way out, and moves only when you cannot see it."
ORDER = 26

HALF, LENGTH, HEIGHT, GARDEN = 3.0, 8.0, 3.6, 30.0
WIDTH, TALL = 1.8, 2.7
#: Where the statue stands at first, and after each time that it is out of sight.
_STANDS = ((-1.6, 4.2), (1.7, 5.4), (-1.7, 7.2))


def build() -> None:
    kit.ambience("a3a6b0", depth=4)
    kit.sun((0.3, 0.6, -1.0), 1.5)
    kit.sun((-0.8, 0.2, 0.2), 0.6, "ffe8c8")
    marble, gold = kit.paint("Marble", "f0ece2"), kit.paint("Gold", "e0a526", 0.2)
    far, near = kit.place(y=LENGTH), kit.place(turn=180)
    with kit.model("Gallery") as room:
        tiles = kit.paint("Black Tile", "3b3d45"), kit.paint("White Tile", "cfcbc2")
        room.tiles(kit.lines(-HALF, HALF, 6), kit.lines(0, LENGTH, 8), tiles)
        scenery.shell(
            room, (-HALF, 0), (HALF, LENGTH, HEIGHT), (kit.paint("Wine", "8a3b4a"), marble, gold)
        )
        for x, y in _STANDS:
            room.column((x, y, 0), 0.012, 0.55, gold)
        for at in (far, near):
            room.frame(at, WIDTH, TALL, gold)
    gate = kit.place(GARDEN, -3.0, turn=180)
    with kit.model("Garden", kit.place(GARDEN)) as garden:
        scenery.lawn(garden, 6.0)
        bark, leaves = kit.paint("Bark", "5b412c"), kit.paint("Leaves", "4c9a45")
        for x, y in ((-2.5, 3.5), (2.8, 2.0), (0.6, 4.8), (-4.0, 0.0)):
            scenery.tree(garden, kit.place(x, y, turn=40 * x), bark, leaves)
        garden.box((-1.3, -3.3, 0), (1.3, -3.0, TALL + 0.4), marble)
    way_on = kit.door("Far Door", far, WIDTH, TALL)
    api.link(way_on, kit.door("Near Door", near, WIDTH, TALL))
    way_out = kit.door("Garden Gate", gate, WIDTH, TALL)
    api.add_goal(kit.place(GARDEN, -0.6))

    with kit.model("Statue", kit.place(*_STANDS[0])) as figure:
        figure.column((0, 0, 0), 0.3, 0.42, marble)
        figure.column((0, 0, 0.3), 1.25, 0.34, marble, taper=0.45)
        figure.ball((0, 0, 1.45), 0.2, marble)
        figure.ball((0, 0, 1.78), 0.17, marble)
        figure.column((0, 0, 1.76), 0.07, 0.176, gold)
    statue = figure.obj
    api.add_rule(statue, "UNSEEN", "ADD", variable="steps")
    for step, (x, y) in enumerate(_STANDS[1:], 1):
        stand = add_marker(statue, f"Stand {step}")
        stand.location = x, y, 0.0
        api.add_rule(statue, "UNSEEN", "MOVE", statue, to=stand, if_variable="steps", if_value=step)
    api.add_rule(statue, "UNSEEN", "LINK", way_on, to=way_out, if_variable="steps", if_value=2)
    api.add_rule(statue, "START", "MESSAGE", text="Find the way out. The statue is shy.")
    api.add_rule(
        way_on,
        "CROSS",
        "MESSAGE",
        text="Here again. Try looking away.",
        if_variable="steps",
        if_value=0,
    )
    kit.player(kit.place(0.4, 1.0), depth=4)
    puzzles.on_foot()


def tour(guide: Guide) -> None:
    guide.look(0.8)
    for turn in (-105, 85):
        guide.look(1.1, turn)
        guide.look(1.1, -turn)
        guide.look(0.5)
    guide.through("Far Door")
    guide.to(GARDEN, -0.6)
    guide.look(0.6)
