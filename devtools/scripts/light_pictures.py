"""Draw the paper's failure cases for `docs/light.md`, and the hall of `docs/baked-light.md`."""

import math
import os
import sys
from pathlib import Path
from typing import Any

import bpy
import gothrough
import numpy as np
from bpy.types import Object
from gothrough import api
from gothrough.gothrough_addon.png import write_png
from gothrough.gothrough_addon.settings import properties
from gothrough.sample_scenes import _kit as kit
from mathutils import Matrix, Vector

WIDTH, HEIGHT = 480, 300
Point = tuple[float, float, float]


def aimed(place: Point, target: Point) -> Matrix:
    return Matrix.LocRotScale(
        place, (Vector(target) - Vector(place)).to_track_quat("-Z", "Y"), None
    )


def lamp(kind: Any, watts: float, at: Matrix, **settings: float) -> Object:
    light: Any = bpy.data.lights.new("Lamp", kind)
    for name, value in {"energy": watts, **settings}.items():
        setattr(light, name, value)
    obj = bpy.data.objects.new("Lamp", light)
    obj.matrix_world = at
    bpy.context.scene.collection.objects.link(obj)
    return obj


def rooms(ambience: str, *ends: float) -> list[Matrix]:
    """Pieces of one hall, far apart, that are joined where each `end` is along Y."""
    bpy.ops.wm.read_factory_settings(use_empty=True)
    kit.ambience(ambience, depth=4)
    properties.scene_settings(bpy.context.scene).light.shadow_size = "1024"
    places = [kit.place(60 * i, 0, turn=70 * i) for i in range(len(ends) - 1)]
    floor, frame = [kit.paint("Tile", c) for c in ("d8d4cc", "c4bfb5")], kit.paint("Red", "d9604c")
    for place, y0, y1, code in zip(
        places, ends, ends[1:], ("8fa3bd", "d6b06a", "7fb59a"), strict=False
    ):
        wall = kit.paint("Wall", code)
        with kit.model("Room", place) as room:
            room.tiles(kit.lines(-2.5, 2.5, 5), kit.lines(y0, y1, round(y1 - y0)), floor)
            for x in (-2.6, 2.5):
                room.box((x, y0, 0), (x + 0.1, y1, 3), wall)
            if y1 == ends[-1]:
                room.box((-2.5, y1, 0), (2.5, y1 + 0.1, 3), wall)
                continue
            room.box((-2.5, y1 - 0.04, 2.92), (2.5, y1, 3), frame)
            for x in (-2.5, 2.42):
                room.box((x, y1 - 0.04, 0), (x + 0.08, y1, 3), frame)
    for near, far, y in zip(places, places[1:], ends[1:], strict=False):
        entry = api.add_portal(near @ kit.place(0, y), 5, 3)
        api.link(entry, api.add_portal(far @ kit.place(0, y, turn=180), 5, 3))
    return places


def shot(width: int, height: int) -> Any:
    large = api.render(size=(2 * width, 2 * height)).pixels.reshape(height, 2, width, 2, 4)
    return large.mean(axis=(1, 3)).round().astype(np.uint8)


def write_row(path: Path, pictures: list[Any]) -> None:
    gap = np.full((HEIGHT, 6, 4), 255, np.uint8)
    write_png(path, np.hstack([part for picture in pictures for part in (gap, picture)][1:]))


def compare(path: Path, eye: Point, target: Point) -> None:
    """Light depth 0 on the left, and 2 on the right."""
    bpy.context.scene.camera = api.add_renderer(Matrix())
    bpy.context.scene.camera.matrix_world = aimed(eye, target)
    halves = []
    for depth in (0, 2):
        properties.scene_settings(bpy.context.scene).light.depth = depth
        halves.append(shot(WIDTH, HEIGHT))
    write_row(path, halves)


def torch(folder: Path) -> None:
    places = rooms("464c5c", -7, 0, 5)
    with kit.model("Ball", places[1]) as ball:
        ball.ball((0.2, 1.6, 0.4), 0.4, kit.paint("Teal", "2f8f92"))
    hand = aimed((0.3, 0.35, 1.3), (0.3, 4, 0))
    held = lamp("SPOT", 700, hand, spot_size=math.radians(42), spot_blend=0.2)
    held.parent = api.add_player(kit.place(-0.2, -2.9))
    compare(folder / "light-torch.png", (1.9, -4.9, 2.3), (0, 0, 0.6))


def shadow(folder: Path) -> None:
    rooms("6a6f7a", -7, 0, 5)
    api.add_player(kit.place(0, -0.9))
    lamp("POINT", 520, kit.place(0.9, -3.2, 2.8))
    compare(folder / "light-shadow.png", (-1.7, -3.6, 2.3), (0, 0.4, 0.6))


def pole(folder: Path) -> None:
    places = rooms("6a6f7a", -7, 0, 2, 7)
    paints = kit.paint("Teal", "2f8f92"), kit.paint("White", "f2f2f2")
    with kit.model("Pole", places[1] @ kit.place(0.3, 1, 0.8, turn=12)) as bar:
        for metre in range(6):
            bar.box((-0.14, metre - 3, -0.14), (0.14, metre - 2, 0.14), paints[metre % 2])
    api.make_traveller(bpy.data.objects["Pole"], "ANIMATED")
    lamp("POINT", 420, kit.place(0.9, -1.2, 2.8))
    compare(folder / "light-pole.png", (-1.9, -3.4, 2.2), (0.3, 0.8, 0.7))


def baked(folder: Path) -> None:
    near, far = rooms("6a6f7a", -6, 0, 5)
    white, teal = kit.paint("White", "f2f2f2"), kit.paint("Teal", "2f8f92")
    with kit.model("Near Roof", near) as roof:
        roof.box((-2.6, -6, 3), (2.6, 0, 3.1), white)
        roof.box((-2.6, -6.1, 0), (2.6, -6, 3), white)
        roof.box((-1.7, -1.6, 0), (-0.9, -0.8, 1.4), white)
    with kit.model("Far Roof", far) as roof:
        roof.box((-2.6, 0, 3), (2.6, 5, 3.1), white)
        roof.box((-0.9, 1.2, 2.96), (0.9, 3.0, 3.05), kit.paint("Panel", "fff4e0", 8.0))
        roof.ball((1.2, 1.4, 0.6), 0.6, teal)
    bpy.context.scene.camera = api.add_renderer(Matrix())
    bpy.context.scene.camera.matrix_world = aimed((0.9, -5.2, 1.6), (0, 0, 1.4))
    live = shot(400, HEIGHT)
    api.bake_light(texel=0.1)
    ours = shot(400, HEIGHT)
    getattr(bpy.context.scene, "cycles").samples = 128  # noqa: B009
    traced = api.render(size=(400, HEIGHT), engine="cycles").pixels
    write_row(folder / "baked-light.png", [live, ours, traced])


gothrough.register()
for draw in (torch, shadow, pole, baked):
    draw(Path(sys.argv[1]) / "docs" / "images")
sys.stdout.flush()
# The `bpy` module can hang at exit.
os._exit(0)
