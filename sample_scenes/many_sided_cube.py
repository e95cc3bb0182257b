"""A cube whose every face but the one it stands on is the door of another room."""

from bpy.types import Material
from mathutils import Matrix

from ..gothrough_addon import api
from ..gothrough_addon.edit.recipes.decor import COLOURS, ornament
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit
from . import _scenery as scenery

TITLE = "Many-Sided Cube"
DESCRIPTION = "A different room lies behind each face, the top too. Walk round, and step in."
ORDER = 11

HALF, EDGE, HALL, DECK = 1.2, 0.07, 7.0, 2.0
FACE, ROOM, HEIGHT = 2 * (HALF - EDGE), 4.0, 4.2
#: The place and size of each thing that a room has on show.
_EXHIBITS = ((0, 4.2, 1.8), (-2.7, 1.8, 1.1), (2.7, 1.8, 1.1), (-2.7, 5.5, 1.4), (2.7, 5.5, 1.4))


def _pilasters(room: kit.Model, centre: Matrix, half: float, height: float, of: Material) -> None:
    for side in range(4):
        for x in (-0.8, -0.4, 0.4, 0.8):
            wall = centre @ kit.place(turn=90 * side) @ kit.place(x * half, half)
            room.box((-0.15, -0.08, 0), (0.15, 0, height - 0.2), of, wall)


def _room(number: int, at: Matrix, chalk: Material) -> None:
    """It runs along +Y from the middle of a wall."""
    name, code = COLOURS[number]
    colour = kit.paint(name, code)
    with kit.model(f"{name} Room", at) as room:
        room.tiles(kit.lines(-ROOM, ROOM, 10), kit.lines(0, 2 * ROOM, 10), (colour, chalk))
        scenery.shell(room, (-ROOM, 0), (ROOM, 2 * ROOM, HEIGHT), (colour, colour, chalk))
        _pilasters(room, kit.place(y=ROOM), ROOM, HEIGHT, chalk)
        for x, y, size in _EXHIBITS:
            room.column((x, y, 0), 0.4, 0.35 * size, colour)
            ornament(room, kit.place(x, y, 0.4) @ Matrix.Scale(size, 4), number, chalk)


def build() -> None:
    # The rooms are moved but not turned, so suns light both ends of each link alike.
    kit.ambience("9a98a2", depth=3)
    kit.sun((0.25, 0.6, -1.0), 1.5)
    kit.sun((-0.7, -0.35, 0.3), 0.8)
    chalk, ink = kit.paint("Chalk", "f1ece0"), kit.paint("Ink", "23222b")
    slate = kit.paint("Slate", "8a8f9c"), kit.paint("Pale Slate", "a0a5b0")
    with kit.model("Hall") as hall:
        hall.tiles(kit.lines(-HALL, HALL, 10), kit.lines(-HALL, HALL, 10), slate)
        scenery.shell(hall, (-HALL, -HALL), (HALL, HALL, 6.0), (slate[1], slate[0], chalk))
        _pilasters(hall, kit.place(), HALL, 6.0, chalk)
        for step in range(10):
            y = -3.0 - 0.25 * step
            end = y - 0.25 if step < 9 else -HALL
            hall.box((-1, y, 0), (1, end, DECK * (step + 1) / 10), (chalk, slate[1])[step % 2])
    with kit.model("Cube", kit.place(turn=45)) as cube:
        cube.box((-HALF, -HALF, 0), (HALF, HALF, 2 * HALF), ink)

    for number in range(4):
        name, turn = COLOURS[number][0], kit.place(turn=90 * number - 45)
        room = turn @ kit.place(y=14.0)
        _room(number, room, chalk)
        kit.lamp(room @ kit.place(0, 5.2, 2.6), 70, 5.1)
        face = api.add_portal(turn @ kit.place(y=-HALF), FACE, FACE + EDGE, f"{name} Face")
        way_out = api.add_portal(room @ kit.place(turn=180), FACE, FACE + EDGE, f"{name} Way Out")
        api.link(face, way_out)
        api.set_rim(way_out, kit.linear("23222b"))

    # The top is a hatch in the ceiling of a room under the hall, whose door is behind the deck.
    cellar, lid = kit.place(0, -ROOM, -9.0), kit.place(turn=45) @ kit.place(y=-FACE / 2)
    _room(4, cellar, chalk)
    with kit.model("Balloons", cellar @ kit.place(y=ROOM)) as balloons:
        for turn in range(10, 370, 30):
            balloons.ball((2.6, 0, 3.55 - turn % 60 / 200), 0.25, chalk, kit.place(turn=turn))
    top = kit.place(z=2 * HALF) @ lid @ kit.tilted("X", -90)
    hatch = kit.place(z=HEIGHT - 9.0) @ lid @ kit.tilted("X", -90) @ kit.place(turn=180)
    api.link(
        api.add_portal(top, FACE, FACE, "Top Face"), api.add_portal(hatch, FACE, FACE, "Hatch")
    )
    ends = (("Deck", kit.place(0, -HALL, DECK, 180)), ("Cellar", cellar @ kit.place(y=2 * ROOM)))
    doors = [api.add_portal(at, 1.2, 2.2, f"{name} Door") for name, at in ends]
    api.link(doors[0], doors[1])
    for door in doors:
        api.set_rim(door, kit.linear("f1ece0"))
    kit.player(kit.place(0.0, -5.4, DECK), depth=3, pitch=-20)


def tour(guide: Guide) -> None:
    guide.look(0.6)
    guide.along((0.0, -2.8), (1.8, -3.0), watching=(0.0, 0.0, 1.45), within=0.4)
    guide.circle(0.0, 0.0, 4.3, 180, inward=95)
    guide.through("Violet Face", watching=(3.0, -3.0))
    guide.look(1.4, turn=25, pitch=4)
