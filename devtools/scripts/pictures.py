"""Draw the Asset Browser's thumbnails and the gallery in the docs, with our own renderer."""

import sys
from pathlib import Path

import bpy
import gothrough
import numpy as np
from gothrough import api
from gothrough.gothrough_addon.png import write_png
from gothrough.sample_scenes import _kit as kit
from mathutils import Matrix, Vector

INTRODUCTION = """# Gallery

<!-- `python3 dev.py pictures` writes this page. -->

To open a world, click the picture under **Sample Worlds** in the GoThrough tab, choose one, and
press **Open**. It is built in a new scene, with a player and a tour, and shows in the
[Fast look](light.md#settings). Its name is for `api.load_sample` and the command line.
[Recipes](recipes.md) make rooms like these to order.

| World | What to try |
|---|---|"""


def save(path: Path, width: int, height: int) -> None:
    large = api.render(size=(width * 2, height * 2)).pixels.reshape(height, 2, width, 2, 4)
    write_png(path, large.mean(axis=(1, 3)).round().astype(np.uint8))


def studio(eye: tuple[float, float, float], target: tuple[float, float, float]) -> None:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    kit.ambience("5a5f6b", depth=1)
    camera = api.add_renderer(Matrix())
    camera.data.lens = 50.0  # pyright: ignore[reportAttributeAccessIssue]
    aim = (Vector(target) - Vector(eye)).to_track_quat("-Z", "Y")
    camera.matrix_world = Matrix.LocRotScale(eye, aim, None)


def framed_door(x: float, code: str) -> None:
    """A door that looks into a room of its own colour, out of sight."""
    colour, here, there = kit.paint(code, code, 0.3), kit.place(x), kit.place(x * 40, -200)
    with kit.model("Frame", here) as frame:
        frame.box((-0.62, -0.08, 2.0), (0.62, 0.02, 2.12), colour)
        for side in (-0.62, 0.5):
            frame.box((side, -0.08, 0), (side + 0.12, 0.02, 2.0), colour)
    with kit.model("Room", there) as room:
        tiles = kit.paint("Light", "ffffff", 0.4), colour
        room.tiles(kit.lines(-8, 8, 24), kit.lines(0, 12, 18), tiles)
        room.box((-9, 12, 0), (9, 12.1, 9), kit.paint("Sky", "dff1ff", 0.6))
    exit = api.add_portal(there @ kit.place(turn=180))
    api.link(api.add_portal(here), exit, both_ways=False)


def thumbnails(folder: Path) -> None:
    studio((1.0, -3.6, 1.7), (0, 0, 1.05))
    framed_door(0.0, "3d9bff")
    save(folder / "portal.png", 128, 128)

    studio((0.3, -4.5, 1.8), (0, 0, 1.05))
    framed_door(-0.75, "3d9bff")
    framed_door(0.75, "ff8a2b")
    save(folder / "portal_pair.png", 128, 128)

    studio((1.3, 2.9, 1.5), (0, 0, 0.9))
    api.add_player(Matrix())
    save(folder / "traveller.png", 128, 128)

    studio((2.4, -2.2, 1.3), (0, 0, 0.15))
    body, blue = kit.paint("Body", "e8e8ec"), kit.paint("Lens", "3d9bff", 0.3)
    with kit.model("Camera", Matrix.Rotation(np.pi / 2, 4, "X")) as camera:
        camera.box((-0.25, -0.35, -0.7), (0.25, 0.35, 0.3), body)
        camera.column((0, 0, 0.3), 0.5, 0.16, blue, taper=2.2)
    with kit.model("Reels", Matrix.Rotation(np.pi / 2, 4, "Y")) as reels:
        for y in (-0.08, 0.5):
            reels.column((-0.62, y, -0.1), 0.2, 0.28, body)
    save(folder / "portal_renderer.png", 128, 128)


def gallery(root: Path) -> None:
    """Each world's picture and thumbnail, and the page that shows them all."""
    page = [INTRODUCTION]
    for sample in api.samples():
        bpy.ops.wm.read_factory_settings(use_empty=True)
        api.load_sample(sample.name)
        save(root / "docs" / "images" / f"{sample.name}.png", 640, 360)
        save(root / "thumbnails" / f"{sample.name}.png", 160, 120)
        picture = f'<img src="images/{sample.name}.png" alt="{sample.title}" width="400">'
        page.append(f"| {picture} | **{sample.title}** (`{sample.name}`)<br>{sample.description} |")
    (root / "docs" / "gallery.md").write_text("\n".join(page) + "\n", encoding="utf-8")


def recipes(folder: Path) -> None:
    """Those that no world shows, as they look in Blender's startup file."""
    bpy.ops.wm.read_factory_settings()
    api.add_endless_stairs(kit.place(y=20))
    save(folder / "endless-stairs.png", 640, 360)


def plan(folder: Path) -> None:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    api.load_sample("unsolvable-maze")
    api.save_map(folder / "map.png", size=(1000, 750))


gothrough.register()
plan(Path(sys.argv[1]) / "docs" / "images")
thumbnails(Path(sys.argv[1]) / "thumbnails")
gallery(Path(sys.argv[1]))
recipes(Path(sys.argv[1]) / "docs" / "images")
