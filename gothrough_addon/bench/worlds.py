"""The scenes that are measured. Each is built in a new scene, which becomes the current one."""

import math
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Object
from mathutils import Matrix, Vector

from .. import api
from ..edit.build import new_material
from ..edit.recipes.model import place
from ..errors import UserError
from ..settings import properties

LENGTH, WIDTH, HEIGHT = 8.0, 3.0, 3.0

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
    for x, z, sx, sz in ((0, -1, 1, 0), (0, 1, 1, 0), (-1, 0, 0, 1), (1, 0, 0, 1)):
        middle = x * (WIDTH / 2 + 0.05), LENGTH / 2, HEIGHT / 2 + z * (HEIGHT / 2 + 0.05)
        scale = sx * WIDTH or 0.1, LENGTH, sz * HEIGHT or 0.1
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
    ahead = api.add_portal(place(0, LENGTH), WIDTH, HEIGHT)
    api.link(ahead, api.add_portal(place(turn=180), WIDTH, HEIGHT))
    return ahead


def cut_hall() -> None:
    """Two corridors far apart, joined end to end. The only lamp is in the far one."""
    _corridor()
    scene, far = bpy.context.scene, place(40, 25, 3, 110)
    bpy.context.view_layer.update()
    for obj in list(scene.objects):
        if obj.type == "MESH":
            scene.collection.objects.link(obj.copy())
        if obj.type != "CAMERA":
            obj.matrix_world = far @ obj.matrix_world
    near_end = api.add_portal(place(0, LENGTH), WIDTH, HEIGHT)
    api.link(near_end, api.add_portal(far @ place(turn=180), WIDTH, HEIGHT))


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
    _import(path, lambda: bpy.ops.wm.obj_import(filepath=str(path), global_scale=0.1524))
    for link in _LINKS:
        a, b = (
            api.add_portal(place(*_DOORWAYS[end[0]], 0.0, _TURNS[end[1:]]), 1.2192, 3.048, end)
            for end in link.split()
        )
        api.link(a, b)
    return api.add_player(place(2, -2))


def furnish(path: Path | str) -> None:
    """Put a glTF model, 1.2 m long, in each flat of the floor plan."""
    parts = _import(path, lambda: bpy.ops.import_scene.gltf(filepath=str(path)))
    parts = [obj for obj in parts if obj.type == "MESH"]
    corners = [obj.matrix_world @ Vector(c) for obj in parts for c in obj.bound_box]
    low, high = (Vector([pick(c[i] for c in corners) for i in range(3)]) for pick in (min, max))
    fit = Matrix.Scale(1.2 / max((high - low)[:]), 4) @ Matrix.Translation((-(low + high) / 2)[:])
    for x, y in ((4.0, -0.9), (7.5, -4.8), (4.9, -11.6), (7.3, -7.3)):
        for part in parts:
            copy = bpy.data.objects.new(part.name, part.data)
            copy.matrix_world = place(x, y, 0.8) @ fit @ part.matrix_world
            bpy.context.scene.collection.objects.link(copy)
    for part in parts:
        bpy.data.objects.remove(part)


def _import(path: Path | str, importer: Any) -> list[Object]:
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
