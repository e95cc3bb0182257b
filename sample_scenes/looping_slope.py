"""A sloping tunnel whose foot leads to its head."""

import math

from mathutils import Matrix

from ..gothrough_addon import api
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit

TITLE = "Looping Slope"
DESCRIPTION = "Downhill for ever. The balls come round again, and the robot follows you."
ORDER = 7

LENGTH, DROP, HALF, HEIGHT = 12.0, 2.0, 2.0, 3.2


def build() -> None:
    kit.ambience("8c96a8", depth=8)
    kit.sun((0.55, 0.3, -1.0), 2.0)
    kit.sun((-1.0, 0.2, 0.4), 0.7)
    floor = kit.paint("Sand", "d9c39a"), kit.paint("Ochre", "c9a96f")
    wall, sky = kit.paint("Terracotta", "c4673f"), kit.paint("Skylight", "a8dcf5", glow=0.8)
    white, teal = kit.paint("Chalk", "f2eee4"), kit.paint("Teal", "1f7a80")
    # A shear, not a turn: the walls and both ends stay upright.
    slope = Matrix.Identity(4)
    slope[2][1] = -DROP / LENGTH

    with kit.model("Slope") as bay:
        bay.tiles(kit.lines(-HALF, HALF, 1), kit.lines(0, LENGTH, 12), floor, slope)
        bay.box((-HALF, 0, HEIGHT), (HALF, LENGTH, HEIGHT + 0.2), sky, slope)
        for side in (-1, 1):
            x = side * HALF
            bay.box((x, 0, 0), (x + side * 0.2, LENGTH, HEIGHT), wall, slope)
            bay.box((x, 0, 0), (x - side * 0.1, LENGTH, 0.7), teal, slope)
            for y in (2.0, 6.0, 10.0):
                bay.box((x, y - 0.2, 0.7), (x - side * 0.1, y + 0.2, HEIGHT), white, slope)
        for y in (2.0, 6.0, 10.0):
            bay.box(
                (0.1 - HALF, y - 0.2, HEIGHT - 0.35), (HALF - 0.1, y + 0.2, HEIGHT), white, slope
            )
        bay.box((-HALF, 7.2, 1.3), (0.04 - HALF, 8.8, 2.4), teal, slope)
        bay.gem((0.1 - HALF, 8.0, 1.85 - 8.0 * DROP / LENGTH), 0.3, white)

    foot = kit.door("Foot", kit.place(0, LENGTH, -DROP), 2 * HALF, HEIGHT, fill="b99a7c")
    api.link(foot, kit.door("Head", kit.place(turn=180), 2 * HALF, HEIGHT, fill="b99a7c"))

    def on_slope(x: float, y: float, above: float = 0.0, turn: float = 0.0) -> Matrix:
        return kit.place(x, y, above * math.hypot(1, DROP / LENGTH) - y * DROP / LENGTH, turn)

    for x, y, radius, code in (
        (-1.3, 4.0, 0.3, "e0452c"),
        (1.3, 6.5, 0.45, "f0b428"),
        (-1.0, 9.0, 0.2, "3569d6"),
    ):
        kit.ball(on_slope(x, y, radius), radius, (kit.paint("Rubber", code), white), drag=0.25)
    with kit.model("Robot", on_slope(0.5, 5.5, turn=170)) as robot:
        robot.column((0, 0, 0), 0.55, 0.24, white, taper=0.75)
        robot.ball((0, 0, 0.68), 0.2, white)
        robot.box((-0.12, 0.1, 0.66), (0.12, 0.205, 0.75), teal)
    kit.traveller(robot.obj, "FOLLOWER", speed=2.8)
    kit.player(on_slope(0, 0.8), depth=16, show_body=False).children[0].rotation_euler.x -= 0.17


def tour(guide: Guide) -> None:
    guide.pace = 0.9
    guide.look(0.8)
    guide.along((-0.4, 8.0), (0.0, 13.0))
    guide.walk(2.0, turn=180, pitch=-4, forward=0.0)
    guide.walk(2.2, forward=-1.0)
    guide.look(0.7)
