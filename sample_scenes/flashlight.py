"""A dark cellar, and a gallery elsewhere that lights it through a door."""

import math
from typing import Any

import bpy
from bpy.types import Material, Object
from mathutils import Matrix

from ..gothrough_addon import api
from ..gothrough_addon.play.tour import Guide
from . import _kit as kit
from . import _materials as materials

TITLE = "Flashlight"
DESCRIPTION = "Shine your torch through the door. The lantern's shadows come from another room."
ORDER = 20

HALF, LENGTH, HEIGHT = 3.0, 6.0, 3.0
DOOR, TALL = 1.8, 2.4
DEAL = "a98556", "8c6a40"
GALLERY = kit.place(30, 0, turn=90)


def _light(name: str, kind: Any, at: Matrix, watts: float, code: str) -> Object:
    light: Any = bpy.data.lights.new(name, kind)
    light.energy, light.color, light.shadow_soft_size = watts, kit.linear(code), 0.02
    obj = bpy.data.objects.new(name, light)
    obj.matrix_world = at
    bpy.context.scene.collection.objects.link(obj)
    return obj


def _shell(room: kit.Model, wall: Material, floor: Material) -> None:
    """A room that runs along +Y from the wall with its door."""
    oak = materials.timber("Oak", ("5a3c22", "86603c"))
    room.tiles((-HALF, HALF), (0, LENGTH), [floor])
    room.box((-HALF, 0, HEIGHT), (HALF, LENGTH, HEIGHT + 0.2), materials.boards("Deal", DEAL))
    room.box((-HALF, -0.2, 0), (HALF, 0, HEIGHT), wall)
    room.box((-HALF, LENGTH, 0), (HALF, LENGTH + 0.2, HEIGHT), wall)
    for side in (-1, 1):
        room.box((side * HALF, 0, 0), (side * (HALF + 0.2), LENGTH, HEIGHT), wall)
        room.box((side * DOOR / 2, 0, 0), (side * (DOOR / 2 + 0.14), 0.08, TALL), oak)
    room.box((-DOOR / 2 - 0.14, 0, TALL), (DOOR / 2 + 0.14, 0.08, TALL + 0.14), oak)


def build() -> None:
    kit.ambience("3a4152", depth=2)
    iron, crate = kit.paint("Iron", "33363c"), materials.boards("Crate", DEAL, materials.WALL)
    stones = materials.masonry("Stone", ("a3abb5", "7c848f", "45484d"), (0.6, 0.3), joint=0.014)
    slabs = "c2c4c6", "9a9da3", "45484d"
    flags = materials.masonry("Flagstone", slabs, (0.9, 0.6), materials.FLOOR, roughness=0.5)
    bricks = materials.masonry("Brick", ("b8654a", "8f4634", "b5a690"), (0.3, 0.1))

    with kit.model("Cellar", kit.place(turn=180)) as cellar:
        _shell(cellar, stones, flags)
        for x, y, z, size, turn in (
            (2.2, 0.9, 0, 0.9, 10),
            (2.25, 0.85, 0.9, 0.6, 35),
            (-2.0, 0.8, 0, 0.8, -15),
            (0.3, 5.0, 0, 0.7, 20),
        ):
            half = size / 2
            cellar.box((-half, -half, 0), (half, half, size), crate, kit.place(x, y, z, turn))

    _light("Night Light", "POINT", kit.place(-1.8, -2.4, 2.3), 90, "8fa8ff")

    with kit.model("Gallery", GALLERY) as gallery:
        _shell(gallery, bricks, materials.boards("Floorboard", ("d1ae7c", "b08a56")))
        marble = materials.marble("Marble", *materials.CHEQUERS[0])
        gallery.column((-1.1, 3.2, 0), 0.9, 0.3, marble)
        gallery.gem((-1.1, 3.2, 1.3), 0.42, kit.paint("Jade", "4fb896"))
        for x in kit.lines(0.05, 1.45, 7):
            gallery.column((x, 1.3, 0), 1.3, 0.03, iron)
        gallery.box((0, 1.26, 1.3), (1.5, 1.34, 1.36), iron)
        gallery.column((1.1, 2.9, 2.0), HEIGHT - 2.0, 0.01, iron)

    lantern = GALLERY @ kit.place(1.1, 2.9, 1.9)
    with kit.model("Lantern Glass", lantern) as glass:
        glass.ball((0, 0, 0), 0.1, kit.paint("Flame", "ffd9a0", glow=1.5))
    # Or the glass would keep the light in.
    next(
        o for o in bpy.context.scene.objects if o.name.startswith("Lantern")
    ).visible_shadow = False
    _light("Lantern", "POINT", lantern, 190, "ffc58a")

    cellar_door = kit.door("Cellar Door", kit.place(), DOOR, TALL)
    api.link(cellar_door, kit.door("Gallery Door", GALLERY @ kit.place(turn=180), DOOR, TALL))

    player = api.add_player(kit.place(0.5, -4.0, turn=8))
    hand = kit.place(0.25, -0.25, -0.4) @ Matrix.Rotation(math.radians(8), 4, "Y")
    torch = _light("Torch", "SPOT", hand, 1100, "dcecff")
    torch.parent = player.children[0]
    beam: Any = torch.data
    beam.spot_size, beam.spot_blend = math.radians(24), 0.3


def tour(guide: Guide) -> None:
    guide.pace = 0.6
    guide.look(1.4, turn=-28, pitch=-14)
    guide.look(1.8, turn=34, pitch=10)
    guide.along((-0.3, -0.8), (-0.5, 0.9), watching=(-1.1, 3.2, 1.3), within=0.3)
    guide.look(1.6, turn=-16, pitch=-5)
    guide.look(0.6)
