"""A short tunnel that is long inside, a long one that is short, and a door beyond them."""

from ..gothrough_addon import api
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit

TITLE = "Warp Tunnels"
DESCRIPTION = "Four metres that take twelve to walk, and twelve that take four. Count the rings."
ORDER = 24

HALF, HEIGHT, THICK = 1.0, 2.5, 0.25


def _tunnel(name: str, x: float, length: float, stretch: float, code: str) -> None:
    """Its rings are a metre apart for whoever walks it."""
    paints, rings = (kit.paint(name, code), kit.paint("Chalk", "f1ece0")), round(length * stretch)
    with kit.model(name, kit.place(x)) as tunnel:
        for ring in range(rings):
            y0, y1, paint = length * ring / rings, length * (ring + 1) / rings, paints[ring % 2]
            for side in (-1, 1):
                tunnel.box((side * HALF, y0, 0), (side * (HALF + THICK), y1, HEIGHT), paint)
            tunnel.box((-HALF - THICK, y0, HEIGHT), (HALF + THICK, y1, HEIGHT + THICK), paint)
    warp = api.add_warp(
        kit.place(x, length / 2, HEIGHT / 2), (2 * HALF, length, HEIGHT), (1, stretch, 1)
    )
    warp.name = f"{name} Warp"


def build() -> None:
    kit.ambience("9db4d0", depth=2)
    kit.sun((0.6, 0.0, -1.0), 2.2)
    kit.sun((-1.0, 0.0, 0.1), 0.5)
    sand = kit.paint("Sand", "d6c39b"), kit.paint("Wet Sand", "c9b486")
    door, home = kit.place(-2.2, 7.5), kit.place(-2.2, -12.0, turn=180)
    with kit.model("Ground") as ground:
        ground.tiles(kit.lines(-15, 15, 10), kit.lines(-15, 24, 13), sand)
        for at in (door, home):
            ground.frame(at, 2.0, 2.4, kit.paint("Violet", "7a4fd0", 0.3))
    _tunnel("Long Inside", -2.2, 4.0, 3.0, "d9532f")
    _tunnel("Short Inside", 2.2, 12.0, 1 / 3, "1f8a96")
    api.link(kit.door("Beyond", door, 2.0, 2.4), kit.door("Behind", home, 2.0, 2.4))
    kit.ball(kit.place(-1.8, -1.5, 0.25), 0.25, (kit.paint("Blue", "3569d6"), sand[0]))
    kit.player(kit.place(-1.7, -5.0, turn=-18), depth=2)


def tour(guide: Guide) -> None:
    guide.pace = 1.2
    guide.along((0.2, -4.4), (-2.2, -2.0), watching=(-1.0, 4.0))
    guide.along((-2.2, 0.5), (-2.2, 6.0))
    guide.through("Beyond")
    guide.walk(1.2, turn=-12)
    guide.look(0.6)
