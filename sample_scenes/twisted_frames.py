"""A square tube whose ends are joined with a quarter turn, which its frames lead up to."""

from mathutils import Matrix

from ..gothrough_addon import api
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit

TITLE = "Twisted Frames"
DESCRIPTION = "Each lap turns the hall by a quarter, and the bridge on the wall becomes yours."
ORDER = 13

#: From the axis to a bridge, to a frame and to the tube.
BRIDGE, FRAME, TUBE = 2.0, 2.3, 3.6
LENGTH, FRAMES = 9.0, 6
SIDES = (
    ("Coral", "e8624c", "cf523e"),
    ("Gold", "f0b53b", "d99e2b"),
    ("Teal", "2fb5b0", "259c98"),
    ("Violet", "8f75f0", "7a60d6"),
)


def _roll(degrees: float) -> Matrix:
    """About the tube's axis."""
    return kit.place(z=BRIDGE) @ kit.tilted("Y", degrees) @ kit.place(z=-BRIDGE)


def build() -> None:
    kit.ambience("8f8d96", depth=6)
    chalk, night = kit.paint("Chalk", "f1ece0"), kit.paint("Night", "1c1a30")
    for side, (name, code, deep) in enumerate(SIDES):
        colour, neon = kit.paint(name, code), kit.paint(f"{name} Neon", code, glow=0.6)
        shade = kit.paint(f"Deep {name}", deep)
        with kit.model(f"{name} Side", _roll(90 * side)) as part:
            part.tiles((-TUBE, TUBE), (0, LENGTH), (night,), kit.place(z=BRIDGE - TUBE))
            part.tiles((-0.5, 0.5), kit.lines(0, LENGTH, 12), (colour, shade))
            for x in (-0.53, 0.53):
                part.box((x - 0.03, 0, -0.1), (x + 0.03, LENGTH, 0.06), colour)
                part.box((x - 0.012, 0, 0.55), (x + 0.012, LENGTH, 0.575), chalk)
            for share in kit.lines(0, 1, 2 * FRAMES)[1::2]:
                at = _roll(90 * share) @ kit.place(0, LENGTH * share, BRIDGE - FRAME)
                part.box((-FRAME, -0.07, -0.14), (FRAME + 0.14, 0.07, 0), neon, at)
                for x in (-0.53, 0.53):
                    part.column((x, LENGTH * share, 0), 0.55, 0.012, chalk)
    # The lamps beyond each end stand in for the light of the next bay.
    for y in kit.lines(-LENGTH / 4, 1.25 * LENGTH, 3):
        kit.lamp(kit.place(0, y, BRIDGE), 75, 6.5)

    low, size = kit.place(z=BRIDGE - TUBE), (2 * TUBE, 2 * TUBE)
    far = kit.door("Far End", kit.place(y=LENGTH) @ low, *size, "4a4058")
    near = kit.door("Near End", _roll(-90) @ low @ kit.place(turn=180), *size, "4a4058")
    api.link(far, near)
    player = kit.player(kit.place(y=0.4), depth=10, show_body=False)
    kit.traveller(player, "PLAYER", gravity="CARRIED")


def tour(guide: Guide) -> None:
    guide.look(0.5)
    guide.walk(3.6, pitch=-10)
    guide.walk(3.6, pitch=14)
    guide.walk(1.6, pitch=-4)
    guide.look(0.7)
