"""A coloured border around a portal: a child object that takes its shape from it."""

from collections.abc import Sequence
from typing import Any

import bpy
from bpy.types import Material, Object

from ... import arguments
from ...blender import compat, units
from ...blender.convert import to_array
from ...settings import properties
from .. import build
from . import reading
from .node_groups import GeometryBuilder, Group

#: In metres.
WIDTH = 0.08
_OUTWARD = "gothrough_outward"
#: As shares of its width: how far it stands out, and how much of it is inside the outline. That
#: lip keeps it in sight in a doorway, and out of the plane of the jambs.
_DEPTH, _LIP = 0.3, 0.25
#: How far it sinks into the wall. A face in the plane would flicker where a view is clipped.
_SUNK = 0.025


def _write(g: GeometryBuilder) -> Any:
    outline, front = g.portal()
    width, normal = g.given["Width"], g.on("FACE", g.call("InputNormal"))
    sunk = g.shifted(outline, g.scaled(front, g.math("MULTIPLY", width, -_SUNK)))
    raised = g.extruded(sunk, g.scaled(front, g.math("MULTIPLY", width, _DEPTH + _SUNK)))
    ribbon = g.split(raised["Mesh"], raised["Side"])[0]
    mitre = g.scaled(normal, g.math("DIVIDE", width, g.dot(normal, normal)))
    ribbon, outward = g.stored(ribbon, _OUTWARD, mitre, "POINT", "FLOAT_VECTOR")
    # Along a level sill there is no lip to trip over: there it stays just under the floor.
    is_sill = g.on("FACE", g.math("LESS_THAN", g.height(normal), -0.9999), "FLOAT")
    drop = g.math("MULTIPLY", g.height(outward), _LIP + _SUNK / 2.0)
    drop = g.math("MULTIPLY", drop, g.math("GREATER_THAN", is_sill, 0.0))
    inner = g.shifted(ribbon, g.vector("ADD", g.scaled(outward, -_LIP), g.scaled((0, 0, 1), drop)))
    band = g.extruded(inner, g.scaled(front, 0.0))
    solid = g.join(g.shifted(band["Mesh"], outward, band["Top"]), g.call("FlipFaces", inner))
    solid = g.node("SetShadeSmooth", {0: g.without(solid, _OUTWARD), "Shade Smooth": False})[0]
    painted = g.node("SetMaterial", {0: solid, "Material": g.given["Material"]})[0]
    return g.in_object(painted, g.owner())


BORDER = Group(
    "GoThrough Rim",
    {"Width": ("Float", "How broad the rim is"), "Material": ("Material", "The rim's material")},
    _write,
)


def set_rim(
    portal: Object, color: Sequence[float] | None, width: float | None = None
) -> Object | None:
    """Give a portal a border in a scene-linear colour, and give that object. None removes it.

    The rim follows the portal's place and outline. A double-sided doorway gets one on each side.
    """
    sides = reading.sides(reading.editable_portal("portal", portal))
    if color is None:
        for rim in filter(None, map(rim_of, sides)):
            remove(rim)
        return None
    red, green, blue = (
        arguments.number("color", c, 0.0, 1.0) for c in arguments.vector("color", color)
    )
    if width is not None:
        width = arguments.number("width", width, 1e-4, build.LARGEST_PORTAL)
    material = next(filter(None, map(_material, sides)), None)
    # The material of a duplicated rim is also its original's.
    if material is None or material.library or material.users > len(sides):
        material = build.new_material("Rim", (red, green, blue), glow=0.5)
    _paint(material, (red, green, blue, 1.0))
    for side in sides:
        modifier = BORDER.on(rim_of(side) or _add(side))[0][0]
        compat.set_input(modifier, "Material", material)
        if width is not None:
            compat.set_input(modifier, "Width", width)
    return rim_of(sides[0])


def rim_of(portal: Object) -> Object | None:
    ours = (c for c in portal.children if c.users_collection)
    return next((c for c in ours if any(p == portal for _, p in BORDER.on(c))), None)


def look_of(portal: Object) -> tuple[tuple[float, ...], float] | None:
    """The colour and width of a portal's rim."""
    rim, material = rim_of(portal), _material(portal)
    if rim is None:
        return None
    colour = tuple(to_array(material.diffuse_color)[:3].tolist()) if material else (0.8, 0.8, 0.8)
    return colour, compat.get_input(BORDER.on(rim)[0][0], "Width")


def remove(rim: Object) -> None:
    owned = [rim.data, *(compat.get_input(m, "Material") for m, _ in BORDER.on(rim))]
    bpy.data.objects.remove(rim)
    bpy.data.batch_remove([block for block in owned if block is not None and not block.users])


def _material(portal: Object) -> Material | None:
    rim = rim_of(portal)
    return rim and compat.get_input(BORDER.on(rim)[0][0], "Material")


def _add(portal: Object) -> Object:
    rim = bpy.data.objects.new(f"{portal.name} Rim", bpy.data.meshes.new("Rim"))
    for collection in portal.users_collection:
        collection.objects.link(rim)
    rim.parent, rim.hide_select = portal, True
    properties.door(portal).rim = rim
    compat.set_input(BORDER.add_to(rim, portal), "Width", WIDTH * units.metre())
    return rim


def _paint(material: Any, colour: tuple[float, ...]) -> None:
    material.diffuse_color = colour
    for node in compat.ensure_node_tree(material).nodes:
        if node.type == "BSDF_PRINCIPLED":
            for name in ("Base Color", "Emission Color"):
                node.inputs[name].default_value = colour
