"""Spray, laser beams and portal rings as objects whose faces come and go with a clock."""

from typing import Any

import bpy
import numpy as np
from bpy.types import ID, Object

from ...blender.nodes import NodeBuilder, new_geometry_tree
from ...edit.build import new_material
from .storage import RecordedMarks

_NEVER = 1e9


def build(marks: RecordedMarks) -> tuple[Object, list[ID], Any]:
    """An object in no collection, all the new datablocks, and the socket that takes the time."""
    mesh: Any = bpy.data.meshes.new(marks.name)
    corners = marks.faces.reshape(-1, 3)
    rows = np.arange(len(corners)).reshape(len(marks.faces), -1)
    mesh.from_pydata(corners.tolist(), [], rows.tolist())
    for name, times in zip(("from", "until"), np.minimum(marks.spans, _NEVER).T, strict=True):
        values = mesh.attributes.new(name, "FLOAT", "FACE").data
        values.foreach_set("value", times.astype(np.float32))
    material = new_material(marks.name, marks.colour, marks.glow)
    mesh.materials.append(material)

    obj: Any = bpy.data.objects.new(marks.name, mesh)
    obj.visible_shadow, obj.hide_select = False, True
    tree, clock = _timed_faces(marks.name)
    obj.modifiers.new("In Their Time", "NODES").node_group = tree
    return obj, [obj, mesh, material, tree], clock


def _timed_faces(name: str) -> tuple[ID, Any]:
    tree = new_geometry_tree(name)
    graph = NodeBuilder(tree)
    clock = graph.call("ShaderNodeValue", label="Seconds")
    came, went = (
        graph.math(test, clock, graph.call("InputNamedAttribute", end))
        for end, test in (("from", "LESS_THAN"), ("until", "GREATER_THAN"))
    )
    absent = graph.math("MAXIMUM", came, went)
    kept = graph.call("DeleteGeometry", graph.call("NodeGroupInput"), absent, domain="FACE")
    graph.node("NodeGroupOutput", {0: kept})
    return tree, clock
