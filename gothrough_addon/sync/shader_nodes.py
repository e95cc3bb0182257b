"""Following the colour or the alpha that feeds a shader node. None means that we cannot."""

import math
from dataclasses import replace
from typing import Any

from mathutils import Euler, Matrix

from . import images
from .records import WHITE, AlphaInput, Colour, ColourInput, Texture

DEEPEST = 8


def feed(socket: Any) -> Any:
    """The output that feeds a socket, past reroutes and muted nodes; None if there is none."""
    while True:
        link = next((link for link in socket.links if link.is_valid and not link.is_muted), None)
        if link is None:
            return None
        node = link.from_node
        if node.type == "REROUTE":
            socket = node.inputs[0]
        elif node.mute:
            bypass = [b for b in node.internal_links if b.to_socket == link.from_socket]
            if not bypass:
                return None
            socket = bypass[0].from_socket
        else:
            return link.from_socket


def rgb(value: Any) -> Colour:
    """What is not a number is black: it would spread to all that the colour lights."""
    red, green, blue = (c if math.isfinite(c) else 0.0 for c in value[:3])
    return red, green, blue


def has_picture(node: Any) -> bool:
    return node.image is not None and all(node.image.original.size)


def mapping_of(node: Any) -> Matrix:
    """What a Mapping node in front of a texture node does."""
    source = feed(node.inputs["Vector"])
    if source is None or source.node.type != "MAPPING":
        return Matrix.Identity(4)
    location, rotation, scale = (source.node.inputs[i].default_value for i in (1, 2, 3))
    matrix = Matrix.LocRotScale(location, Euler(rotation), scale)
    return matrix.inverted_safe() if source.node.vector_type == "TEXTURE" else matrix


def follow_colour(socket: Any, depth: int = 0) -> ColourInput | None:
    source = feed(socket)
    if source is None:
        return ColourInput(rgb(socket.default_value)) if socket.type == "RGBA" else None
    node = source.node
    if source.type != "RGBA" or depth > DEEPEST:
        return None
    if node.type == "RGB":
        return ColourInput(rgb(source.default_value))
    if node.type == "TEX_IMAGE" and has_picture(node):
        return ColourInput(WHITE, _texture(node))
    if (layer := _layer(node)) is not None:
        return ColourInput(WHITE, layer=layer)
    if node.type in {"MIX", "MIX_RGB"} and node.blend_type == "MULTIPLY":
        factor, *pair = (s for s in node.inputs if s.enabled)
        a, b = (follow_colour(s, depth + 1) for s in pair)
        if a and b and feed(factor) is None and factor.default_value == 1.0 and _fit(a, b):
            colour = rgb([x * y for x, y in zip(a.colour, b.colour, strict=True)])
            return ColourInput(
                colour, a.texture or b.texture, b.layer if a.layer is None else a.layer
            )
    return None


def follow_alpha(socket: Any, depth: int = 0) -> AlphaInput | None:
    source = feed(socket)
    if source is None:
        return AlphaInput(socket.default_value)
    node = source.node
    if node.type == "VALUE":
        return AlphaInput(source.default_value)
    if node.type == "TEX_IMAGE" and has_picture(node):
        return AlphaInput(texture=_texture(node), from_grey=source.type == "RGBA")
    if source.identifier == "Alpha" and (layer := _layer(node)) is not None:
        return AlphaInput(layer=layer)
    if node.type == "MATH" and depth <= DEEPEST:
        a, b = (follow_alpha(s, depth + 1) for s in node.inputs[:2])
        return a and b and _calculate(node.operation, a, b)
    return None


def inverse(alpha: AlphaInput) -> AlphaInput:
    return (
        replace(alpha, inverted=not alpha.inverted) if alpha.varies else AlphaInput(1 - alpha.share)
    )


def product(a: AlphaInput, b: AlphaInput) -> AlphaInput | None:
    if a == AlphaInput() or b == AlphaInput():
        return b if a == AlphaInput() else a
    if not (_is_plain(a) and _is_plain(b) and _fit(a, b)):
        return None
    layer = b.layer if a.layer is None else a.layer
    return AlphaInput(a.share * b.share, a.texture or b.texture, a.from_grey or b.from_grey, layer)


def _calculate(operation: str, a: AlphaInput, b: AlphaInput) -> AlphaInput | None:
    """The sums with which Blender's own importers and versioning clip an alpha."""
    if operation == "MULTIPLY":
        return product(a, b)
    if operation == "SUBTRACT" and a == AlphaInput():
        return inverse(b)
    if operation == "ROUND":
        operation, b = "GREATER_THAN", AlphaInput(0.5)
    if operation not in {"GREATER_THAN", "LESS_THAN"} or b.varies or not _is_plain(a):
        return None
    above = replace(a, cutoff=b.share) if a.varies else AlphaInput(float(a.share > b.share))
    return above if operation == "GREATER_THAN" else inverse(above)


def _is_plain(alpha: AlphaInput) -> bool:
    return alpha.cutoff is None and not alpha.inverted


def _fit(a: ColourInput | AlphaInput, b: ColourInput | AlphaInput) -> bool:
    """Whether their product has at most one image and one colour attribute."""
    return None in (a.texture, b.texture) and None in (a.layer, b.layer)


def _layer(node: Any) -> str | None:
    if node.type == "ATTRIBUTE" and node.attribute_type == "GEOMETRY":
        return node.attribute_name or None
    return node.layer_name if node.type == "VERTEX_COLOR" else None


def _texture(node: Any) -> Texture:
    matrix = mapping_of(node)
    u, v = ((matrix[i][0], matrix[i][1], matrix[i][3]) for i in (0, 1))
    image = images.key_of(node.image)
    assert image is not None
    return Texture(image, u, v)
