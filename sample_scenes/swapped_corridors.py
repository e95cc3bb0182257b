"""Two corridors side by side, cut in the middle and joined crosswise."""

from ..gothrough_addon import api
from ..gothrough_addon.edit.recipes.tunnel import vault
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit
from . import _scenery as scenery

TITLE = "Swapped Corridors"
DESCRIPTION = "Go in on the left, and come out on the right. Compare each tower's top and foot."
ORDER = 12

WIDTH, LENGTH, HEIGHT, ASIDE, TOWERS = 2.4, 4.0, 2.9, 1.52, 10.0


def build() -> None:
    scenery.daylight((-0.7, 0.0, -1.0), depth=3)
    scenery.wood(16.5, 16.5)
    stone = kit.paint("Sandstone", "e8b866"), kit.paint("Chalk", "f1ece0")
    flags = kit.paint("Flagstone", "b5a88f"), kit.paint("Dark Flagstone", "998c74")
    with kit.model("Garden") as garden:
        scenery.lawn(garden, 16.0)
        across, along = kit.lines(-3.04, 3.04, 8), kit.lines(-10, 12, 28)
        garden.tiles(across, along, flags, kit.place(z=0.01))

    sides = []
    for name, x, code in (("Red", -ASIDE, "cf4a36"), ("Blue", ASIDE, "2f6fc4")):
        colour = kit.paint(name, code)
        with kit.model(f"{name} Tower", kit.place(x, TOWERS)) as tower:
            for storey in range(4):
                tower.column((0, 0, 1.7 * storey), 1.45, 0.85, colour)
                tower.column((0, 0, 1.7 * storey + 1.45), 0.25, 0.93, stone[1])
            tower.column((0, 0, 6.8), 1.7, 1.1, colour, taper=0.0)
        with kit.model(f"{name} Corridor", kit.place(x, 0, 0.01)) as corridor:
            vault(corridor, kit.place(), (WIDTH, LENGTH, HEIGHT), stone)
        middle = kit.place(x, LENGTH / 2, 0.01)
        sides.append(api.add_doorway(middle, WIDTH, HEIGHT, f"{name} Middle", outline="ARCH"))
    for (front, _), (_, back) in (sides, sides[::-1]):
        api.link(front, back)
    kit.player(kit.place(0.0, -6.5, 0.01), depth=3, pitch=7)


def tour(guide: Guide) -> None:
    guide.look(0.7)
    guide.along((-ASIDE, -2.0), (-ASIDE, LENGTH + 0.5), watching=(-ASIDE, TOWERS, 3.2))
    guide.along((2.8, 6.0), watching=(0.5, TOWERS, 4.0))
    guide.face(2.2, 0.6, 2.0, 1.8)
    guide.walk(1.4, forward=-0.8)
    guide.look(0.7)
