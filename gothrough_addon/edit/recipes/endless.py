"""A corridor and a staircase whose ends are joined."""

import math

from bpy.types import Collection
from mathutils import Matrix

from ..build import link
from . import options
from .builder import RecipeBuilder, building
from .model import Model, bulb, lines, place

_RISE, _TREAD = 0.17, 0.3
#: The lengths of landing below and above the flight.
_LANDING, _TOP = 2.4, 1.0
_HAZE = "566070"


class _CorridorStyle:
    def __init__(self, builder: RecipeBuilder, width: float, height: float) -> None:
        self.half, self.height = width / 2, height
        self.floor = (
            builder.material("Slate Tile", "39434f"),
            builder.material("Mist Tile", "8794a1"),
        )
        self.wall, self.rib = (
            builder.material("Porcelain", "dfe5e8"),
            builder.material("Navy", "1f3350"),
        )
        self.runner, self.leaf = (
            builder.material("Runner", "b8412f"),
            builder.material("Leaf", "3f8a55"),
        )
        self.strip = builder.material("Light Strip", "ffe9c4", glow=1.0)
        self.glass = builder.material("Window", "7fd4e8", glow=0.7)

    def shell(self, bay: Model, at: Matrix, length: float, skirting: float = 0.2) -> None:
        half, height = self.half, self.height
        bay.box((-half, 0, height), (half, length, height + 0.2), self.wall, at)
        for side in (-1, 1):
            x = side * half
            bay.box((x, 0, 0), (x + side * 0.2, length, height), self.wall, at)
            bay.box((x, 0, 0), (x - side * 0.04, length, skirting), self.rib, at)

    def paving(self, bay: Model, at: Matrix, length: float) -> None:
        # Even counts, so that the pattern goes on beyond the portal.
        across = lines(-self.half, self.half, 2 * round(2 * self.half))
        bay.tiles(across, lines(0, length, 2 * round(length)), self.floor, at)
        bay.box((-0.5, 0, -0.05), (0.5, length, 0.01), self.runner, at)

    def arch(self, bay: Model, at: Matrix) -> None:
        half, top = self.half, self.height - 0.25
        for side in (-1, 1):
            bay.box((side * half, -0.15, 0), (side * (half - 0.2), 0.15, self.height), self.rib, at)
        bay.box((0.2 - half, -0.15, top), (half - 0.2, 0.15, self.height), self.rib, at)
        bay.box((0.5 - half, -0.06, top - 0.04), (half - 0.5, 0.06, top), self.strip, at)

    def landmarks(self, bay: Model, at: Matrix, pane: float) -> None:
        """A window and a plant, so that the player can tell it is the same place again."""
        x = -self.half
        bay.box((x, -pane - 0.15, 0.95), (x + 0.03, pane + 0.15, 2.35), self.rib, at)
        for y in (-pane - 0.05, 0.05):
            bay.box((x, y, 1.05), (x + 0.04, y + pane, 2.25), self.glass, at)
        if self.half >= 1.2:
            x = self.half - 0.38
            bay.column((x, 0, 0), 0.5, 0.17, self.runner, 1.4, at)
            bay.column((x, 0, 0.5), 0.4, 0.025, self.rib, at=at)
            bay.gem((x, 0, 1.15), 0.36, self.leaf, at)


def _join(builder: RecipeBuilder, style: _CorridorStyle, far: Matrix, lamps: int) -> None:
    """Light a bay that runs from the origin to `far`, and link its ends."""
    way, width, height = far.translation, 2 * style.half, style.height
    apart, size = way.length / lamps, max(width, height) / 3
    reach = math.hypot(apart, 3.8 * size)
    light = bulb(12 * apart * size, reach)
    # The lamps beyond each end stand in for those of the next bay.
    beyond = math.floor(reach / apart + 0.5)
    for index in range(-beyond, lamps + beyond):
        _, y, z = (way * (index + 0.5) / lamps)[:]
        builder.lamp(light, place(0, y, z + height / 1.5))
    far_end = builder.door("Far End", far, width, height, _HAZE)
    link(far_end, builder.door("Near End", place(turn=180), width, height, _HAZE))


def add_endless_corridor(
    matrix: Matrix,
    length: float = 8.0,
    width: float = 3.0,
    height: float = 3.0,
    player: bool = True,
) -> Collection:
    """One bay of a corridor along +Y, which repeats every `length`."""
    length = options.BAY_LENGTH.number("length", length)
    width, height = options.WIDTH.number("width", width), options.HEIGHT.number("height", height)
    arches = 2 * max(round(length / 8), 1)
    with building("Endless Corridor", matrix) as builder:
        style = _CorridorStyle(builder, width, height)
        with builder.model("Corridor") as bay:
            style.paving(bay, place(), length)
            style.shell(bay, place(), length)
            for y in lines(0, length, 2 * arches)[1::2]:
                style.arch(bay, place(y=y))
            style.landmarks(bay, place(y=length / 2), min(0.95, length / arches / 2 - 0.4))
        _join(builder, style, place(y=length), arches)
        if player:
            builder.player(place(-0.2, 0.6, 0.01, turn=-4), depth=32, show_body=False)
    return builder.collection


def add_endless_stairs(
    matrix: Matrix, steps: int = 12, width: float = 3.0, height: float = 3.5, player: bool = True
) -> Collection:
    """A flight of `steps` that climbs along +Y, between the two halves of one landing."""
    steps = options.STEPS.count("steps", steps)
    width, height = options.WIDTH.number("width", width), options.HEIGHT.number("height", height)
    run, rise = steps * _TREAD, steps * _RISE
    foot, head = place(y=_LANDING), place(0, _LANDING + run, rise)
    slope = Matrix.Identity(4)
    slope[2][1] = _RISE / _TREAD
    with building("Endless Stairs", matrix) as builder:
        style = _CorridorStyle(builder, width, height)
        with builder.model("Stairs") as bay:
            for at, length in ((place(), _LANDING), (head, _TOP)):
                style.paving(bay, at, length)
                style.shell(bay, at, length)
            style.shell(bay, foot @ slope, run, skirting=0.2 + _RISE)
            for step in range(steps):
                at = foot @ place(0, step * _TREAD, step * _RISE)
                bay.box((-style.half, 0, 0), (style.half, _TREAD, _RISE), style.floor[step % 2], at)
                bay.box((-0.5, -0.01, 0.01), (0.5, _TREAD, _RISE + 0.01), style.runner, at)
                bay.box((-0.55, -0.02, 0.01), (0.55, 0, 0.035), style.strip, at)
            style.arch(bay, place(y=_LANDING - 0.15))
            style.arch(bay, head @ place(y=0.15))
            style.landmarks(bay, place(y=1.05), 0.75)
        far = head @ place(y=_TOP)
        _join(builder, style, far, round(far.translation.length / 4))
        if player:
            builder.player(place(-0.2, 0.5, 0.01, turn=-4), depth=16, show_body=False, pitch=12)
    return builder.collection
