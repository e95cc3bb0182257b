"""The scenes that are measured. Each is built in a new scene, which becomes the current one."""

import itertools
import math
import random
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Material, Object
from mathutils import Matrix, Vector

from .. import api
from ..edit.build import new_material
from ..edit.recipes.model import place
from ..errors import UserError
from ..settings import properties

LENGTH, WIDTH, HEIGHT = 8.0, 3.0, 3.0

#: The middle and the size of a bay's floor, ceiling and two walls.
_WALLS = (
    *(((0.0, LENGTH / 2, z), (WIDTH, LENGTH, 0.1)) for z in (-0.05, HEIGHT + 0.05)),
    *(((x * (WIDTH / 2 + 0.05), LENGTH / 2, HEIGHT / 2), (0.1, LENGTH, HEIGHT)) for x in (-1, 1)),
)
_BOX_FACES = ((0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3))
#: Where the far half of a cut hall stands.
FAR = place(40, 25, 3, 110)

#: The doorways of CodeParade's floor plan, and their two-way links by the way each end faces.
_DOORWAYS = {
    "A": (5.0292, -3.8862),
    "B": (11.2776, -3.8862),
    "C": (5.0292, -10.1346),
    "D": (9.6774, -7.3152),
    "E": (9.6774, -1.0668),
    "F": (3.4290, -7.3152),
}
_LINKS = ("A+Y C-Y", "A-Y B+Y", "C+Y B-Y", "D-X F+X", "D+X E-X", "F-X E+X")
_TURNS = {"-Y": 0, "+X": 90, "+Y": 180, "-X": -90}


def new_scene() -> None:
    bpy.context.window_manager.windows[0].scene = bpy.data.scenes.new("Benchmark")


def _paint(name: str, colour: tuple[float, float, float]) -> None:
    data: Any = bpy.context.object.data
    data.materials.append(new_material(name, colour))


def _corridor() -> None:
    """The paper's scene: 1,052 triangles, most of them in a capsule that stands in view."""
    new_scene()
    for (middle, scale), (x, z) in zip(_WALLS, ((0, -1), (0, 1), (-1, 0), (1, 0)), strict=True):
        bpy.ops.mesh.primitive_cube_add(size=1, location=middle, scale=scale)
        _paint("Wall", (0.6, 0.6 + 0.15 * x, 0.6 + 0.15 * z))
    bpy.ops.mesh.primitive_cube_add(size=0.4, location=(-1.2, 1.0, 0.2))
    bpy.ops.mesh.primitive_uv_sphere_add(
        segments=31, ring_count=17, radius=0.3, location=(0.9, 0.5, 0.9), scale=(1, 1, 3)
    )
    _paint("Capsule", (0.9, 0.35, 0.06))
    bpy.ops.object.light_add(type="POINT", location=(0, LENGTH / 2, 2.5))
    light: Any = bpy.context.object.data
    light.energy = 150.0
    api.add_renderer(place(0, LENGTH / 2, 1.6))


def deep_corridor() -> Object:
    """One portal ahead, which leads to the end behind the camera. Gives the one ahead."""
    _corridor()
    return _join(place())


def cut_hall() -> None:
    """Two corridors far apart, joined end to end. The only lamp is in the far one."""
    _corridor()
    scene = bpy.context.scene
    bpy.context.view_layer.update()
    for obj in list(scene.objects):
        if obj.type == "MESH":
            scene.collection.objects.link(obj.copy())
        if obj.type != "CAMERA":
            obj.matrix_world = FAR @ obj.matrix_world
    _join(FAR)


def add_box(at: Matrix, size: tuple[float, float, float], material: Material) -> None:
    """With a mesh of its own, and with no operator, since each would update the whole scene."""
    corners = list(itertools.product(*((-side / 2, side / 2) for side in size)))
    mesh = bpy.data.meshes.new("Box")
    mesh.from_pydata(corners, [], _BOX_FACES)
    mesh.materials.append(material)
    add_object("Box", mesh, at)


def add_object(name: str, data: Any, at: Matrix) -> Object:
    obj = bpy.data.objects.new(name, data)
    obj.matrix_world = at
    bpy.context.scene.collection.objects.link(obj)
    return obj


def box_bays(places: Sequence[Matrix], boxes: int, glows: bool) -> None:
    """Equal bays of corridor with small boxes along their walls, and a camera in the first.

    Either all gives off its own colour, or that bay has a lamp.
    """
    new_scene()
    rng = random.Random(1)
    colours = [(rng.random(), rng.random(), rng.random()) for _ in range(6)]
    paints = [new_material("Paint", colour, float(glows)) for colour in colours]
    for paint in paints if glows else ():
        nodes: Any = paint.node_tree.nodes
        inputs = next(node for node in nodes if node.type == "BSDF_PRINCIPLED").inputs
        inputs["Base Color"].default_value = (0.0, 0.0, 0.0, 1.0)
        inputs["Specular IOR Level"].default_value = 0.0
    parts = [(place(*at), size, paint) for (at, size), paint in zip(_WALLS, paints, strict=False)]
    for _ in range(boxes):
        x = rng.choice((-1, 1)) * rng.uniform(0.6, WIDTH / 2 - 0.1)
        at = place(x, rng.uniform(0.2, LENGTH - 0.2), rng.uniform(0.1, HEIGHT - 0.1))
        side = rng.uniform(0.06, 0.16)
        parts.append((at, (side, side, side), rng.choice(paints)))
    for bay, (at, size, paint) in itertools.product(places, parts):
        add_box(bay @ at, size, paint)
    if not glows:
        light: Any = bpy.data.lights.new("Lamp", "POINT")
        light.energy = 200.0
        add_object("Lamp", light, place(0, LENGTH / 2, 2.5))
    bpy.context.scene.camera = api.add_renderer(place(0.1, 1.0, 1.6))


def _join(far: Matrix) -> Object:
    """Lead the first bay's end to the start of the bay at `far`. Gives that end."""
    end = api.add_portal(place(0, LENGTH), WIDTH, HEIGHT)
    api.link(end, api.add_portal(far @ place(turn=180), WIDTH, HEIGHT))
    return end


def bare_corridor() -> Object:
    """An endless corridor of 85 small boxes with no lamp, so that pixels hide no other cost."""
    box_bays([place()], 85, glows=True)
    return _join(place())


def cluttered_hall(boxes: int, glows: bool = False) -> None:
    """Two bays far apart, joined end to end, which share `boxes` between them."""
    box_bays([place(), FAR], boxes // 2, glows)
    _join(FAR)


def crowded_corridor(count: int) -> None:
    """Portals that tile the end wall, each leading to its own on the wall behind the camera."""
    _corridor()
    bpy.ops.mesh.primitive_cube_add(
        size=1, location=(0, LENGTH + 0.05, HEIGHT / 2), scale=(WIDTH, 0.1, HEIGHT)
    )
    columns = 2 ** math.ceil(math.log2(max(count, 1)) / 2)
    width, height = WIDTH / columns, HEIGHT / max(count // columns, 1)
    for index in range(count):
        x, z = (index % columns + 0.5) * width - WIDTH / 2, index // columns * height
        a, b = (
            api.add_portal(p, width, height) for p in (place(x, LENGTH, z), place(x, 0, z, 180))
        )
        api.link(a, b)


def mazes(count: int) -> None:
    """The sample maze, with copies of it ahead of the player, hidden by its walls."""
    scene = api.load_sample("unsolvable-maze")
    originals = [o for o in scene.objects if not o.parent and not properties.is_traveller(o)]
    for index in range(1, count):
        shift = Vector((((index - 1) % 3 - 1) * 42.0, ((index - 1) // 3 + 1) * 42.0, 0.0))
        copies: dict[Object, Any] = {obj: obj.copy() for obj in originals}
        for original, copy in copies.items():
            copy.location += shift
            scene.collection.objects.link(copy)
            if original.type == "MESH":
                # A mesh of its own, and not quite equal, so that nothing is shared.
                mesh: Any = original.data.copy()
                mesh.transform(Matrix.Translation((0.0, 0.0, index * 1e-5)))
                copy.data = mesh
            if properties.is_portal(original):
                properties.portal(copy).destination = copies[
                    properties.portal(original).destination
                ]


def heavy_corridor(triangles: int) -> Object:
    """The deep corridor with ten different dense meshes in it. Gives one of them."""
    deep_corridor()
    side = math.ceil(math.sqrt(triangles / 20))
    for index in range(10):
        middle = (index % 2 * 2.0 - 1.0, 3.0 + index * 0.45, 0.05)
        size = 0.4 + index * 0.001
        bpy.ops.mesh.primitive_grid_add(
            x_subdivisions=side, y_subdivisions=side, size=size, location=middle
        )
    assert bpy.context.object is not None
    return bpy.context.object


def floor_plan(path: Path | str) -> Object:
    """Import the floor plan into the current scene, with its twelve portals. Gives the player."""
    imported(path, lambda: bpy.ops.wm.obj_import(filepath=str(path), global_scale=0.1524))
    for link in _LINKS:
        a, b = (
            api.add_portal(place(*_DOORWAYS[end[0]], 0.0, _TURNS[end[1:]]), 1.2192, 3.048, end)
            for end in link.split()
        )
        api.link(a, b)
    return api.add_player(place(2, -2))


def furnish(path: Path | str) -> None:
    """Put a glTF model, 1.2 m long, in each flat of the floor plan."""
    parts = imported(path, lambda: bpy.ops.import_scene.gltf(filepath=str(path)))
    parts = [obj for obj in parts if obj.type == "MESH"]
    fit = fitting(parts)
    for x, y in ((4.0, -0.9), (7.5, -4.8), (4.9, -11.6), (7.3, -7.3)):
        for part in parts:
            add_object(part.name, part.data, place(x, y, 0.8) @ fit @ part.matrix_world)
    for part in parts:
        bpy.data.objects.remove(part)


def fitting(parts: Sequence[Object]) -> Matrix:
    """Takes some meshes to the origin, and makes them 1.2 m long together."""
    corners = [obj.matrix_world @ Vector(c) for obj in parts for c in obj.bound_box]
    low, high = (Vector([pick(c[i] for c in corners) for i in range(3)]) for pick in (min, max))
    return Matrix.Scale(1.2 / max((high - low)[:]), 4) @ Matrix.Translation((-(low + high) / 2)[:])


def imported(path: Path | str, importer: Any) -> list[Object]:
    """Call an importer, and give the objects that it has added."""
    before = set(bpy.context.scene.objects)
    try:
        importer()
    except RuntimeError as error:
        raise UserError(f'Cannot read "{path}": {str(error).strip().splitlines()[-1]}') from None
    bpy.context.view_layer.update()
    added = [obj for obj in bpy.context.scene.objects if obj not in before]
    if not any(isinstance(obj.data, bpy.types.Mesh) and obj.data.polygons for obj in added):
        raise UserError(f'"{path}" holds no faces')
    return added
