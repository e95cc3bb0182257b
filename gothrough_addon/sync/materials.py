"""Following shader nodes as far as the `fast` renderer can."""

from dataclasses import replace
from typing import Any

import bpy

from ..blender import compat
from ..blender.convert import to_array
from . import shader_nodes
from .records import BLACK, AlphaInput, ColourInput, Material
from .shader_nodes import feed, rgb

_LIT = {"BSDF_DIFFUSE", "BSDF_GLOSSY", "BSDF_ANISOTROPIC", "BSDF_TOON", "SUBSURFACE_SCATTERING"}
#: The alpha of glass, which we do not bend light through.
_GLASS = 0.2
_NOTHING = AlphaInput(0.0)


def read_material(material: bpy.types.Material | None) -> Material:
    """What cannot be followed takes the material's viewport colour and alpha."""
    if material is None:
        return Material()
    colour, alpha = rgb(material.diffuse_color), float(to_array(material.diffuse_color)[3])
    fallback = Material(ColourInput(colour), alpha=AlphaInput(alpha), opacity="UNKNOWN")
    tree = compat.node_tree(material)
    read = replace(fallback, opacity="OPAQUE")
    if tree is not None:
        socket = surface_of(tree)
        read = _shader(socket, fallback, 0) if socket else fallback
        if (
            socket
            and feed(socket.node.inputs["Volume"])
            and (not feed(socket) or read.alpha == _NOTHING)
        ):
            return Material(ColourInput(BLACK), alpha=_NOTHING, opacity="CLEAR", is_volume=True)
    if read.opacity == "OPAQUE" and not (alpha >= 1.0 and read.alpha.is_full):
        read = replace(read, opacity="UNKNOWN")
    return replace(read, one_sided=material.use_backface_culling, fallback=colour)


def surface_of(tree: Any) -> Any:
    output = tree.get_output_node("EEVEE") or tree.get_output_node("CYCLES")
    return output and output.inputs["Surface"]


def _shader(socket: Any, fallback: Material, depth: int) -> Material:
    source = feed(socket)
    if source is None or depth > shader_nodes.DEEPEST:
        return fallback
    if source.type == "RGBA":
        emission = shader_nodes.follow_colour(socket)
        return Material(ColourInput(BLACK), emission) if emission else fallback
    kind, inputs = source.node.type, source.node.inputs
    if kind == "BSDF_PRINCIPLED":
        return _principled(inputs, fallback)
    if kind in _LIT:
        return Material(_colour(inputs["Color"], fallback))
    if kind in {"EMISSION", "BACKGROUND"}:
        return Material(
            ColourInput(BLACK), _emission(inputs["Color"], inputs["Strength"], fallback)
        )
    if kind in {"BSDF_GLASS", "BSDF_REFRACTION"}:
        return Material(
            _colour(inputs["Color"], fallback), alpha=AlphaInput(_GLASS), opacity="UNKNOWN"
        )
    if kind == "BSDF_TRANSPARENT":
        return Material(ColourInput(BLACK), alpha=_NOTHING, opacity="CLEAR")
    if kind in {"MIX_SHADER", "ADD_SHADER"}:
        first, second = (_shader(inputs[i], fallback, depth + 1) for i in (-2, -1))
        if kind == "MIX_SHADER":
            return _mix(first, second, shader_nodes.follow_alpha(inputs[0]), fallback)
        if _NOTHING in (first.alpha, second.alpha):
            return _mix(first, second, AlphaInput(0.5), fallback)
        return _sum(first, 1.0, second, 1.0)
    return fallback


def _principled(inputs: Any, fallback: Material) -> Material:
    alpha = shader_nodes.follow_alpha(inputs["Alpha"])
    opacity = "UNKNOWN" if not alpha or alpha.varies else "OPAQUE" if alpha.is_full else "CLEAR"
    alpha = alpha or fallback.alpha
    through = inputs["Transmission Weight"]
    if feed(through) is None:
        alpha = (
            shader_nodes.product(alpha, AlphaInput(1.0 - (1.0 - _GLASS) * through.default_value))
            or alpha
        )
    emission = _emission(inputs["Emission Color"], inputs["Emission Strength"], fallback)
    return Material(_colour(inputs["Base Color"], fallback), emission, alpha, opacity)


def _colour(socket: Any, fallback: Material) -> ColourInput:
    return shader_nodes.follow_colour(socket) or fallback.base


def _emission(colour: Any, strength: Any, fallback: Material) -> ColourInput:
    return _add(_colour(colour, fallback), strength.default_value, ColourInput(BLACK), 0.0)


def _mix(a: Material, b: Material, factor: AlphaInput | None, fallback: Material) -> Material:
    if _NOTHING in (a.alpha, b.alpha):
        solid = b if a.alpha == _NOTHING else a
        share = factor and (factor if solid is b else shader_nodes.inverse(factor))
        alpha = shader_nodes.product(solid.alpha, share or fallback.alpha) or solid.alpha
        return replace(solid, alpha=alpha, opacity="UNKNOWN")
    share = min(max(factor.share, 0.0), 1.0) if factor and not factor.varies else 0.5
    return _sum(a, 1.0 - share, b, share)


def _sum(a: Material, x: float, b: Material, y: float) -> Material:
    alpha = a.alpha if a.alpha.varies else b.alpha
    if not alpha.varies and a.alpha != b.alpha:
        alpha = AlphaInput((a.alpha.share * x + b.alpha.share * y) / (x + y))
    opacity = a.opacity if a.opacity == b.opacity else "UNKNOWN"
    return Material(_add(a.base, x, b.base, y), _add(a.emission, x, b.emission, y), alpha, opacity)


def _add(a: ColourInput, x: float, b: ColourInput, y: float) -> ColourInput:
    """The sum has the image and the colour attribute of the brighter one."""
    colour = rgb([p * x + q * y for p, q in zip(a.colour, b.colour, strict=True)])
    brighter = a if sum(a.colour) * x >= sum(b.colour) * y else b
    return replace(brighter, colour=colour) if any(colour) else ColourInput(BLACK)
