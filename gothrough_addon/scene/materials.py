"""Following shader nodes as far as the `fast` renderer can."""

from dataclasses import replace
from typing import Any

from bpy.types import Material, World
from mathutils import Euler, Matrix

from .. import compat
from .convert import to_array
from .records import BLACK, Colour, Finish, Texture

_WHITE: Colour = (1.0, 1.0, 1.0)
_LIT = {"BSDF_DIFFUSE", "BSDF_GLOSSY", "BSDF_ANISOTROPIC", "BSDF_TOON", "SUBSURFACE_SCATTERING"}
_DEEPEST = 8


def read_material(material: Material | None) -> Finish:
    """What cannot be followed takes the material's viewport colour."""
    if material is None:
        return Finish()
    fallback = _rgb(material.diffuse_color)
    tree = compat.node_tree(material)
    finish = Finish(fallback) if tree is None else _surface(tree, fallback)
    if to_array(material.diffuse_color)[3] < 1.0 and finish.opacity == "OPAQUE":
        finish = replace(finish, opacity="UNKNOWN")
    return replace(finish, one_sided=material.use_backface_culling)


def read_world(world: World | None) -> Colour:
    if world is None:
        return BLACK
    tree = compat.node_tree(world)
    if tree is None:
        return _rgb(world.color)
    finish = _surface(tree, _rgb(world.color))
    return _rgb(world.color) if finish.texture or any(finish.base) else finish.emission


def _surface(tree: Any, fallback: Colour) -> Finish:
    output = tree.get_output_node("EEVEE") or tree.get_output_node("CYCLES")
    if output is None:
        return Finish(fallback, opacity="UNKNOWN")
    return _shader(output.inputs["Surface"], fallback, 0)


def _shader(socket: Any, fallback: Colour, depth: int) -> Finish:
    node = _source(socket)
    if node is None or depth > _DEEPEST:
        return Finish(fallback, opacity="UNKNOWN")
    inputs = node.inputs
    if node.type == "BSDF_PRINCIPLED":
        return _principled(inputs, fallback)
    if node.type in _LIT:
        base, texture = _colour(inputs["Color"], fallback)
        return Finish(base, texture=texture, textured_base=texture is not None)
    if node.type in {"EMISSION", "BACKGROUND"}:
        return _glow(inputs["Color"], inputs["Strength"].default_value, fallback)
    if node.type in {"RGB", "TEX_IMAGE"}:
        return _glow(socket, 1.0, fallback)
    if node.type in {"MIX_SHADER", "ADD_SHADER"}:
        first, second = (_shader(inputs[i], fallback, depth + 1) for i in (-2, -1))
        if node.type == "ADD_SHADER":
            return _blend(first, 1.0, second, 1.0)
        share = 0.5 if inputs[0].is_linked else min(max(inputs[0].default_value, 0.0), 1.0)
        return _blend(first, 1.0 - share, second, share)
    if node.type == "BSDF_TRANSPARENT":
        return Finish(fallback, opacity="CLEAR")
    return Finish(fallback, opacity="UNKNOWN")


def _principled(inputs: Any, fallback: Colour) -> Finish:
    base, texture = _colour(inputs["Base Color"], fallback)
    alpha = inputs["Alpha"]
    opacity = "UNKNOWN" if alpha.is_linked else "OPAQUE" if alpha.default_value >= 1.0 else "CLEAR"
    lit = Finish(base, texture=texture, textured_base=texture is not None, opacity=opacity)
    glow = _glow(inputs["Emission Color"], inputs["Emission Strength"].default_value, fallback)
    return _blend(lit, 1.0, glow, 1.0)


def _glow(socket: Any, strength: float, fallback: Colour) -> Finish:
    colour, texture = _colour(socket, fallback)
    texture = texture if strength else None
    emission = _sum(colour, strength, BLACK, 0.0)
    return Finish(BLACK, emission, texture, textured_emission=texture is not None)


def _blend(a: Finish, a_share: float, b: Finish, b_share: float) -> Finish:
    return Finish(
        _sum(a.base, a_share, b.base, b_share),
        _sum(a.emission, a_share, b.emission, b_share),
        a.texture or b.texture,
        a.textured_base or b.textured_base,
        a.textured_emission or b.textured_emission,
        a.opacity if a.opacity == b.opacity else "UNKNOWN",
    )


def _colour(socket: Any, fallback: Colour) -> tuple[Colour, Texture | None]:
    node = _source(socket)
    if node is None:
        return _rgb(socket.default_value), None
    if node.type == "RGB":
        return _rgb(node.outputs[0].default_value), None
    if node.type == "TEX_IMAGE" and node.image is not None and all(node.image.original.size):
        return _WHITE, _texture(node)
    return fallback, None


def _texture(node: Any) -> Texture:
    mapping = _source(node.inputs["Vector"])
    if mapping is None or mapping.type != "MAPPING":
        return Texture(node.image.original)
    location, rotation, scale = (mapping.inputs[i].default_value for i in (1, 2, 3))
    matrix = Matrix.LocRotScale(location, Euler(rotation), scale)
    if mapping.vector_type == "TEXTURE":
        matrix = matrix.inverted_safe()
    u, v = ((matrix[i][0], matrix[i][1], matrix[i][3]) for i in (0, 1))
    return Texture(node.image.original, u, v)


def _source(socket: Any) -> Any:
    """The node that feeds a socket, past reroutes; None if there is none."""
    while True:
        link = next((link for link in socket.links if link.is_valid and not link.is_muted), None)
        if link is None or link.from_node.type != "REROUTE":
            return link and link.from_node
        socket = link.from_node.inputs[0]


def _rgb(value: Any) -> Colour:
    return value[0], value[1], value[2]


def _sum(a: Colour, x: float, b: Colour, y: float) -> Colour:
    return a[0] * x + b[0] * y, a[1] * x + b[1] * y, a[2] * x + b[2] * y
