"""A hallway that widens, and whose wide end leads to its narrow one."""

from itertools import pairwise

from ..gothrough_addon import api
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit

TITLE = "Growing Hallway"
DESCRIPTION = "Each lap makes you smaller. Carry the crate along, leave the ball, and compare."
ORDER = 6

#: The hallway is a cone with its tip at the origin, so each lap is the last one scaled.
START, GROWTH, HALF, HEIGHT, BAYS = 12.0, 1.5, 1.2, 2.6, 6


def build() -> None:
    kit.ambience("8a8478", depth=8)
    # Both lie in the portals' planes, so that the light has no seam.
    kit.sun((0.5, 0.0, -1.0), 1.8)
    kit.sun((-1.0, 0.0, 0.45), 0.9)
    floor = kit.paint("Ebony", "3a2f2c"), kit.paint("Ivory", "e8dcc4")
    walls = kit.paint("Bottle Green", "2f6b5a"), kit.paint("Fern", "3d7f6a")
    trim, glow = kit.paint("Walnut", "6b4226"), kit.paint("Lantern", "ffd98a", glow=1.0)
    sizes = [GROWTH ** (bay / BAYS) for bay in range(BAYS + 1)]

    with kit.model("Hallway") as hall:
        for bay, (near, far) in enumerate(pairwise(sizes)):

            def strip(
                a: tuple[float, float],
                b: tuple[float, float],
                ends: tuple[float, float] = (near, far),
            ) -> list[kit.Triple]:
                corners = ((a, ends[0]), (b, ends[0]), (b, ends[1]), (a, ends[1]))
                return [(x * k, START * k, z * k) for (x, z), k in corners]

            for tile, (left, right) in enumerate(pairwise(kit.lines(-HALF, HALF, 4))):
                hall.sheet(strip((left, 0), (right, 0)), floor[(bay + tile) % 2])
            hall.sheet(strip((-HALF, HEIGHT), (HALF, HEIGHT)), floor[1])
            for x in (-HALF, HALF):
                hall.sheet(strip((x, 0), (x, 0.8)), trim)
                hall.sheet(strip((x, 0.8), (x, HEIGHT)), walls[bay % 2])

        for k in (sizes[2], sizes[5]):
            for side in (-1, 1):
                x, y = side * HALF * k, START * k
                hall.box((x * 1.02, y - 0.1 * k, 0), (x * 0.9, y + 0.1 * k, 2.4 * k), floor[1])
                hall.gem((x * 0.82, y, 2.0 * k), 0.1 * k, glow)
            hall.box(
                (-HALF * k, (START - 0.1) * k, 2.4 * k),
                (HALF * k, (START + 0.1) * k, 2.63 * k),
                trim,
            )

    wide = kit.place(0, START * GROWTH), 2 * HALF * GROWTH, HEIGHT * GROWTH
    narrow = kit.place(0, START, turn=180), 2 * HALF, HEIGHT
    api.link(
        kit.door("Wide End", *wide, fill="5c6552"), kit.door("Narrow End", *narrow, fill="5c6552")
    )
    kit.ball(kit.place(-0.8, 16.4, 0.25), 0.25, (kit.paint("Cherry", "c2352b"), floor[1]))
    kit.crate(kit.place(0.7, 15.2, 0.2, turn=25), 0.2, (trim, kit.paint("Brass", "d9a441")))
    kit.player(kit.place(-0.1, START + 0.6, turn=-3), depth=8, show_body=False)


def tour(guide: Guide) -> None:
    guide.along((0.3, 13.8), watching=(0.7, 15.2, 0.2))
    guide.face(0.6, 0.7, 15.2, 0.2)
    guide.sim.grab()
    guide.face(0.8, 0.0, 19.0, 1.2)
    guide.pace = 1.3
    guide.through("Wide End")
    guide.through("Wide End")
    guide.pace = 1.8
    guide.along((-0.3, 14.9), watching=(-0.6, 17.0))
    guide.look(0.5)
    guide.sim.drop()
    guide.walk(1.0, pitch=-10, forward=-0.6)
    guide.look(0.8)
