"""One bay of a corridor, with its two ends joined."""

from ..gothrough_addon import api
from . import _kit as kit

TITLE = "Infinite Corridor"
DESCRIPTION = "Eight metres of corridor whose ends are joined. Try to reach the far end."
ORDER = 3

LENGTH, HALF, HEIGHT = 8.0, 1.5, 3.0


def build() -> None:
    kit.ambience("76808f", depth=8)
    floor = kit.paint("Slate Tile", "39434f"), kit.paint("Mist Tile", "8794a1")
    wall, rib = kit.paint("Porcelain", "dfe5e8"), kit.paint("Navy", "1f3350")
    runner, strip = kit.paint("Runner", "b8412f"), kit.paint("Light Strip", "ffe9c4", glow=1.0)
    window, leaf = kit.paint("Window", "7fd4e8", glow=0.7), kit.paint("Leaf", "3f8a55")

    with kit.model("Corridor") as bay:
        bay.tiles(kit.lines(-HALF, HALF, 6), kit.lines(0, LENGTH, 16), floor)
        bay.box((-0.5, 0, -0.05), (0.5, LENGTH, 0.01), runner)
        bay.box((-HALF, 0, HEIGHT), (HALF, LENGTH, HEIGHT + 0.2), wall)
        for side in (-1, 1):
            x = side * HALF
            bay.box((x, 0, 0), (x + side * 0.2, LENGTH, HEIGHT), wall)
            bay.box((x, 0, 0), (x - side * 0.04, LENGTH, 0.2), rib)
            for y in (2.0, 6.0):
                bay.box((x, y - 0.15, 0), (x - side * 0.2, y + 0.15, HEIGHT), rib)
        for y in (2.0, 6.0):
            bay.box((0.2 - HALF, y - 0.15, HEIGHT - 0.25), (HALF - 0.2, y + 0.15, HEIGHT), rib)
            bay.box((-1.0, y - 0.06, HEIGHT - 0.29), (1.0, y + 0.06, HEIGHT - 0.25), strip)

        # Landmarks, so that the walker can tell it is the same bay again.
        bay.box((-HALF, 2.9, 0.95), (0.03 - HALF, 5.1, 2.35), rib)
        for y in (3.0, 4.05):
            bay.box((-HALF, y, 1.05), (0.04 - HALF, y + 0.95, 2.25), window)
        bay.column((1.12, 4.0, 0), 0.5, 0.17, runner, taper=1.4)
        bay.column((1.12, 4.0, 0.5), 0.4, 0.025, rib)
        bay.gem((1.12, 4.0, 1.15), 0.36, leaf)

    # The lamps beyond each end stand in for the light of the next bay.
    for y in (-2.0, 2.0, 6.0, 10.0):
        kit.lamp(kit.place(0, y, 2.0), 48, 5.5)

    far = kit.door("Far End", kit.place(0, LENGTH), 2 * HALF, HEIGHT, fill="566070")
    near = kit.door("Near End", kit.place(turn=180), 2 * HALF, HEIGHT, fill="566070")
    api.link(far, near)
    kit.player(kit.place(-0.2, 0.6, 0.01, turn=-4), depth=32, show_body=False)
