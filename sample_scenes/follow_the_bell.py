"""A puzzle: halls that all look alike, and a bell that is heard through the right door only."""

from bpy.types import Material, Object
from mathutils import Matrix

from ..gothrough_addon import api
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit
from . import _puzzles as puzzles
from . import _scenery as scenery

TITLE = "Follow the Bell"
DESCRIPTION = (
    "A puzzle. Every door looks the same, so put on headphones and take the one that rings."
)
ORDER = 27

HALF, LENGTH, HEIGHT, APART = 2.6, 6.0, 3.2, 30.0
WIDTH, TALL, DOORS = 1.6, 2.4, 3.8
_SIDES = {"Left": -1, "Right": 1}
_WAY = ("Left", "Right", "Right")


def _hall(name: str, at: Matrix, paints: list[Material]) -> dict[str, Object]:
    """Gives its doors: the one that it is entered by, and one on each side."""
    wall, stone, brass, *tiles = paints
    places = {side: kit.place(x * HALF, DOORS, turn=-90 * x) for side, x in _SIDES.items()}
    with kit.model(name, at) as hall:
        hall.tiles(kit.lines(-HALF, HALF, 5), kit.lines(0, LENGTH, 6), tiles)
        scenery.shell(hall, (-HALF, 0), (HALF, LENGTH, HEIGHT), (wall, stone, brass))
        hall.box((-0.5, LENGTH - 0.04, 1.1), (0.5, LENGTH, 2.5), brass)
        for place in (*places.values(), kit.place(turn=180)):
            hall.frame(place, WIDTH, TALL, brass)
    places["Entrance"] = kit.place(turn=180)
    return {side: kit.door(f"{name} {side}", at @ p, WIDTH, TALL) for side, p in places.items()}


def build() -> None:
    kit.ambience("a9adb8", depth=2)
    # Straight down and up, so that no door turns the light.
    kit.sun((0.0, 0.0, -1.0), 1.2)
    kit.sun((0.0, 0.0, 1.0), 0.6)
    colours = ("3f6f8f", "e6e2d6", "d9a441", "b9b4a6", "8f8b80")
    names = ("Blue Wall", "Stone", "Brass", "Pale Tile", "Grey Tile")
    paints = [kit.paint(*each) for each in zip(names, colours, strict=True)]
    titles = ("Hall 1", "Hall 2", "Hall 3", "Belfry", "Wrong Hall")
    *halls, belfry, wrong = (_hall(t, kit.place(APART * n), paints) for n, t in enumerate(titles))
    for side in _SIDES:
        for hall in (*halls, belfry, wrong):
            api.link(hall[side], wrong["Entrance"], both_ways=False)
    for hall, side, onward in zip(halls, _WAY, (*halls[1:], belfry), strict=True):
        api.link(hall[side], onward["Entrance"])
    api.link(halls[0]["Entrance"], wrong["Entrance"], both_ways=False)

    at = kit.place(APART * len(halls), DOORS)
    speaker = api.add_speaker(at @ kit.place(z=2.2), "BELL", name="Ringing")
    speaker.data.attenuation = 0.1  # pyright: ignore[reportAttributeAccessIssue]
    with kit.model("Bell", at @ kit.place(z=2.6)) as bell:
        bell.column((0, 0, 0), 0.35, 0.26, paints[2], taper=0.45)
        bell.column((0, 0, 0.35), 0.25, 0.02, paints[2])
    goal = api.add_goal(at)
    # Or the last door would be known by what shows through it.
    for prize in (bell.obj, puzzles.part(goal, "Goal Ring")):
        api.add_rule(prize, "START", "HIDE", prize)
        api.add_rule(halls[-1][_WAY[-1]], "CROSS", "SHOW", prize)

    player = kit.player(kit.place(y=0.6), depth=2, show_body=False)
    player.children[0].data.lens = 14.0  # pyright: ignore[reportAttributeAccessIssue]
    api.add_rule(player, "START", "MESSAGE", text="Listen, and follow the bell.")
    astray = kit.place(APART * (len(halls) + 1), LENGTH / 2, HEIGHT / 2)
    zone = api.add_zone(astray, (2 * HALF, LENGTH - 1.6, HEIGHT), "Astray")
    api.add_rule(zone, "ENTER", "MESSAGE", text="Not that way. Start again.")
    api.add_rule(zone, "ENTER", "RESPAWN")
    puzzles.on_foot()


def tour(guide: Guide) -> None:
    for number, side in enumerate(_WAY):
        guide.to(APART * number, DOORS - 0.6)
        guide.look(0.6)
        guide.through(f"Hall {number + 1} {side}")
    guide.to(APART * len(_WAY), DOORS)
    guide.look(0.8, pitch=15)
