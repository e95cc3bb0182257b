"""Modelling with primitives, and lighting what is modelled."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import pairwise
from typing import Any

import bmesh
import bpy
from bpy.types import Light, Material, Object
from mathutils import Color, Matrix, Vector

from ...blender import compat, units
from ...blender.nodes import NodeBuilder
from ...settings import properties
from .. import build

Triple = tuple[float, float, float]
#: Corners in X and Z, anticlockwise as seen from -Y.
Profile = Sequence[tuple[float, float]]
_Shape = tuple[Sequence[Sequence[float]], Sequence[Sequence[int]]]


def place(x: float = 0.0, y: float = 0.0, z: float = 0.0, turn: float = 0.0) -> Matrix:
    """A position, and a turn about Z in degrees."""
    return Matrix.Translation((x, y, z)) @ Matrix.Rotation(math.radians(turn), 4, "Z")


def tilted(axis: str, degrees: float) -> Matrix:
    return Matrix.Rotation(math.radians(degrees), 4, axis)  # pyright: ignore[reportArgumentType]


def lines(low: float, high: float, tiles: int) -> list[float]:
    return [low + (high - low) * i / tiles for i in range(tiles + 1)]


def linear(code: str) -> Triple:
    red, green, blue = Color([c / 255 for c in bytes.fromhex(code)]).from_srgb_to_scene_linear()[:]
    return red, green, blue


def paint(name: str, code: str, glow: float = 0.0) -> Material:
    """A matte material from a hexadecimal sRGB colour."""
    return build.new_material(name, linear(code), glow)


@cache
def _primitive(maker: str, **options: float) -> _Shape:
    """Made once and copied, since each of BMesh's operators slows down as a mesh grows."""
    shape = bmesh.new()
    try:
        getattr(bmesh.ops, maker)(shape, **options)
        shape.verts.index_update()
        return [v.co[:] for v in shape.verts], [[v.index for v in f.verts] for f in shape.faces]
    finally:
        shape.free()


class Model:
    """Primitives that are being gathered into one object."""

    #: What they have become, once the block that made them has ended.
    obj: Object

    def __init__(self) -> None:
        self.materials: list[Material] = []
        self._corners: list[Vector] = []
        self._faces: list[list[int]] = []
        self._slots: list[int] = []
        self._smooth: list[bool] = []

    def _add(
        self, shape: _Shape, at: Matrix | None, material: Material, round: bool = False
    ) -> None:
        if material not in self.materials:
            self.materials.append(material)
        (corners, faces), first, at = shape, len(self._corners), at or place()
        self._corners += [at @ Vector(corner) for corner in corners]
        self._faces += [[first + index for index in face] for face in faces]
        self._slots += [self.materials.index(material)] * len(faces)
        self._smooth += [round and len(face) <= 4 for face in faces]

    def box(self, low: Triple, high: Triple, material: Material, at: Matrix | None = None) -> None:
        centre = [(a + b) / 2 for a, b in zip(low, high, strict=True)]
        size = [abs(b - a) for a, b in zip(low, high, strict=True)]
        matrix = (at or place()) @ Matrix.LocRotScale(centre, None, size)
        self._add(_primitive("create_cube", size=1.0), matrix, material)

    def ball(
        self, centre: Triple, radius: float, material: Material, at: Matrix | None = None
    ) -> None:
        shape = _primitive("create_uvsphere", u_segments=20, v_segments=10, radius=1.0)
        matrix = (at or place()) @ place(*centre) @ Matrix.Scale(radius, 4)
        self._add(shape, matrix, material, round=True)

    def gem(
        self, centre: Triple, radius: float, material: Material, at: Matrix | None = None
    ) -> None:
        shape = _primitive("create_icosphere", subdivisions=1, radius=1.0)
        self._add(shape, (at or place()) @ place(*centre) @ Matrix.Scale(radius, 4), material)

    def column(
        self,
        foot: Triple,
        height: float,
        radius: float,
        material: Material,
        taper: float = 1.0,
        at: Matrix | None = None,
    ) -> None:
        shape = _primitive(
            "create_cone", cap_ends=True, segments=24, radius1=1.0, radius2=taper, depth=1.0
        )
        centre = foot[0], foot[1], foot[2] + height / 2
        matrix = (at or place()) @ Matrix.LocRotScale(centre, None, (radius, radius, height))
        self._add(shape, matrix, material, round=True)

    def sheet(
        self, corners: Sequence[Triple], material: Material, at: Matrix | None = None
    ) -> None:
        self._add((corners, [range(len(corners))]), at, material)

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

    def hoop(
        self,
        inner: Profile,
        outer: Profile,
        ends: tuple[float, float],
        material: Material,
        at: Matrix | None = None,
    ) -> None:
        """The solid between two open profiles with as many corners, from one Y to a greater."""
        ring = [*outer, *reversed(inner)]
        count = len(ring)
        corners = [(x, y, z) for y in ends for x, z in ring]
        faces = [(i, i + count, (i + 1) % count + count, (i + 1) % count) for i in range(count)]
        for i in range(len(outer) - 1):
            cap = (i, i + 1, count - 2 - i, count - 1 - i)
            faces += [cap, tuple(index + count for index in cap[::-1])]
        self._add((corners, faces), at, material)

    def to_object(self, name: str, at: Matrix) -> None:
        mesh = bpy.data.meshes.new(name)
        mesh.from_pydata(self._corners, [], self._faces)
        mesh.polygons.foreach_set("material_index", self._slots)
        mesh.polygons.foreach_set("use_smooth", self._smooth)
        for material in self.materials:
            mesh.materials.append(material)
        self.obj = add_object(name, mesh, at)


@contextmanager
def model(name: str, at: Matrix | None = None) -> Iterator[Model]:
    made = Model()
    yield made
    made.to_object(name, at or place())


def add_object(name: str, data: bpy.types.ID, at: Matrix) -> Object:
    obj = bpy.data.objects.new(name, data)
    obj.matrix_world = at
    bpy.context.view_layer.active_layer_collection.collection.objects.link(obj)
    return obj


def bulb(watts: float, reach: float, code: str = "fff1dd") -> Light:
    """A light with a set reach and no shadow, which makes it easy to keep seams out."""
    light: Any = bpy.data.lights.new("Lamp", "POINT")
    metre = units.metre()
    watts, reach = watts * metre**2, reach * metre
    light.color, light.use_shadow = linear(code), False
    light.energy, light.shadow_soft_size = watts, 0.06 * metre
    light.use_custom_distance, light.cutoff_distance = True, reach

    # Cycles ignores the Custom Distance, so nodes give it the same fade: (1 - (d / reach)⁴)².
    tree = compat.ensure_node_tree(light)
    emission = next(node for node in tree.nodes if node.type == "EMISSION")
    nodes = NodeBuilder(tree)
    value = nodes.node("ShaderNodeLightPath")["Ray Length"]
    steps = (("DIVIDE", reach), ("POWER", 4), ("MULTIPLY_ADD", -1, 1), ("POWER", 2))
    for operation, *operands in steps:
        value = nodes.call("ShaderNodeMath", value, *operands, operation=operation, use_clamp=True)
    tree.links.new(value, emission.inputs["Strength"])
    return light


def door(
    name: str,
    at: Matrix,
    width: float,
    height: float,
    fill: str = "101018",
    outline: str = "RECTANGLE",
) -> Object:
    portal = build.add_portal(at, width, height, name, outline=outline)
    properties.portal(portal).fill_color = linear(fill)
    return portal


def player(at: Matrix, depth: int, show_body: bool = True, pitch: float = 0.0) -> Object:
    body = build.add_player(at)
    body.children[0].rotation_euler.x += math.radians(pitch)
    eye = properties.renderer(body.children[0])
    eye.depth, eye.show_body = depth, show_body
    return body
