"""One room in two seasons, joined in the gap between a column and the wall."""

from bpy.types import Material

from ..gothrough_addon import api
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit
from . import _scenery as scenery

TITLE = "Changing Room"
DESCRIPTION = "Walk once round the column, and summer has turned to winter."
ORDER = 16

HALF, DEPTH, HEIGHT, WINTER = 4.5, 8.0, 3.6, 16.0
GAP, TALL, PIER = 2.2, 3.1, 0.3
_PLANTS = ((-3.5, 6.9), (0.0, 7.1), (3.5, 6.9), (3.6, 1.0), (-3.7, 4.0), (3.7, 4.0))
_WINDOWS = [
    kit.place(y=DEPTH / 2, turn=90 * side) @ kit.place(x, HALF if side % 2 else DEPTH / 2)
    for side in range(4)
    for x in (-1.8, 1.8)
]


def _summer(room: kit.Model, bark: Material) -> None:
    leaves, fruit = kit.paint("Leaves", "4c9a45"), kit.paint("Orange", "ff8a2b", 0.3)
    for x, y in _PLANTS:
        scenery.tree(room, kit.place(x, y, turn=40 * x), bark, leaves)
        for turn in range(0, 360, 72):
            room.ball((0.68, 0, 1.7 + turn / 700), 0.09, fruit, kit.place(x, y, turn=turn))


def _winter(room: kit.Model, bark: Material) -> None:
    needles, snow = kit.paint("Needles", "24594f"), kit.paint("Snow", "f7fbff", 0.15)
    for x, y in _PLANTS:
        room.column((x, y, 0), 0.5, 0.11, bark)
        for z, radius in ((0.5, 0.75), (1.1, 0.6), (1.7, 0.42)):
            room.column((x, y, z), 0.14, radius, needles, taper=0.87)
            room.column((x, y, z + 0.14), 0.86, 0.87 * radius, snow, taper=0.0)


def build() -> None:
    kit.ambience("a5a3aa", depth=2)
    stone, bark = kit.paint("Limestone", "ebe6da"), kit.paint("Bark", "5b412c")
    seasons = (
        ("Summer", 0.0, _summer, "f5cf70", "8fd4f5", ("7fb552", "98c765")),
        ("Winter", WINTER, _winter, "5a80c0", "141c40", ("e6eef7", "c3d5ea")),
    )
    doorways = []
    for name, x, furnish, wall, sky, floor in seasons:
        with kit.model(name, kit.place(x)) as room:
            tiles = [kit.paint(f"{name} Floor", code) for code in floor]
            room.tiles(kit.lines(-HALF, HALF, 10), kit.lines(0, DEPTH, 9), tiles)
            paints = kit.paint(f"{name} Wall", wall), stone, stone
            scenery.shell(room, (-HALF, 0), (HALF, DEPTH, HEIGHT), paints)
            furnish(room, bark)
            glass = kit.paint(f"{name} Sky", sky, glow=0.5)
            for at in _WINDOWS:
                room.box((-0.66, -0.04, 1.1), (0.66, 0, 2.9), stone, at)
                for left, low in ((-0.58, 1.18), (0.03, 1.18), (-0.58, 2.03), (0.03, 2.03)):
                    room.box((left, -0.05, low), (left + 0.55, 0, low + 0.79), glass, at)
            # The stonework round the gap is the same in both rooms.
            far = 0.15 + GAP
            room.box((-PIER, far, 0), (PIER, far + 2 * PIER, HEIGHT), stone)
            room.box((-PIER, 0, 0), (PIER, 0.15, HEIGHT), stone)
            room.box((-PIER, 0.15, TALL), (PIER, far, HEIGHT), stone)
            room.box((-PIER, 0.15, -0.1), (PIER, far, 0.01), stone)
        for across in (-2.0, 2.0):
            for y in (1.8, 5.4):
                kit.lamp(kit.place(x + across, y, 2.1), 62, 6.0)
        gap = kit.place(x, 0.15 + GAP / 2, 0.01, turn=-90)
        doorways.append(api.add_doorway(gap, GAP, TALL - 0.01, f"{name} Gap"))
    for (front, _), (_, back) in (doorways, doorways[::-1]):
        api.link(front, back)
    kit.player(kit.place(-3.7, 1.3, turn=-68), depth=2)


def tour(guide: Guide) -> None:
    guide.pace = 0.75
    guide.look(0.8)
    guide.along((-1.5, 1.1), (1.4, 1.1), watching=(3.0, 4.5))
    guide.circle(WINTER, 2.9, 2.5, 200, inward=80)
    guide.along((WINTER - 3.5, 1.4), watching=(WINTER, 2.8))
    guide.look(0.8)
