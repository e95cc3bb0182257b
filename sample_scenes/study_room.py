"""The test scene of the built-in study, as it is once the guided tasks are done.

The study takes its portals, traveller and PortalRenderer away, and finds the places for the portals
by the names of the frames. The rooms have no roof, so that one can build in them from above.
"""

import bpy

from ..gothrough_addon import api
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit

TITLE = "Study Room"
DESCRIPTION = "Two rooms with no door between them: the usability study's test scene, finished."
ORDER = 30

SIDE, DEPTH, HEIGHT, WALL = 6.0, 8.0, 2.6, 0.2
#: The frames stand free, so that a portal need not be placed exactly.
FRAME_X, FRAME_Y = 3.0, 5.0
ROOMS = (("Blue", -1, "3f7fd0", "c9d8ec"), ("Orange", 1, "ee8a2b", "f3dcc0"))


def build() -> None:
    kit.ambience("a9b4c4", depth=3)
    kit.sun((0.35, 0.6, -1.0), 1.6)
    white, grey = kit.paint("Chalk", "f1eee8"), kit.paint("Slate", "565d68")
    doors = []
    for name, side, strong, pale in ROOMS:
        colour, tint = kit.paint(name, strong), kit.paint(f"Pale {name}", pale)
        left, right = sorted((side * WALL / 2, side * SIDE))
        with kit.model(f"{name} Room") as room:
            room.tiles(kit.lines(left, right, 6), kit.lines(0, DEPTH, 8), (white, tint))
            for low, high in (
                ((0.0, -WALL), (side * (SIDE + WALL), 0.0)),
                ((0.0, DEPTH), (side * (SIDE + WALL), DEPTH + WALL)),
                ((0.0, 0.0), (side * WALL / 2, DEPTH)),
                ((side * SIDE, 0.0), (side * (SIDE + WALL), DEPTH)),
            ):
                room.box((*low, 0.0), (*high, 0.9), colour)
                room.box((*low, 0.9), (*high, HEIGHT - 0.1), tint)
                room.box((*low, HEIGHT - 0.1), (*high, HEIGHT), grey)
            for x in (1.2, 4.8):
                room.column((side * x, 7.0, 0.0), 0.8, 0.3, white)
                (room.ball if side < 0 else room.gem)((side * x, 7.0, 1.12), 0.33, colour)

        at = kit.place(side * FRAME_X, FRAME_Y)
        with kit.model(f"{name} Frame", at) as frame:
            for x in (-0.5, 0.64):
                frame.box((x - 0.14, -0.06, 0.0), (x, 0.06, 2.0), colour)
            frame.box((-0.64, -0.06, 2.0), (0.64, 0.06, 2.14), colour)
        doors.append(kit.door(f"{name} Portal", at, 1.0, 2.0))

    gold = kit.paint("Trophy Gold", "f2c230", glow=0.3)
    with kit.model("Trophy", kit.place(FRAME_X, 1.2)) as trophy:
        trophy.column((0, 0, 0), 0.7, 0.35, grey)
        trophy.column((0, 0, 0.7), 0.3, 0.2, gold, taper=0.2)
        trophy.column((0, 0, 1.0), 0.45, 0.07, gold, taper=4.0)
    api.link(*doors)
    kit.player(kit.place(-FRAME_X, 2.2), depth=3)
    # A new pair then stands in line with the frames, one in each room.
    bpy.context.scene.cursor.location = (0.0, FRAME_Y, 0.0)


def tour(guide: Guide) -> None:
    guide.look(1.0, turn=25)
    guide.look(1.0, turn=-25)
    guide.through("Blue Portal")
    guide.walk(0.7)
    guide.look(2.0, turn=180)
    guide.through("Orange Portal")
    guide.walk(0.5)
