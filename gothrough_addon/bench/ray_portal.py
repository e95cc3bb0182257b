"""The baseline of Cycles' own Ray Portal, set up as favourably as we know how."""

import time
from typing import Any

import bpy
from bpy.types import Object

from ..blender import compat
from ..blender.nodes import NodeBuilder
from ..edit.build import new_material
from .frames import Size
from .worlds import LENGTH


def set_up(portal: Object, size: Size, depth: int) -> None:
    """Make the deep corridor's far end send rays back to its start: one sample, direct light."""
    material = new_material("Ray Portal", (0.0, 0.0, 0.0))
    tree = compat.ensure_node_tree(material)
    nodes = NodeBuilder(tree)
    start = nodes.vector("ADD", nodes.output("ShaderNodeNewGeometry"), (0.0, 0.001 - LENGTH, 0.0))
    bsdf = nodes.output("ShaderNodeBsdfRayPortal", {"Position": start})
    tree.links.new(bsdf, tree.get_output_node("CYCLES").inputs["Surface"])
    mesh: Any = portal.data
    mesh.materials.append(material)
    portal.hide_render = False

    scene: Any = bpy.context.scene
    scene.render.engine, scene.render.use_persistent_data = "CYCLES", True
    scene.render.resolution_x, scene.render.resolution_y = size
    scene.render.use_compositing = scene.render.use_sequencer = False
    cycles = scene.cycles
    cycles.samples, cycles.use_denoising, cycles.use_adaptive_sampling = 1, False, False
    cycles.max_bounces, cycles.transparent_max_bounces = 0, depth + 1


def time_frame() -> float:
    started = time.perf_counter()
    bpy.ops.render.render()
    return 1e3 * (time.perf_counter() - started)
