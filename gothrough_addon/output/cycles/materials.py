"""The generated materials. Each reads its numbers from the custom properties of its object."""

from collections.abc import Callable
from typing import Any

import bpy
from bpy.types import Image, Material

from ...blender import compat
from . import depth_counter, lamps
from .nodes import Net
from .parts import GeneratedData

#: Farther than any copy of a sector is from any other.
_BEYOND_ALL = 1e7


def _material(
    stock: GeneratedData, name: str, key: object, shade: Callable[[Net], Any]
) -> Material:
    def make() -> Material:
        material: Any = bpy.data.materials.new(name)
        net = Net(compat.ensure_node_tree(material))
        net.tree.nodes.clear()
        net.node("ShaderNodeOutputMaterial", {"Surface": shade(net)})
        material.cycles.emission_sampling = "NONE"
        return material

    return stock.get(f"{name} Material", key, make)


class _RayInputs:
    """What every shader here asks about the ray."""

    def __init__(self, net: Net) -> None:
        self.geometry = net.node("ShaderNodeNewGeometry").outputs
        self.path = net.node("ShaderNodeLightPath").outputs
        self.position = self.geometry["Position"]
        self.direction = net.vector("MULTIPLY", self.geometry["Incoming"], -1.0)
        self.clear = net.out("ShaderNodeBsdfTransparent")
        #: Whether it makes a picture. Other rays gather light, and have shadow rays beside them.
        self.is_sharp = net.math(
            "MAXIMUM", self.path["Is Camera Ray"], self.path["Is Singular Ray"]
        )


def _portal(net: Net, position: Any, direction: Any, weight: Any = (1.0, 1.0, 1.0, 1.0)) -> Any:
    inputs = {"Color": weight, "Position": position, "Direction": direction}
    return net.out("ShaderNodeBsdfRayPortal", inputs)


def gate(stock: GeneratedData, is_warp_face: bool, fill: Image | None) -> Material:
    def shade(net: Net) -> Any:
        hit = _RayInputs(net)
        places = net.node("ShaderNodeTexCoord").outputs
        position = net.mapped("place", places["Object"], is_point=True)
        direction = net.vector("NORMALIZE", net.mapped("turn", hit.direction))
        (normal, base), (colour, depth) = net.row("front"), net.row("fill")
        count = net.math(
            "ADD", depth_counter.read(net, hit.direction, base), float(not is_warp_face)
        )
        sharp = _portal(net, position, depth_counter.write(net, direction, count, base))
        rough = hit.clear
        if not is_warp_face:
            if fill is not None:
                lookup = {"Vector": places["UV"]}
                colour = net.out("ShaderNodeTexImage", lookup, image=fill, extension="EXTEND")
            filled = net.out("ShaderNodeEmission", {"Color": colour})
            sharp = net.switch(net.math("GREATER_THAN", count, depth), sharp, filled)
            rough = _portal(net, position, *lamps.aim(stock, net, position, direction))
        from_front = net.math("LESS_THAN", net.dot(hit.direction, normal), 0.0)
        return net.switch(from_front, hit.clear, net.switch(hit.is_sharp, rough, sharp))

    return _material(stock, "Warp" if is_warp_face else "Portal", fill and fill.name_full, shade)


def lens(stock: GeneratedData) -> Material:
    """Starts the camera's rays again from where the eye really is; see `lens.py`."""

    def shade(net: Net) -> Any:
        hit = _RayInputs(net)
        centre = net.node("ShaderNodeObjectInfo").outputs["Location"]
        start = net.vector(
            "MULTIPLY_ADD", hit.geometry["Incoming"], hit.path["Ray Length"], hit.position
        )
        start = net.vector(
            "ADD",
            net.mapped("move", centre, is_point=True),
            net.mapped("turn", net.vector("SUBTRACT", start, centre)),
        )
        direction = net.mapped("turn", hit.direction)
        (normal, offset), (shift, skip) = net.row("plane"), net.row("shift")
        start = net.vector("MULTIPLY_ADD", direction, skip, start)

        height = net.math("ADD", net.dot(normal, start), offset)
        is_behind = net.math("LESS_THAN", height, 0.0)
        lacking = net.math("SUBTRACT", net.row("gap")[1], net.math("ABSOLUTE", height))
        side = net.math("MULTIPLY_ADD", is_behind, -2.0, 1.0)
        push = net.both(net.math("MAXIMUM", lacking, 0.0), side)
        start = net.vector("MULTIPLY_ADD", normal, push, start)
        position = net.choose(
            is_behind, net.vector("ADD", start, shift), net.mapped("beyond", start, is_point=True)
        )
        direction = net.choose(is_behind, direction, net.mapped("beyond", direction))
        is_new = net.both(
            hit.path["Is Camera Ray"],
            hit.geometry["Backfacing"],
            net.math("LESS_THAN", hit.path["Transparent Depth"], 0.5),
        )
        sent = _portal(net, position, net.vector("NORMALIZE", direction))
        return net.switch(is_new, hit.clear, sent)

    return _material(stock, "Lens", None, shade)


def horizon(stock: GeneratedData) -> Material:
    """Sends what leaves a sector on to the sky, past the other sectors."""

    def shade(net: Net) -> Any:
        hit = _RayInputs(net)
        away = net.vector("MULTIPLY_ADD", hit.direction, _BEYOND_ALL, hit.position)
        return net.switch(hit.is_sharp, hit.clear, _portal(net, away, hit.direction))

    return _material(stock, "Horizon", None, shade)


def unseen_from_within(stock: GeneratedData, source: Material | None) -> Material:
    """A copy of a material that is clear to the camera rays that come from the object's eye."""

    def make() -> Material:
        material: Any = source.copy() if source else bpy.data.materials.new("Body")
        material.use_fake_user = False
        net = Net(compat.ensure_node_tree(material))
        output = net.tree.get_output_node("CYCLES")
        if output is not None and output.inputs["Surface"].is_linked:
            hit = _RayInputs(net)
            eye, slack = net.row("eye")
            to_world = {"vector_type": "POINT", "convert_from": "OBJECT", "convert_to": "WORLD"}
            eye = net.out("ShaderNodeVectorTransform", {0: eye}, **to_world)
            way = net.vector("SUBTRACT", hit.position, eye)
            miss = net.vector("LENGTH", net.vector("CROSS_PRODUCT", way, hit.direction))
            from_eye = net.both(
                hit.path["Is Camera Ray"],
                net.math("LESS_THAN", miss, slack),
                net.math("GREATER_THAN", net.dot(way, hit.direction), 0.0),
            )
            own = output.inputs["Surface"].links[0].from_socket
            net.feed(output.inputs["Surface"], net.switch(from_eye, own, hit.clear))
        return material

    return stock.get("Body Material", source and source.name_full, make)
