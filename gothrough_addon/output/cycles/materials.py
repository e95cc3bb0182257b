"""The generated materials. Each reads its numbers from the custom properties of its object."""

from collections.abc import Callable
from typing import Any

import bpy
from bpy.types import Image, Material

from ...blender import compat
from ...core.portals.passage import Passage
from . import depth_counter, lamps
from .plans import GeneratedData
from .shader_builder import ShaderBuilder

#: Farther than any copy of a sector is from any other.
_BEYOND_ALL = 1e7


def _material(
    store: GeneratedData, name: str, key: object, shade: Callable[[ShaderBuilder], Any]
) -> Material:
    def make() -> Material:
        material: Any = bpy.data.materials.new(name)
        nodes = ShaderBuilder(compat.ensure_node_tree(material))
        nodes.tree.nodes.clear()
        nodes.node("ShaderNodeOutputMaterial", {"Surface": shade(nodes)})
        material.cycles.emission_sampling = "NONE"
        return material

    return store.get(f"{name} Material", key, make)


class _RayInputs:
    """What every shader here asks about the ray."""

    def __init__(self, nodes: ShaderBuilder) -> None:
        self.geometry = nodes.node("ShaderNodeNewGeometry")
        self.path = nodes.node("ShaderNodeLightPath")
        self.position = self.geometry["Position"]
        self.direction = nodes.vector("MULTIPLY", self.geometry["Incoming"], -1.0)
        self.clear = nodes.output("ShaderNodeBsdfTransparent")
        #: Whether it makes a picture. Other rays gather light, and have shadow rays beside them.
        self.is_sharp = nodes.math(
            "MAXIMUM", self.path["Is Camera Ray"], self.path["Is Singular Ray"]
        )


def _portal(
    nodes: ShaderBuilder, position: Any, direction: Any, weight: Any = (1.0, 1.0, 1.0, 1.0)
) -> Any:
    inputs = {"Color": weight, "Position": position, "Direction": direction}
    return nodes.output("ShaderNodeBsdfRayPortal", inputs)


def ray_portal(store: GeneratedData, passage: Passage, fill: Image | None) -> Material:
    def shade(nodes: ShaderBuilder) -> Any:
        hit = _RayInputs(nodes)
        places = nodes.node("ShaderNodeTexCoord")
        position = nodes.mapped("place", places["Object"], is_point=True)
        direction = nodes.vector("NORMALIZE", nodes.mapped("turn", hit.direction))
        (normal, base), (colour, depth) = nodes.row("front"), nodes.row("fill")
        count = nodes.math(
            "ADD", depth_counter.read(nodes, hit.direction, base), float(passage.depth)
        )
        sharp = _portal(nodes, position, depth_counter.write(nodes, direction, count, base))
        rough = hit.clear
        if passage.has_fill:
            if fill is not None:
                lookup = {"Vector": places["UV"]}
                colour = nodes.output("ShaderNodeTexImage", lookup, image=fill, extension="EXTEND")
            filled = nodes.output("ShaderNodeEmission", {"Color": colour})
            sharp = nodes.switch(nodes.math("GREATER_THAN", count, depth), sharp, filled)
            rough = _portal(nodes, position, *lamps.aim(store, nodes, position, direction))
        from_front = nodes.math("LESS_THAN", nodes.dot(hit.direction, normal), 0.0)
        return nodes.switch(from_front, hit.clear, nodes.switch(hit.is_sharp, rough, sharp))

    return _material(store, "Warp" if passage.warp else "Portal", fill and fill.name_full, shade)


def camera_box(store: GeneratedData) -> Material:
    """Starts the camera's rays again from where the eye really is; see `camera_box.py`."""

    def shade(nodes: ShaderBuilder) -> Any:
        hit = _RayInputs(nodes)
        centre = nodes.node("ShaderNodeObjectInfo")["Location"]
        start = nodes.vector(
            "MULTIPLY_ADD", hit.geometry["Incoming"], hit.path["Ray Length"], hit.position
        )
        start = nodes.vector(
            "ADD",
            nodes.mapped("move", centre, is_point=True),
            nodes.mapped("turn", nodes.vector("SUBTRACT", start, centre)),
        )
        direction = nodes.mapped("turn", hit.direction)
        (normal, offset), (shift, skip) = nodes.row("plane"), nodes.row("shift")
        start = nodes.vector("MULTIPLY_ADD", direction, skip, start)

        height = nodes.math("ADD", nodes.dot(normal, start), offset)
        is_behind = nodes.math("LESS_THAN", height, 0.0)
        lacking = nodes.math("SUBTRACT", nodes.row("gap")[1], nodes.math("ABSOLUTE", height))
        side = nodes.math("MULTIPLY_ADD", is_behind, -2.0, 1.0)
        push = nodes.product(nodes.math("MAXIMUM", lacking, 0.0), side)
        start = nodes.vector("MULTIPLY_ADD", normal, push, start)
        position = nodes.choose(
            is_behind,
            nodes.vector("ADD", start, shift),
            nodes.mapped("beyond", start, is_point=True),
        )
        direction = nodes.choose(is_behind, direction, nodes.mapped("beyond", direction))
        is_new = nodes.product(
            hit.path["Is Camera Ray"],
            hit.geometry["Backfacing"],
            nodes.math("LESS_THAN", hit.path["Transparent Depth"], 0.5),
        )
        sent = _portal(nodes, position, nodes.vector("NORMALIZE", direction))
        return nodes.switch(is_new, hit.clear, sent)

    return _material(store, "Lens", None, shade)


def sector_bounds(store: GeneratedData) -> Material:
    """Sends what leaves a sector on to the sky, past the other sectors."""

    def shade(nodes: ShaderBuilder) -> Any:
        hit = _RayInputs(nodes)
        away = nodes.vector("MULTIPLY_ADD", hit.direction, _BEYOND_ALL, hit.position)
        return nodes.switch(hit.is_sharp, hit.clear, _portal(nodes, away, hit.direction))

    return _material(store, "Horizon", None, shade)


def unseen_from_within(store: GeneratedData, source: Material | None) -> Material:
    """A copy of a material that is clear to the camera rays that come from the object's eye."""

    def make() -> Material:
        material: Any = source.copy() if source else bpy.data.materials.new("Body")
        material.use_fake_user = False
        nodes = ShaderBuilder(compat.ensure_node_tree(material))
        output = nodes.tree.get_output_node("CYCLES")
        if output is not None and output.inputs["Surface"].is_linked:
            hit = _RayInputs(nodes)
            eye, slack = nodes.row("eye")
            to_world = {"vector_type": "POINT", "convert_from": "OBJECT", "convert_to": "WORLD"}
            eye = nodes.output("ShaderNodeVectorTransform", {0: eye}, **to_world)
            way = nodes.vector("SUBTRACT", hit.position, eye)
            miss = nodes.vector("LENGTH", nodes.vector("CROSS_PRODUCT", way, hit.direction))
            from_eye = nodes.product(
                hit.path["Is Camera Ray"],
                nodes.math("LESS_THAN", miss, slack),
                nodes.math("GREATER_THAN", nodes.dot(way, hit.direction), 0.0),
            )
            own = output.inputs["Surface"].links[0].from_socket
            nodes.tree.links.new(nodes.switch(from_eye, own, hit.clear), output.inputs["Surface"])
        return material

    return store.get("Body Material", source and source.name_full, make)
