"""Following shader nodes as far as the `fast` renderer can."""

from dataclasses import replace
from typing import Any

from bpy.types import Material

from .. import compat
from . import sockets
from .convert import to_array
from .records import BLACK, Cover, Finish, Paint
from .sockets import feed, rgb

_LIT = {"BSDF_DIFFUSE", "BSDF_GLOSSY", "BSDF_ANISOTROPIC", "BSDF_TOON", "SUBSURFACE_SCATTERING"}
#: The alpha of glass, which we do not bend light through.
_GLASS = 0.2
_NOTHING = Cover(0.0)


def read_material(material: Material | None) -> Finish:
    """What cannot be followed takes the material's viewport colour and alpha."""
    if material is None:
        return Finish()
    colour, alpha = rgb(material.diffuse_color), float(to_array(material.diffuse_color)[3])
    fallback = Finish(Paint(colour), cover=Cover(alpha), opacity="UNKNOWN")
    tree = compat.node_tree(material)
    finish = replace(fallback, opacity="OPAQUE")
    if tree is not None:
        socket = surface_of(tree)
        finish = _shader(socket, fallback, 0) if socket else fallback
    if finish.opacity == "OPAQUE" and not (alpha >= 1.0 and finish.cover.is_full):
        finish = replace(finish, opacity="UNKNOWN")
    return replace(finish, one_sided=material.use_backface_culling, fallback=colour)


def surface_of(tree: Any) -> Any:
    output = tree.get_output_node("EEVEE") or tree.get_output_node("CYCLES")
    return output and output.inputs["Surface"]


def _shader(socket: Any, fallback: Finish, depth: int) -> Finish:
    source = feed(socket)
    if source is None or depth > sockets.DEEPEST:
        return fallback
    if source.type == "RGBA":
        glow = sockets.follow_colour(socket)
        return Finish(Paint(BLACK), glow) if glow else fallback
    kind, inputs = source.node.type, source.node.inputs
    if kind == "BSDF_PRINCIPLED":
        return _principled(inputs, fallback)
    if kind in _LIT:
        return Finish(_paint(inputs["Color"], fallback))
    if kind in {"EMISSION", "BACKGROUND"}:
        return Finish(Paint(BLACK), _glow(inputs["Color"], inputs["Strength"], fallback))
    if kind in {"BSDF_GLASS", "BSDF_REFRACTION"}:
        return Finish(_paint(inputs["Color"], fallback), cover=Cover(_GLASS), opacity="UNKNOWN")
    if kind == "BSDF_TRANSPARENT":
        return Finish(Paint(BLACK), cover=_NOTHING, opacity="CLEAR")
    if kind in {"MIX_SHADER", "ADD_SHADER"}:
        first, second = (_shader(inputs[i], fallback, depth + 1) for i in (-2, -1))
        if kind == "MIX_SHADER":
            return _mix(first, second, sockets.follow_alpha(inputs[0]), fallback)
        if _NOTHING in (first.cover, second.cover):
            return _mix(first, second, Cover(0.5), fallback)
        return _sum(first, 1.0, second, 1.0)
    return fallback


def _principled(inputs: Any, fallback: Finish) -> Finish:
    cover = sockets.follow_alpha(inputs["Alpha"])
    opacity = "UNKNOWN" if not cover or cover.varies else "OPAQUE" if cover.is_full else "CLEAR"
    cover = cover or fallback.cover
    through = inputs["Transmission Weight"]
    if feed(through) is None:
        cover = sockets.product(cover, Cover(1.0 - (1.0 - _GLASS) * through.default_value)) or cover
    glow = _glow(inputs["Emission Color"], inputs["Emission Strength"], fallback)
    return Finish(_paint(inputs["Base Color"], fallback), glow, cover, opacity)


def _paint(socket: Any, fallback: Finish) -> Paint:
    return sockets.follow_colour(socket) or fallback.base


def _glow(colour: Any, strength: Any, fallback: Finish) -> Paint:
    return _add(_paint(colour, fallback), strength.default_value, Paint(BLACK), 0.0)


def _mix(a: Finish, b: Finish, factor: Cover | None, fallback: Finish) -> Finish:
    if _NOTHING in (a.cover, b.cover):
        solid = b if a.cover == _NOTHING else a
        share = factor and (factor if solid is b else sockets.inverse(factor))
        cover = sockets.product(solid.cover, share or fallback.cover) or solid.cover
        return replace(solid, cover=cover, opacity="UNKNOWN")
    share = min(max(factor.share, 0.0), 1.0) if factor and not factor.varies else 0.5
    return _sum(a, 1.0 - share, b, share)


def _sum(a: Finish, x: float, b: Finish, y: float) -> Finish:
    cover = a.cover if a.cover.varies else b.cover
    if not cover.varies and a.cover != b.cover:
        cover = Cover((a.cover.share * x + b.cover.share * y) / (x + y))
    opacity = a.opacity if a.opacity == b.opacity else "UNKNOWN"
    return Finish(_add(a.base, x, b.base, y), _add(a.emission, x, b.emission, y), cover, opacity)


def _add(a: Paint, x: float, b: Paint, y: float) -> Paint:
    """The sum has the image and the colour attribute of the brighter one."""
    colour = rgb([p * x + q * y for p, q in zip(a.colour, b.colour, strict=True)])
    brighter = a if sum(a.colour) * x >= sum(b.colour) * y else b
    return replace(brighter, colour=colour) if any(colour) else Paint(BLACK)
