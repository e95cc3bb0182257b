"""Procedural materials. There are few kinds of node tree, since each kind is compiled once."""

from typing import Any

import bpy
from bpy.types import Collection, Material

from ..gothrough_addon.blender import compat
from ..gothrough_addon.blender.nodes import NodeBuilder
from ._kit import Triple, linear

#: The ways along and across the courses of a pattern.
WALL = (1.0, 1.0, 0.0), (0.0, 0.0, 1.0)
UPRIGHT = WALL[1], WALL[0]
FLOOR = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0)
#: The colours of a white and a black marble, each with its veins.
CHEQUERS = ("ece6db", "a9a398"), ("2c2a31", "6b6770")


def _rgba(code: str) -> tuple[float, ...]:
    return *linear(code), 1.0


def _start(name: str, code: str) -> tuple[Material, NodeBuilder, Any]:
    """A material with no nodes but the one that gives a place on its object."""
    material: Any = bpy.data.materials.new(name)
    material.diffuse_color = _rgba(code)
    nodes = NodeBuilder(compat.ensure_node_tree(material))
    nodes.tree.nodes.clear()
    return material, nodes, nodes.node("ShaderNodeTexCoord")["Object"]


def _finish(nodes: NodeBuilder, inputs: dict[str, Any]) -> None:
    surface = nodes.output("ShaderNodeBsdfPrincipled", inputs)
    nodes.node("ShaderNodeOutputMaterial", {"Surface": surface})


def _blend(nodes: NodeBuilder, share: Any, a: Any, b: Any, way: str = "MIX") -> Any:
    return nodes.output("ShaderNodeMix", {0: share, 6: a, 7: b}, data_type="RGBA", blend_type=way)


def masonry(
    name: str,
    codes: tuple[str, str, str],
    size: tuple[float, float],
    ways: tuple[Triple, Triple] = WALL,
    *,
    joint: float = 0.008,
    grain: tuple[float, float] = (9.0, 9.0),
    roughness: float = 0.85,
) -> Material:
    """Bricks, slabs or boards: between two colours, with a third in the joints."""
    material, nodes, place = _start(name, codes[0])
    flat = nodes.call("ShaderNodeCombineXYZ", *(nodes.dot(place, way) for way in ways))
    colours = dict(zip(("Color1", "Color2", "Mortar"), map(_rgba, codes), strict=True))
    sizes = {"Scale": 1.0, "Brick Width": size[0], "Row Height": size[1], "Mortar Size": joint}
    colour, is_joint = nodes.node(
        "ShaderNodeTexBrick", {"Vector": flat, "Mortar Smooth": 0.7, **colours, **sizes}
    )
    stretched = nodes.vector("MULTIPLY", flat, (*grain, 1.0))
    wear = {"Vector": stretched, "Scale": 1.0, "Detail": 2.0, "Roughness": 0.7}
    noise = nodes.output("ShaderNodeTexNoise", wear, noise_dimensions="2D")
    height = nodes.math("SUBTRACT", nodes.math("MULTIPLY", noise, 0.5), is_joint)
    bump = nodes.output("ShaderNodeBump", {"Height": height, "Distance": 0.006, "Strength": 0.6})
    worn = _blend(nodes, 1.0, colour, nodes.math("ADD", noise, 0.5), "MULTIPLY")
    _finish(nodes, {"Base Color": worn, "Roughness": roughness, "Normal": bump})
    return material


def boards(
    name: str, codes: tuple[str, str], ways: tuple[Triple, Triple] = FLOOR, roughness: float = 0.45
) -> Material:
    look = {"joint": 0.005, "grain": (1.5, 30.0), "roughness": roughness}
    return masonry(name, (*codes, "2a1a12"), (2.6, 0.17), ways, **look)


def mottled(
    name: str,
    codes: tuple[str, str],
    scale: float | Triple,
    *,
    roughness: float = 0.9,
    swirl: float = 0.0,
    sharpness: float = 3.0,
    metallic: float = 0.0,
) -> Material:
    """The first colour, with the second where a noise is near its middle."""
    material, nodes, place = _start(name, codes[0])
    shape = {"Scale": 1.0, "Detail": 3.0, "Roughness": 0.65, "Distortion": swirl}
    stretched = nodes.vector("MULTIPLY", place, scale)
    noise = nodes.output("ShaderNodeTexNoise", {"Vector": stretched, **shape})
    away = nodes.math("MULTIPLY", nodes.math("ABSOLUTE", nodes.math("SUBTRACT", noise, 0.5)), 2.0)
    share = nodes.math("POWER", nodes.math("SUBTRACT", 1.0, away), sharpness)
    colour = _blend(nodes, share, _rgba(codes[0]), _rgba(codes[1]))
    _finish(nodes, {"Base Color": colour, "Roughness": roughness, "Metallic": metallic})
    return material


def marble(name: str, code: str, vein: str) -> Material:
    return mottled(name, (code, vein), 0.9, roughness=0.22, swirl=1.4, sharpness=28.0)


def timber(name: str, codes: tuple[str, str]) -> Material:
    """Its grain runs upwards."""
    return mottled(name, codes, (22.0, 22.0, 1.2), roughness=0.5)


def gilt(name: str = "Gilt") -> Material:
    return mottled(name, ("ffd470", "e8ac40"), 6.0, roughness=0.35, metallic=0.7)


def grass() -> tuple[Material, Material]:
    """The two stripes of a mown lawn."""
    lawn, mown = ("3f7030", "679c45"), ("4b7d36", "74a94e")
    return mottled("Lawn", lawn, 5.0, roughness=1.0), mottled("Mown", mown, 5.0, roughness=1.0)


def hedge() -> Material:
    return mottled("Hedge", ("16351f", "3a7040"), 7.0)


def swap(made: Collection, better: dict[str, Material]) -> None:
    """Replace some of a recipe's plain materials, by name."""
    for plain in {slot.material for obj in made.objects for slot in obj.material_slots}:
        if plain is not None and (name := plain.name.partition(".")[0]) in better:
            plain.user_remap(better[name])
            bpy.data.materials.remove(plain)


def clear_sky(horizon: str = "d5e2ec", zenith: str = "5d90d2") -> None:
    """It changes only with height, so no portal that turns the world shows a seam in it."""
    world = bpy.context.scene.world
    assert world is not None
    nodes = NodeBuilder(compat.ensure_node_tree(world))
    nodes.tree.nodes.clear()
    height = nodes.axes(nodes.node("ShaderNodeTexCoord")["Generated"])[2]
    ramp = nodes.output("ShaderNodeValToRGB", {0: nodes.math("MULTIPLY_ADD", height, 0.5, 0.5)})
    stops = ramp.node.color_ramp.elements
    stops[0].position, stops[0].color = 0.42, _rgba("8a9478")
    stops[1].position, stops[1].color = 0.72, _rgba(zenith)
    stops.new(0.5).color = _rgba(horizon)
    nodes.node("ShaderNodeOutputWorld", {0: nodes.output("ShaderNodeBackground", {0: ramp})})
