"""Three quarters of a square room, with the two cut faces joined."""

from ..gothrough_addon import api
from ..gothrough_addon.scene.guide import Guide
from . import _kit as kit

TITLE = "Three-Corner Room"
DESCRIPTION = "Walk round the pillar and count the corners: there are only three."
ORDER = 1

SIDE, PILLAR, HEIGHT = 4.5, 0.4, 3.2
CORNERS = (("Coral", "d9604c"), ("Teal", "2f8f92"), ("Gold", "e0a93b"))


def build() -> None:
    kit.ambience("a5a3aa", depth=3)
    floor = kit.paint("Pale Tile", "d8d0c2"), kit.paint("Grey Tile", "8d877f")
    plaster, trim = kit.paint("Plaster", "efe9de"), kit.paint("Walnut", "4a3428")
    glow = kit.paint("Lamp Glass", "fff3d6", glow=1.0)
    # A half tile along each cut face makes a whole one with its neighbour's.
    joints = [0.0, *kit.lines(SIDE / 13, SIDE, 6)]

    for index, (name, code) in enumerate(CORNERS):
        colour = kit.paint(name, code)
        with kit.model(f"{name} Corner", kit.place(turn=90 * index)) as room:
            room.tiles(joints, joints, floor)
            room.box((0, 0, HEIGHT), (SIDE, SIDE, HEIGHT + 0.2), plaster)
            room.box((0, 0, 0), (PILLAR, PILLAR, HEIGHT), plaster)
            for z in (0.0, HEIGHT - 0.16):
                room.box((0, 0, z), (PILLAR + 0.04, PILLAR + 0.04, z + 0.16), trim)

            # The second wall is the first, turned to the other side of the corner.
            for wall, x0 in ((kit.place(0, SIDE), 0.0), (kit.place(SIDE, 0, turn=-90), -SIDE)):
                x1, middle = x0 + SIDE, x0 + SIDE / 2
                room.box((x0, 0, 0), (x1, 0.2, HEIGHT), colour, wall)
                room.box((x0, -0.03, 0), (x1, 0, 0.95), plaster, wall)
                for z, thick in ((0.0, 0.16), (0.95, 0.06), (HEIGHT - 0.16, 0.16)):
                    room.box((x0, -0.07, z), (x1, 0, z + thick), trim, wall)
                room.box((middle - 0.7, -0.05, 1.4), (middle + 0.7, 0, 2.5), trim, wall)
                room.box((middle - 0.63, -0.06, 1.47), (middle + 0.63, 0, 2.43), plaster, wall)
                # Each corner's pictures count it: one bar, two or three.
                for bar in range(index + 1):
                    x = middle + 0.3 * (bar - index / 2)
                    room.box((x - 0.08, -0.08, 1.65), (x + 0.08, 0, 2.25), colour, wall)

            spot = SIDE - 0.8
            room.column((spot, spot, 0), 0.9, 0.38, plaster)
            room.column((spot, spot, 0.9), 0.06, 0.44, trim)
            if index == 0:
                room.ball((spot, spot, 1.36), 0.4, colour)
            elif index == 1:
                room.gem((spot, spot, 1.42), 0.46, colour)
            else:
                room.column((spot, spot, 0.96), 0.9, 0.36, colour, taper=0.0)
            room.column((SIDE / 2, SIDE / 2, 2.75), HEIGHT - 2.75, 0.012, trim)
            room.ball((SIDE / 2, SIDE / 2, 2.62), 0.16, glow)

    # The fourth lamp, in the missing quarter, stands in for the light from beyond each portal.
    for index in range(4):
        kit.lamp(kit.place(turn=90 * index) @ kit.place(SIDE / 2, SIDE / 2, 1.8), 85, 6.0)

    middle, width = (SIDE + PILLAR) / 2, SIDE - PILLAR
    coral = kit.door("Coral Side", kit.place(middle, 0, turn=180), width, HEIGHT)
    gold = kit.door("Gold Side", kit.place(0, -middle, turn=-90), width, HEIGHT)
    api.link(coral, gold)
    kit.player(kit.place(2.75, 2.75, turn=135), depth=4)


def tour(guide: Guide) -> None:
    guide.pace = 0.7
    guide.look(0.5)
    guide.circle(0.0, 0.0, 2.6, 320, inward=55)
    guide.look(0.8)
