"""Gardens and plain rooms, which several worlds have."""

import math
import random

from bpy.types import Material
from mathutils import Matrix

from . import _kit as kit
from . import _materials as materials


def daylight(towards: kit.Triple, depth: int) -> None:
    """A sky, a sun that casts shadows, and two weak ones that give the shade some form."""
    kit.ambience("93aed0", depth)
    materials.clear_sky()
    kit.sun(towards, 2.0, shadow=True)
    kit.sun((0.4, 0.8, -0.7), 0.7, "ffe8c8")
    kit.sun((-0.9, -0.3, 0.3), 0.5, "ffe8c8")


def lawn(garden: kit.Model, half: float) -> None:
    joints = kit.lines(-half, half, round(half))
    garden.tiles(joints, joints, materials.grass())
    hedge = materials.hedge()
    for side in range(4):
        garden.box((-half, half, 0), (half + 1, half + 1, 1.4), hedge, kit.place(turn=90 * side))


def tree(garden: kit.Model, at: Matrix, bark: Material, leaves: Material) -> None:
    """It is 2.7 m tall."""
    garden.column((0, 0, 0), 1.4, 0.11, bark, 0.7, at)
    for x, y, z, radius in ((0, 0, 1.95, 0.8), (0.5, 0.2, 1.55, 0.5), (-0.4, -0.3, 1.6, 0.55)):
        garden.gem((x, y, z), radius, leaves, at)


def wood(across: float, along: float, middle: float = 0.0) -> None:
    """Trees round a garden, which reaches so far each way from a place on the Y axis."""
    rng, bark = random.Random(1), kit.paint("Bark", "5b412c")
    leaves = [kit.paint("Leaves", code) for code in ("3f7d45", "57924a", "8aa648")]
    with kit.model("Wood", kit.place(y=middle)) as trees:
        for angle in kit.lines(0.0, math.tau, 40)[1:]:
            x, y = math.cos(angle), math.sin(angle)
            far = min(across / max(abs(x), 1e-9), along / max(abs(y), 1e-9)) + rng.uniform(2.5, 5)
            at = kit.place(far * x, far * y, turn=rng.uniform(0, 360))
            tree(trees, at @ Matrix.Scale(rng.uniform(1.5, 2.4), 4), bark, rng.choice(leaves))


def shell(
    room: kit.Model,
    low: tuple[float, float],
    high: kit.Triple,
    paints: tuple[Material, Material, Material],
) -> None:
    """Four walls and a ceiling round a hollow. The paints are of wall, ceiling and cornice."""
    (x0, y0), (x1, y1, top), (wall, ceiling, cornice) = low, high, paints
    room.box((x0, y0, top), (x1, y1, top + 0.2), ceiling)
    for x, out in ((x0, -0.2), (x1, 0.2)):
        room.box((x, y0, 0), (x + out, y1, top), wall)
        room.box((x, y0, top - 0.2), (x - out / 2, y1, top), cornice)
    for y, out in ((y0, -0.2), (y1, 0.2)):
        room.box((x0, y, 0), (x1, y + out, top), wall)
        room.box((x0 + 0.1, y, top - 0.2), (x1 - 0.1, y - out / 2, top), cornice)
