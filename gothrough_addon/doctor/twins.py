"""Twins: a hall that is built whole, and again in two halves that portals join."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import bpy
from bpy.types import Object
from mathutils import Matrix

from .. import api
from ..blender import compat
from ..edit.build import new_material
from ..sync.records import Colour

_HOME = Matrix.Identity(4)
_RED, _GREEN, _BLUE = (0.8, 0.05, 0.05), (0.05, 0.7, 0.1), (0.05, 0.1, 0.8)
_GREY, _YELLOW = (0.4, 0.4, 0.4), (0.8, 0.7, 0.05)
_FACES = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
_KINDS = ("scenes", "objects", "meshes", "materials", "lights", "cameras", "worlds", "node_groups")


def _at(x: float, y: float, z: float, turn: float = 0.0) -> Matrix:
    return Matrix.Translation((x, y, z)) @ Matrix.Rotation(math.radians(turn), 4, "Z")


_AWAY = _at(40.0, 25.0, 3.0, 110.0)


@contextmanager
def scratch_scene() -> Iterator[None]:
    """An empty scene that is the current one for a while, and is removed with all made in it."""
    data = bpy.data
    before = {block.session_uid for kind in _KINDS for block in getattr(data, kind)}
    window = bpy.context.window or bpy.context.window_manager.windows[0]
    own_scene, own_layer = window.scene, window.view_layer
    scene: Any = data.scenes.new("GoThrough Test")
    try:
        scene.view_settings.view_transform = "Standard"
        scene.world = data.worlds.new("GoThrough Test")
        compat.ensure_node_tree(scene.world)
        scene.eevee.taa_samples = 1
        if hasattr(scene, "cycles"):
            scene.cycles.samples, scene.cycles.use_denoising = 4, False
        window.scene = scene
        yield
    finally:
        window.scene, window.view_layer = own_scene, own_layer
        blocks = (block for kind in _KINDS for block in getattr(data, kind))
        data.batch_remove([block for block in blocks if block.session_uid not in before])


def _add(data: Any, matrix: Matrix) -> Object:
    obj = bpy.data.objects.new("GoThrough Test", data)
    bpy.context.scene.collection.objects.link(obj)
    obj.matrix_world = matrix
    return obj


class Hall:
    """4 m wide, 3 m high and 12 m long, and seen from the near half. `far` places the other."""

    def __init__(self, is_cut: bool, is_lit: bool) -> None:
        self.far = _AWAY if is_cut else _HOME
        self._is_lit = is_lit
        self._materials: dict[Colour, Any] = {}
        for way, place in ((-1.0, _HOME), (1.0, self.far)):
            y0, y1 = sorted((0.0, 6.0 * way))
            self.box((-2.0, y0, -0.2), (2.0, y1, 0.0), _GREY, place)
            self.box((-2.0, y0, 3.0), (2.0, y1, 3.2), _GREY, place)
            self.box((-2.2, y0, 0.0), (-2.0, y1, 3.0), _RED, place)
            self.box((2.0, y0, 0.0), (2.2, y1, 3.0), _GREEN, place)
            self.box((-2.0, 6.1 * way - 0.1, 0.0), (2.0, 6.1 * way + 0.1, 3.0), _BLUE, place)
        self.box((-1.6, 1.0, 0.0), (-0.8, 1.6, 1.2), _YELLOW, self.far)
        self.portals = []
        if is_cut:
            ends = _HOME, _AWAY @ _at(0.0, 0.0, 0.0, 180.0)
            self.portals = [api.add_portal(end, 4.0, 3.0) for end in ends]
            api.link(self.portals[0], self.portals[1])
        camera: Any = bpy.data.cameras.new("GoThrough Test")
        camera.lens = 24.0
        level = Matrix.Rotation(math.pi / 2.0, 4, "X")
        bpy.context.scene.camera = _add(camera, _at(0.4, -3.5, 1.5, 5.0) @ level)

    def box(self, low: Any, high: Any, colour: Colour, place: Matrix = _HOME) -> Object:
        xs, ys, zs = zip(low, high, strict=True)
        mesh = bpy.data.meshes.new("GoThrough Test")
        mesh.from_pydata([(x, y, z) for x in xs for y in ys for z in zs], [], _FACES)
        if colour not in self._materials:
            self._materials[colour] = self._material(colour)
        mesh.materials.append(self._materials[colour])
        obj: Any = _add(mesh, place)
        obj.color = (*colour, 1.0)
        return obj

    def share_one_material(self) -> None:
        """For EEVEE, which in a window draws each material grey until it has got round to it."""
        shared = self._materials[_GREY]
        tree = compat.ensure_node_tree(shared)
        glow = next(node for node in tree.nodes if node.type == "EMISSION")
        tree.links.new(tree.nodes.new("ShaderNodeObjectInfo").outputs["Color"], glow.inputs[0])
        for material in self._materials.values():
            if material != shared:
                material.user_remap(shared)

    def _material(self, colour: Colour) -> Any:
        material = new_material("GoThrough Test", colour)
        if not self._is_lit:
            tree = compat.ensure_node_tree(material)
            glow = tree.nodes.new("ShaderNodeEmission")
            glow.inputs["Color"].default_value = (*colour, 1.0)
            tree.links.new(glow.outputs[0], tree.get_output_node("ALL").inputs["Surface"])
        return material


def _lamp(kind: str) -> Callable[[Hall], None]:
    def furnish(hall: Hall) -> None:
        light: Any = bpy.data.lights.new("GoThrough Test", kind)  # pyright: ignore
        light.energy = 300.0 if kind == "POINT" else 80.0
        _add(light, hall.far @ _at(0.3, 2.5, 2.4))

    return furnish


def _traveller(hall: Hall) -> None:
    pole = hall.box((-0.2, -0.9, -0.2), (0.2, 0.9, 0.2), _YELLOW, _at(0.6, -0.2, 0.8, -35.0))
    api.make_traveller(pole)


def _glass(hall: Hall) -> None:
    bpy.context.scene.view_settings.view_transform = "AgX"
    pane: Any = hall.box((0.0, 2.0, 0.0), (1.8, 2.05, 2.0), _RED, hall.far)
    material: Any = new_material("GoThrough Test", _RED, 1.0)
    nodes = material.node_tree.nodes
    next(n for n in nodes if n.type == "BSDF_PRINCIPLED").inputs["Alpha"].default_value = 0.5
    pane.data.materials[0] = material
    _lamp("POINT")(hall)


def _mirror(hall: Hall) -> None:
    api.make_mirror(api.add_portal(hall.far @ _at(0.5, 4.0, 0.3, -20.0), 2.0, 2.0))


@dataclass(frozen=True)
class Twin:
    """`furnish` adds the same things to a whole hall and to a cut one."""

    subject: str
    engines: tuple[str, ...]
    furnish: Callable[[Hall], None] = lambda _: None
    is_lit: bool = False


TWINS = (
    Twin("a hall through a portal", ("fast", "solid", "eevee", "cycles")),
    Twin("a traveller half-way through", ("fast", "solid"), _traveller),
    Twin("a mirror beyond a portal", ("fast", "solid"), _mirror),
    Twin("a point lamp's light and shadow", ("fast",), _lamp("POINT"), is_lit=True),
    Twin("an area lamp's light and shadow", ("fast",), _lamp("AREA"), is_lit=True),
    Twin("glass under AgX", ("fast",), _glass, is_lit=True),
)
