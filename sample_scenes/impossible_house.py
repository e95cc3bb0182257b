"""A cottage of one small room, whose doors and window open on three large ones."""

import random

from bpy.types import Material, Object

from ..gothrough_addon import api
from ..gothrough_addon.edit.recipes.decor import COLOURS
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit
from . import _materials as materials
from . import _scenery as scenery

TITLE = "Impossible House"
DESCRIPTION = "Three big rooms in a tiny cottage. Look in at each door, and then walk through."
ORDER = 14

HALF, EAVES, WIDE, TALL = 1.7, 2.7, 1.6, 2.4
#: The rooms lie under the lawn, moved but not turned, so that the suns light both sides alike.
HALL, LIBRARY, ORANGERY = kit.place(0, -12, -9), kit.place(4, 2, -9), kit.place(-9, 2, -9)


def _cottage() -> Object:
    boards = materials.boards("Falu Red", ("b03d2f", "962f27"), materials.WALL, roughness=0.7)
    slates, down = ("59616e", "3d444f", "1c1f24"), ((0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
    roof = materials.masonry("Slate", slates, (0.34, 0.17), down, roughness=0.5)
    white = kit.paint("Limewash", "f1ece0")
    gravel = materials.mottled("Paving", ("a09680", "cfc4ad"), 6.0)
    with kit.model("Garden") as garden:
        scenery.lawn(garden, 16.0)
        for turn in (0, 180, 270):
            for y in kit.lines(HALF + 0.2, HALF + 4.7, 5):
                garden.box((-0.55, y, 0), (0.55, y + 0.65, 0.02), gravel, kit.place(turn=turn))
    with kit.model("Roof") as top:
        eaves = [(HALF + 0.35, EAVES - 0.3), (0.0, EAVES + 1.5), (-HALF - 0.35, EAVES - 0.3)]
        top.hoop(eaves, [(x, z + 0.2) for x, z in eaves], (-HALF - 0.3, HALF + 0.3), roof)
        top.box((-1.1, 0.3, EAVES + 0.5), (-0.6, 0.8, EAVES + 2.0), white)
        for y in (-HALF, HALF):
            top.sheet(((HALF, y, EAVES), (0, y, EAVES + 1.5), (-HALF, y, EAVES)), white)
    with kit.model("Cottage") as walls:
        for side in range(4):
            turn = kit.place(turn=90 * side)
            walls.box((0.2 - HALF, HALF - 0.2, 0), (HALF, HALF, EAVES), boards, turn)
            walls.box((HALF - 0.12, HALF - 0.12, 0), (HALF + 0.02, HALF + 0.02, EAVES), white, turn)
    return walls.obj


def _hall(white: Material, oak: Material) -> None:
    with kit.model("Hall", HALL) as hall:
        marble = [materials.marble("Marble", *codes) for codes in materials.CHEQUERS]
        hall.tiles(kit.lines(-3, 3, 8), kit.lines(0, 8, 10), marble)
        scenery.shell(hall, (-3, 0), (3, 8, 4.2), (kit.paint("Peacock", "2f7f86"), white, white))
        gold = materials.gilt()
        for x in (-1.9, 1.9):
            for y in (1.8, 3.6, 7.0):
                hall.column((x, y, 0), 4.2, 0.2, marble[0])
                hall.column((x, y, 0), 0.2, 0.28, gold)
        hall.column((0, 4, 3.4), 0.8, 0.02, oak)
        hall.gem((0, 4, 3.2), 0.35, kit.paint("Chandelier", "fff0d0", 0.8))
    kit.lamp(HALL @ kit.place(0.3, 4, 2.3), 60, 3.5)


def _library(white: Material, oak: Material) -> None:
    rng, spines = random.Random(3), [kit.paint(name, code) for name, code in COLOURS[:6]]
    with kit.model("Library", LIBRARY) as room:
        room.tiles(
            kit.lines(-6, 3, 1), kit.lines(0, 6, 1), [materials.boards("Ash", ("bd8d55", "9a6a38"))]
        )
        scenery.shell(room, (-6, 0), (3, 6, 4.2), (kit.paint("Wine", "8f3550"), white, oak))
        room.box((-4.6, 1.6, 0), (-1.6, 4.4, 0.015), spines[1])
        room.column((-3.1, 3, 0), 0.9, 0.25, oak, taper=0.2)
        room.ball((-3.1, 3, 1.3), 0.45, spines[5])
        for wall, half in ((kit.place(-1.3, 6), 4.3), (kit.place(-6, 2.85, turn=90), 2.85)):
            for z in kit.lines(0.1, 3.1, 5):
                room.box((-half, -0.35, z - 0.1), (half, 0, z), oak, wall)
                for x in kit.lines(-half, half, round(14 * half))[:-1]:
                    top = (x + 0.12, 0, z + rng.uniform(0.28, 0.46))
                    room.box((x, -0.28, z), top, rng.choice(spines), wall)
    kit.lamp(LIBRARY @ kit.place(-2.8, 3.3, 2.6), 70, 4.0)


def _orangery(white: Material, oak: Material) -> None:
    with kit.model("Orangery", ORANGERY) as room:
        clay, leaves = kit.paint("Terracotta", "c4673f"), kit.paint("Orange Leaves", "4c9a45")
        room.tiles(kit.lines(-4, 4, 10), kit.lines(0, 8, 10), (clay, white))
        paints = kit.paint("Primrose", "f0d070"), kit.paint("Glass Roof", "a8dcf5", 0.6), white
        scenery.shell(room, (-4, 0), (4, 8, 4.2), paints)
        for x, y in ((-2.6, 1.4), (0, 1.4), (2.6, 1.4), (-2.6, 6.4), (2.6, 6.4), (0, 4)):
            room.column((x, y, 0), 0.5, 0.3, clay, taper=1.3)
            scenery.tree(room, kit.place(x, y, 0.3, 50 * x), oak, leaves)


def build() -> None:
    scenery.daylight((-0.45, 0.6, -1.0), depth=3)
    scenery.wood(16.5, 16.5)
    white, oak = kit.paint("Stucco", "f0e9dc"), kit.paint("Oak", "a9793f")
    walls = _cottage()
    for furnish in (_hall, _library, _orangery):
        furnish(white, oak)

    # Each way's name, its two ends, the heading of whoever takes it, and its outline.
    for name, start, end, heading, outline in (
        ("Front Door", kit.place(y=-HALF), HALL, 0, "ARCH"),
        ("Side Door", kit.place(HALF), LIBRARY @ kit.place(3, 3), 90, "ARCH"),
        ("Back Door", kit.place(y=HALF), ORANGERY @ kit.place(0, 8), 180, "ARCH"),
        ("Window", kit.place(-HALF, 0, 1), ORANGERY @ kit.place(-4, 4, 1), 270, "ELLIPSE"),
        ("Library Door", HALL @ kit.place(0, 8), LIBRARY, 0, "RECTANGLE"),
        ("Orangery Door", HALL @ kit.place(-3, 5.3), ORANGERY @ kit.place(4, 4), 90, "RECTANGLE"),
    ):
        size = (1.1, 1.1) if outline == "ELLIPSE" else (WIDE, TALL)
        way_in = api.add_portal(start @ kit.place(turn=heading), *size, name, outline=outline)
        back = end @ kit.place(turn=heading + 180)
        way_out = api.add_portal(back, *size, f"{name} Inside", outline=outline)
        api.link(way_in, way_out)
        if outline != "RECTANGLE":
            api.cut_opening(way_in, walls)
        for portal in (way_in, way_out):
            api.set_rim(portal, kit.linear("d8d2c4"), 0.12)
    kit.player(kit.place(3.9, -5.0, turn=38), depth=4, pitch=6)


def tour(guide: Guide) -> None:
    guide.pace = 1.1
    guide.look(0.5)
    guide.along((0.3, -3.6), watching=(0.0, 0.0))
    guide.along((0.0, -1.5), (0.0, 7.2), within=0.6)
    guide.along((4.2, 3.6), (6.0, 5.0), (10.0, 5.0), watching=(-2.0, 5.4))
    guide.along((4.4, -3.6), watching=(0.0, 0.0))
    guide.face(0.7, 0.0, 0.0)
