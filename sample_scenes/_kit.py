"""Building blocks for the sample worlds."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise

import bmesh
import bpy
from bpy.types import Collection, Material, Object
from mathutils import Color, Matrix, Vector

from ..gothrough_addon import api, compat
from ..gothrough_addon.scene import properties
from ..gothrough_addon.scene.build import new_material

Triple = tuple[float, float, float]


def place(x: float = 0.0, y: float = 0.0, z: float = 0.0, turn: float = 0.0) -> Matrix:
    """A position, and a turn about Z in degrees."""
    return Matrix.Translation((x, y, z)) @ Matrix.Rotation(math.radians(turn), 4, "Z")


def tilted(axis: str, degrees: float) -> Matrix:
    return Matrix.Rotation(math.radians(degrees), 4, axis)  # pyright: ignore[reportArgumentType]


def linear(code: str) -> Triple:
    red, green, blue = Color([c / 255 for c in bytes.fromhex(code)]).from_srgb_to_scene_linear()[:]
    return red, green, blue


def paint(name: str, code: str, glow: float = 0.0) -> Material:
    """A matte material from a hexadecimal sRGB colour."""
    return new_material(name, linear(code), glow)


class Model:
    """Primitives that are being gathered into one object."""

    #: What they have become, once the block that made them has ended.
    obj: Object

    def __init__(self, shape: bmesh.types.BMesh) -> None:
        self.materials: list[Material] = []
        self._shape = shape

    def _colour(self, made: dict[str, list[bmesh.types.BMVert]], material: Material) -> None:
        if material not in self.materials:
            self.materials.append(material)
        faces = {face for vertex in made["verts"] for face in vertex.link_faces}
        for face in faces:
            face.material_index = self.materials.index(material)
            face.smooth = len(faces) > 20 and len(face.verts) <= 4

    def box(self, low: Triple, high: Triple, material: Material, at: Matrix | None = None) -> None:
        centre = [(a + b) / 2 for a, b in zip(low, high, strict=True)]
        size = [abs(b - a) for a, b in zip(low, high, strict=True)]
        matrix = (at or place()) @ Matrix.LocRotScale(centre, None, size)
        self._colour(bmesh.ops.create_cube(self._shape, size=1.0, matrix=matrix), material)

    def ball(self, centre: Triple, radius: float, material: Material) -> None:
        made = bmesh.ops.create_uvsphere(
            self._shape, u_segments=20, v_segments=10, radius=radius, matrix=place(*centre)
        )
        self._colour(made, material)

    def gem(self, centre: Triple, radius: float, material: Material) -> None:
        made = bmesh.ops.create_icosphere(
            self._shape, subdivisions=1, radius=radius, matrix=place(*centre)
        )
        self._colour(made, material)

    def column(
        self, foot: Triple, height: float, radius: float, material: Material, taper: float = 1.0
    ) -> None:
        made = bmesh.ops.create_cone(
            self._shape,
            cap_ends=True,
            segments=24,
            radius1=radius,
            radius2=radius * taper,
            depth=height,
            matrix=place(foot[0], foot[1], foot[2] + height / 2),
        )
        self._colour(made, material)

    def sheet(
        self, corners: Sequence[Triple], material: Material, at: Matrix | None = None
    ) -> None:
        points = [(at or place()) @ Vector(corner) for corner in corners]
        made = {"verts": [self._shape.verts.new(point[:]) for point in points]}
        self._shape.faces.new(made["verts"])
        self._colour(made, material)

    def tiles(
        self,
        xs: Sequence[float],
        ys: Sequence[float],
        of: Sequence[Material],
        at: Matrix | None = None,
    ) -> None:
        """A chequered floor at height zero, given the lines between its tiles."""
        for i, (x0, x1) in enumerate(pairwise(xs)):
            for j, (y0, y1) in enumerate(pairwise(ys)):
                corners = ((x0, y0, 0), (x1, y0, 0), (x1, y1, 0), (x0, y1, 0))
                self.sheet(corners, of[(i + j) % len(of)], at)

    def frame(
        self, at: Matrix, width: float, height: float, material: Material, sill: bool = False
    ) -> None:
        """A thin border on the surface that a portal of this size lies on."""
        x, edge, depth = width / 2, 0.12, -0.02
        for side in (-1, 1):
            self.box((side * x, 0, 0), (side * (x + edge), depth, height), material, at)
        for low in (height, -edge) if sill else (height,):
            self.box((-x - edge, 0, low), (x + edge, depth, low + edge), material, at)


def lines(low: float, high: float, tiles: int) -> list[float]:
    return [low + (high - low) * i / tiles for i in range(tiles + 1)]


@contextmanager
def model(name: str, at: Matrix | None = None) -> Iterator[Model]:
    shape = bmesh.new()
    try:
        made = Model(shape)
        yield made
        mesh = bpy.data.meshes.new(name)
        shape.to_mesh(mesh)
    finally:
        shape.free()
    for material in made.materials:
        mesh.materials.append(material)
    made.obj = _add(name, mesh, at or place())


@contextmanager
def sector(name: str) -> Iterator[Collection]:
    """All that is made in this block goes into a new sector."""
    made, layer = bpy.data.collections.new(name), bpy.context.view_layer
    bpy.context.scene.collection.children.link(made)
    api.make_sector(made)
    layer.active_layer_collection = layer.layer_collection.children[made.name]
    try:
        yield made
    finally:
        layer.active_layer_collection = layer.layer_collection


def lamp(at: Matrix, watts: float, reach: float, code: str = "fff1dd") -> None:
    """A lamp with a set reach and no shadow, so that it is easy to keep seams out of the light."""
    light = bpy.data.lights.new("Lamp", "POINT")
    light.color, light.use_shadow = linear(code), False
    light.energy, light.shadow_soft_size = watts, 0.06  # pyright: ignore
    light.use_custom_distance, light.cutoff_distance = True, reach
    _add("Lamp", light, at)


def sun(towards: Triple, strength: float, code: str = "fff4e6") -> None:
    """A sun with no shadow, which shines through the roof."""
    light = bpy.data.lights.new("Sun", "SUN")
    light.color, light.use_shadow = linear(code), False
    light.energy = strength  # pyright: ignore[reportAttributeAccessIssue]
    _add("Sun", light, Vector(towards).to_track_quat("-Z", "Y").to_matrix().to_4x4())


def _add(name: str, data: bpy.types.ID, at: Matrix) -> Object:
    obj = bpy.data.objects.new(name, data)
    obj.matrix_world = at
    bpy.context.view_layer.active_layer_collection.collection.objects.link(obj)
    return obj


def traveller(obj: Object, kind: str, **settings: float | str) -> None:
    api.make_traveller(obj, kind)
    for name, value in settings.items():
        setattr(properties.traveller(obj), name, value)


def ball(at: Matrix, radius: float, paints: Sequence[Material], **settings: float | str) -> None:
    """A prop with a stripe, so that it is seen to roll."""
    with model("Ball", at) as shape:
        shape.ball((0, 0, 0), radius, paints[0])
        shape.column((0, 0, -0.15 * radius), 0.3 * radius, 1.005 * radius, paints[1])
    traveller(shape.obj, "PROP", **{"mass": 1.0, "bounce": 0.7, **settings})


def crate(at: Matrix, half: float, paints: Sequence[Material], **settings: float | str) -> None:
    """A prop with a panel on each face."""
    with model("Crate", at) as shape:
        inner, panel = 0.98 * half, 0.72 * half
        shape.box((-inner, -inner, -inner), (inner, inner, inner), paints[0])
        for x, y, z in ((half, panel, panel), (panel, half, panel), (panel, panel, half)):
            shape.box((-x, -y, -z), (x, y, z), paints[1])
    traveller(shape.obj, "PROP", **{"bounce": 0.2, **settings})


def door(name: str, at: Matrix, width: float, height: float, fill: str = "101018") -> Object:
    portal = api.add_portal(at, width, height, name)
    properties.portal(portal).fill_color = linear(fill)
    return portal


def player(at: Matrix, depth: int, show_body: bool = True) -> Object:
    body = api.add_player(at)
    eye = properties.renderer(body.children[0])
    eye.depth, eye.show_body = depth, show_body
    return body


def ambience(code: str, depth: int) -> None:
    """Even light from all sides, plain colours, and the depth for the viewport."""
    scene = bpy.context.scene
    scene.world = bpy.data.worlds.new(scene.name)
    scene.world.color = linear(code)
    nodes = compat.ensure_node_tree(scene.world).nodes
    background = next(node for node in nodes if node.type == "BACKGROUND")
    background.inputs["Color"].default_value = (*linear(code), 1.0)
    scene.view_settings.view_transform = "Standard"
    scene.render.resolution_x, scene.render.resolution_y = 1280, 720
    properties.scene_settings(scene).depth = depth
