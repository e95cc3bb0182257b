"""A hut whose inside is a hall."""

from mathutils import Matrix

from ..gothrough_addon import api
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit
from . import _materials as materials
from . import _scenery as scenery

TITLE = "Warp Room"
DESCRIPTION = (
    "The hut is three metres square outside, and six by twelve inside. Walk round it first."
)
ORDER = 23

HALF, HEIGHT, DOOR, TALL, THICK = 1.5, 2.8, 0.55, 2.2, 0.15
STRETCH = (2.0, 4.0, 1.0)


def build() -> None:
    kit.ambience("9db4d0", depth=2)
    materials.clear_sky()
    kit.sun((0.45, 0.6, -1.0), 2.2, shadow=True)
    lawn, roof = materials.grass(), kit.paint("Slate", "454c57")
    boards = materials.boards("Falu Red", ("b03d2f", "962f27"), materials.UPRIGHT, roughness=0.7)
    white, oak = kit.paint("Limewash", "f1ece0"), materials.timber("Oak", ("8a5c2b", "b5854a"))
    floor = kit.paint("Cream Tile", "e9dfc6"), kit.paint("Indigo Tile", "3d4f86")

    outer = HALF + THICK
    with kit.model("Hut") as hut:
        hut.tiles(kit.lines(-18, 18, 18), kit.lines(-18, 18, 18), lawn)
        hut.box(
            (-outer - 0.25, -outer - 0.25, HEIGHT), (outer + 0.25, outer + 0.25, HEIGHT + 0.2), roof
        )
        for side in (-1, 1):
            hut.box((side * HALF, -HALF, 0), (side * outer, HALF, HEIGHT), boards)
            hut.box((-DOOR, side * HALF, TALL), (DOOR, side * outer, HEIGHT), boards)
            for end in (-1, 1):
                hut.box((side * DOOR, end * HALF, 0), (side * outer, end * outer, HEIGHT), boards)
        for turn in (0, 180):
            hut.frame(kit.place(turn=turn) @ kit.place(0, -outer), 2 * DOOR, TALL, white)

    scenery.wood(11.0, 11.0)

    # Modelled at its true size, and squeezed into the hut by as much as the warp stretches it.
    squeeze = Matrix.Diagonal([1 / factor for factor in STRETCH] + [1.0])
    x, y = HALF * STRETCH[0] - 0.02, HALF * STRETCH[1]
    with kit.model("Hall", squeeze) as hall:
        hall.tiles(kit.lines(-x, x, 6), kit.lines(-y, y, 12), floor, kit.place(z=0.01))
        hall.box((-x, -y, HEIGHT - 0.03), (x, y, HEIGHT - 0.01), white)
        for side in (-1, 1):
            hall.box((side * x, -y, 0), (side * (x - 0.02), y, HEIGHT - 0.03), white)
            for row in (-4.0, -1.35, 1.35, 4.0):
                hall.column((side * 1.9, row, 0), HEIGHT - 0.3, 0.18, oak)
        for row in (-4.0, -1.35, 1.35, 4.0):
            hall.box((0.03 - x, row - 0.2, HEIGHT - 0.3), (x - 0.03, row + 0.2, HEIGHT - 0.03), oak)

    for row in (-2.7, 0.0, 2.7):
        kit.lamp(kit.place(0, row / STRETCH[1], 1.7), 40, 4.5, "ffd9a8")

    api.add_warp(kit.place(z=HEIGHT / 2), (2 * HALF, 2 * HALF, HEIGHT), STRETCH)
    kit.ball(kit.place(0.25, -0.3, 0.26), 0.25, (kit.paint("Yellow", "f2c230"), white))
    kit.player(kit.place(-0.5, -5.2, turn=-6), depth=2)


def tour(guide: Guide) -> None:
    guide.along((-4.0, -3.6), (-1.6, -4.0), (0.0, -3.2), watching=(0.0, 0.0))
    guide.along((0.0, -0.9), within=0.2)
    guide.walk(1.4, turn=22, forward=0.5)
    guide.look(1.8, turn=-44)
    guide.look(0.4)
