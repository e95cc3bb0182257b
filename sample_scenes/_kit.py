"""Building blocks for the sample worlds."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import bpy
from bpy.types import Collection, Material, Object
from mathutils import Matrix, Vector

from ..gothrough_addon import api
from ..gothrough_addon.blender import compat
from ..gothrough_addon.edit.recipes.model import Model as Model
from ..gothrough_addon.edit.recipes.model import Triple as Triple
from ..gothrough_addon.edit.recipes.model import add_object, bulb
from ..gothrough_addon.edit.recipes.model import door as door
from ..gothrough_addon.edit.recipes.model import linear as linear
from ..gothrough_addon.edit.recipes.model import lines as lines
from ..gothrough_addon.edit.recipes.model import model as model
from ..gothrough_addon.edit.recipes.model import paint as paint
from ..gothrough_addon.edit.recipes.model import place as place
from ..gothrough_addon.edit.recipes.model import player as player
from ..gothrough_addon.edit.recipes.model import tilted as tilted
from ..gothrough_addon.settings import properties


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
    add_object("Lamp", bulb(watts, reach, code), at)


def sun(towards: Triple, strength: float, code: str = "fff4e6", shadow: bool = False) -> None:
    """With no shadow it shines through the roof."""
    light = bpy.data.lights.new("Sun", "SUN")
    light.color, light.use_shadow = linear(code), shadow
    light.energy = strength  # pyright: ignore[reportAttributeAccessIssue]
    way = Vector(towards).normalized()
    add_object("Sun", light, Matrix.LocRotScale((-12 * way)[:], way.to_track_quat("-Z", "Y"), None))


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
