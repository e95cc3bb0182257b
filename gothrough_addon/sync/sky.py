"""Reading the world."""

from dataclasses import replace
from typing import Any

from bpy.types import World

from ..blender import compat
from ..blender.convert import to_array
from . import images, shader_nodes
from .materials import surface_of
from .records import WHITE, Sky
from .shader_nodes import feed, rgb


def read_sky(world: World | None) -> Sky:
    """What cannot be followed takes the world's viewport colour."""
    if world is None:
        return Sky()
    tree = compat.node_tree(world)
    socket = tree and surface_of(tree)
    return (socket and _follow(socket, 0)) or Sky(rgb(world.color))


def _follow(socket: Any, depth: int) -> Sky | None:
    source = feed(socket)
    if source is None or source.type == "RGBA":
        return _colour(socket)
    kind, inputs = source.node.type, source.node.inputs
    if kind in {"BACKGROUND", "EMISSION"} and (sky := _colour(inputs["Color"])):
        return replace(sky, colour=rgb([c * inputs["Strength"].default_value for c in sky.colour]))
    if kind in {"MIX_SHADER", "ADD_SHADER"} and depth < shader_nodes.DEEPEST:
        a, b = (_follow(inputs[i], depth + 1) for i in (-2, -1))
        if a is None or b is None or a.image or b.image:
            return a if a and a.image else b
        share = 0.5 if inputs[0].is_linked else min(max(inputs[0].default_value, 0.0), 1.0)
        x, y = (1.0, 1.0) if kind == "ADD_SHADER" else (1.0 - share, share)
        return Sky(rgb([p * x + q * y for p, q in zip(a.colour, b.colour, strict=True)]))
    return None


def _colour(socket: Any) -> Sky | None:
    source = feed(socket)
    if source is not None and source.node.type == "TEX_ENVIRONMENT":
        node = source.node
        if not shader_nodes.has_picture(node) or node.projection != "EQUIRECTANGULAR":
            return None
        rows = to_array(shader_nodes.mapping_of(node))[:3, :3].tolist()
        return Sky(WHITE, images.key_of(node.image), tuple(map(tuple, rows)))
    paint = shader_nodes.follow_colour(socket)
    return Sky(paint.colour) if paint and paint.texture is None and paint.layer is None else None
