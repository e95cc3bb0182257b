"""Travellers in pieces: Geometry Nodes take each object's final geometry and cut it."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Material, Object
from mathutils import Vector

from ...blender import generated
from ...blender.convert import to_array
from ...blender.nodes import NodeBuilder
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.portals.pieces import Piece
from ...poses.clones import Clone
from . import materials, plans
from .plans import FramePlan, GeneratedData, GeneratedObject

RAY_KINDS = tuple(
    f"visible_{kind}"
    for kind in ("camera", "diffuse", "glossy", "transmission", "volume_scatter", "shadow")
)
_LOOKS = (*RAY_KINDS, "color", "pass_index", "is_holdout", "is_shadow_catcher", "lightgroup")
_HAVE_FACES = {"MESH", "CURVE", "SURFACE", "FONT", "META"}
#: How near the eye, as a share of the body's radius, a ray must start not to see the body.
_EYE = 0.05
#: By this share of the radius a cut misses the vertices on the portal, where it would fail.
_ASKEW = 3.7e-4


def has_faces(obj: Object) -> bool:
    has_own = obj.type in _HAVE_FACES or obj.instance_type == "COLLECTION"
    return has_own and generated.own_value(obj, "display_type") not in {"WIRE", "BOUNDS"}


def is_whole(clone: Clone) -> bool:
    """Whether its own objects show it rightly."""
    return clone.eye is None and len(clone.pieces) == 1 and clone.pieces[0].space.warp is None


def add_piece(
    plan: FramePlan, clone: Clone, number: int, sources: dict[Object, Array], overlap: float
) -> list[GeneratedObject]:
    """`sources` has each object's matrix. The cuts are `overlap` behind the portals."""
    piece = clone.pieces[number].in_world()
    outer, inner = plans.unsheared(piece.to_world)
    anchor = plan.add(GeneratedObject("Piece", (clone.key, number), plans.placing(outer)))
    clones = []
    for source, to_world in sources.items():
        if abs(np.linalg.det(to_world)) < 1e-18:
            continue
        cutters = []
        for rank, cut in enumerate(piece.cuts):
            values = _cutter(clone, piece, cut, to_world, overlap)
            cutters.append(
                plan.add(GeneratedObject("Knife", (source.name_full, number, rank), values))
            )
        values = plans.placing(inner)
        if clone.eye is not None:
            slack = _EYE * clone.radius * maps.greatest_scale(piece.to_world)
            values |= plans.custom(eye=(*maps.apply(maps.inverse(to_world), clone.eye), slack))
        clones.append(plan.add(_clone(source, anchor, cutters, values, clone.eye is not None)))
    return clones


def _cutter(
    clone: Clone, piece: Piece, cut: Array, to_world: Array, overlap: float
) -> plans.Values:
    """The cube that is cut away, in the object's own coordinates so that the cut moves with it."""
    plane = cut @ piece.to_world
    plane = maps.unit_plane(plane) + np.array((0, 0, 0, overlap + _ASKEW * clone.radius))
    plane = maps.unit_plane(plane @ to_world)
    to_own = maps.inverse(to_world)
    centre, half = (
        maps.apply(to_own, clone.centre),
        4.0 * clone.radius * maps.greatest_scale(to_own),
    )
    centre = centre - plane[:3] * (maps.height_above(plane, centre) + half)
    turn = Vector(plane[:3].tolist()).to_track_quat("Z", "Y").to_euler()
    return {"location": tuple(centre.tolist()), "rotation_euler": turn[:], "scale": (half,) * 3}


def _clone(
    source: Object,
    anchor: GeneratedObject,
    cutters: list[GeneratedObject],
    values: plans.Values,
    has_eye: bool,
) -> GeneratedObject:
    slots = [slot.material for slot in source.material_slots]
    looks = {name: generated.own_value(source, name) for name in _LOOKS}
    looks["color"] = tuple(to_array(looks["color"]).tolist())

    def make(store: GeneratedData) -> Object:
        obj = bpy.data.objects.new(
            "Clone", store.get("Nothing", None, lambda: bpy.data.meshes.new(""))
        )
        obj.parent = store.object(anchor)
        plans.follow(obj, source)
        for name, value in looks.items():
            setattr(obj, name, value)
        modifier: Any = obj.modifiers.new("Cut", "NODES")
        objects = [store.object(cutter) for cutter in cutters]
        modifier.node_group = store.get("Cut", key, lambda: _cut(store, source, objects, has_eye))
        return obj

    names = [material and material.name_full for material in slots]
    key = source.name_full, anchor.label, len(cutters), has_eye, names, looks
    return GeneratedObject("Clone", key, values, make, is_shown=True)


def _cut(store: GeneratedData, source: Object, cutters: list[Object], has_eye: bool) -> Any:
    tree: Any = bpy.data.node_groups.new("Cut", "GeometryNodeTree")
    tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    nodes = NodeBuilder(tree)
    geometry = nodes.node("GeometryNodeObjectInfo", {"Object": source})["Geometry"]
    slots: list[Any] = list(source.material_slots)

    def shown_as(material: Material | None) -> Material | None:
        return materials.unseen_from_within(store, material) if has_eye else material

    # The geometry brings its mesh's materials, and not those that the object puts in their place.
    index = nodes.output("GeometryNodeInputMaterialIndex")
    for number, slot in enumerate(slots or [None]):
        if has_eye or (slot and slot.link == "OBJECT"):
            chosen = nodes.math("COMPARE", index, number, 0.5)
            inputs = {
                "Geometry": geometry,
                "Selection": chosen,
                "Material": shown_as(slot and slot.material),
            }
            geometry = nodes.output("GeometryNodeSetMaterial", inputs)
    if cutters:
        geometry = nodes.output("GeometryNodeRealizeInstances", {"Geometry": geometry})
    for cutter in cutters:
        geometry = _less(nodes, geometry, cutter, shown_as(slots[0].material if slots else None))
    nodes.node("NodeGroupOutput", {0: geometry})
    return tree


def _less(nodes: NodeBuilder, geometry: Any, cutter: Object, lid: Material | None) -> Any:
    info = nodes.node("GeometryNodeObjectInfo", {"Object": cutter})
    cube = nodes.output("GeometryNodeMeshCube", {"Size": (2.0, 2.0, 2.0)})
    cube = nodes.output("GeometryNodeSetMaterial", {"Geometry": cube, "Material": lid})
    place = {"Translation": info["Location"], "Rotation": info["Rotation"], "Scale": info["Scale"]}
    cube = nodes.output("GeometryNodeTransform", {"Geometry": cube, **place})
    # The exact solver takes a second for every thousand faces.
    both = {0: geometry, 1: cube}
    boolean = nodes.node("GeometryNodeMeshBoolean", both, operation="DIFFERENCE", solver="FLOAT")
    # An open mesh has no inside, so sides of the cube may be left over. They touch its corners.
    away = nodes.vector("DISTANCE", nodes.output("GeometryNodeInputPosition"), info["Location"])
    is_corner = nodes.math(
        "GREATER_THAN", away, nodes.product(nodes.vector("LENGTH", info["Scale"]), 0.95)
    )
    inputs = {"Geometry": boolean[0], "Selection": is_corner}
    return nodes.output("GeometryNodeDeleteGeometry", inputs, domain="POINT")
