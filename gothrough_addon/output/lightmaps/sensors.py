"""Having Cycles measure the light at any points.

Each point gets a tiny white triangle that no ray can meet, and one pixel of an image that Cycles
bakes. So the user's meshes need no UV map, and their materials no image node.
"""

import itertools
import math
from collections.abc import Callable
from typing import Any

import bpy
import numpy as np
from bpy.types import Scene

from ...blender import compat
from ...blender.nodes import NodeBuilder
from ...core.geometry.maps import Array
from ...core.lightmaps.surfaces import unit_rows
from ..cycles.clone_nodes import RAY_KINDS

#: Cycles reads the whole scene again for each batch, and progress is known only between two.
_BATCHES, _LEAST_PATHS, _LARGEST_BATCH = 12, 1_000_000, 2**18
#: With less noise than the first a point gets no more rays, and with more than the second, most.
_SMOOTH, _NOISY = 0.03, 0.3
#: A sensor's corners, in its radii, and in pixels about the centre of its own.
_CORNERS = np.array([(math.cos(a), math.sin(a)) for a in np.radians((90.0, 210.0, 330.0))])


class Sensors:
    """Adds them to a scene, which is to be thrown away afterwards."""

    def __init__(self, scene: Scene, metre: float) -> None:
        self._metre = metre
        self._material: Any = bpy.data.materials.new("Sensor")
        nodes = NodeBuilder(compat.ensure_node_tree(self._material))
        nodes.tree.nodes.clear()
        white = nodes.output("ShaderNodeBsdfDiffuse", {"Color": (1.0, 1.0, 1.0, 1.0)})
        nodes.node("ShaderNodeOutputMaterial", {"Surface": white})
        self._target = nodes.tree.nodes.active = nodes.output("ShaderNodeTexImage").node

        self._object: Any = bpy.data.objects.new("Sensors", bpy.data.meshes.new("Sensors"))
        scene.collection.objects.link(self._object)
        for kind in RAY_KINDS:
            setattr(self._object, kind, kind == "visible_camera")
        self._hide_from_lamps()

    def _hide_from_lamps(self) -> None:
        """Their direct light stays live. Light linking holds through portals; a pass does not."""
        shared = bpy.data.collections.new("Unlit")
        lamps: Any = [obj for obj in bpy.data.objects if obj.type == "LIGHT"]
        for lamp in lamps:
            linking = lamp.light_linking
            receivers = linking.receiver_collection = linking.receiver_collection or shared
            if self._object.name not in receivers.objects:
                receivers.objects.link(self._object)
                receivers.collection_objects[-1].light_linking.link_state = "EXCLUDE"

    def radii(self, points: Array) -> Array:
        """Well above the rounding of float32 at each point."""
        return 5e-4 * self._metre + 4e-6 * np.abs(points).max(axis=1, keepdims=True)

    def converge(
        self,
        points: Array,
        normals: Array,
        samples: int,
        noise_of: Callable[[Array], Array],
        progress: Callable[[float], object],
    ) -> Array:
        """`measure` with a quarter of the samples, and then with more where that shows noise."""
        first = max(samples // 4, 1)
        light = self.measure(points, normals, first, lambda done: progress(0.2 * done))
        noise = noise_of(light)
        rounds = ((noise > _SMOOTH) & (noise <= _NOISY), samples), (noise > _NOISY, 4 * samples)
        paths = np.cumsum([0, *(which.sum() * count for which, count in rounds)])
        shares = itertools.pairwise(0.2 + 0.8 * paths / max(paths[-1], 1))
        for (which, count), ends in zip(rounds, shares, strict=True):
            more = self.measure(
                points[which],
                normals[which],
                count,
                lambda done, ends=ends: progress(ends[0] + (ends[1] - ends[0]) * done),
            )
            light[which] = (first * light[which] + count * more) / (first + count)
        return light

    def measure(
        self, points: Array, normals: Array, samples: int, progress: Callable[[float], object]
    ) -> Array:
        """What a white surface shows at each point."""
        light = np.zeros((len(points), 3))
        size = max(len(points) // _BATCHES + 1, _LEAST_PATHS // samples)
        size = min(size, _LARGEST_BATCH)
        cycles = getattr(bpy.context.scene, "cycles")  # noqa: B009
        # A point that is measured again must get other rays.
        cycles.samples, cycles.seed = samples, (cycles.seed + 1) % 2**16
        for first in range(0, len(points), size):
            batch = slice(first, first + size)
            light[batch] = self._bake(points[batch], normals[batch])
            progress(min((first + size) / len(points), 1.0))
        return np.nan_to_num(light, posinf=0.0).clip(0.0)

    def _bake(self, points: Array, normals: Array) -> Array:
        count, side = len(points), math.isqrt(len(points) - 1) + 1
        across = unit_rows(np.cross(normals, np.identity(3)[np.abs(normals).argmin(axis=1)]))
        axes = np.stack((across, np.cross(normals, across)), axis=1) * self.radii(points)[:, None]
        centres = np.column_stack(np.divmod(np.arange(count), side)[::-1]) + 0.5
        mesh: Any = bpy.data.meshes.new("Sensors")
        mesh.vertices.add(3 * count)
        corners = points[:, None] + _CORNERS @ axes
        mesh.vertices.foreach_set("co", corners.astype(np.float32).ravel())
        mesh.loops.add(3 * count)
        mesh.loops.foreach_set("vertex_index", np.arange(3 * count, dtype=np.int32))
        mesh.polygons.add(count)
        mesh.polygons.foreach_set("loop_start", np.arange(0, 3 * count, 3, dtype=np.int32))
        mesh.update(calc_edges=True)
        uvs = (centres[:, None] + 0.45 * _CORNERS) / side
        mesh.uv_layers.new().uv.foreach_set("vector", uvs.astype(np.float32).ravel())
        mesh.materials.append(self._material)
        old, self._object.data = self._object.data, mesh
        bpy.data.meshes.remove(old)

        image: Any = bpy.data.images.new("Sensors", side, side, float_buffer=True, is_data=True)
        self._target.image = image
        layer = bpy.context.view_layer
        layer.update()
        self._object.select_set(True)
        layer.objects.active = self._object
        with bpy.context.temp_override(selected_objects=[self._object]):
            bpy.ops.object.bake(
                type="DIFFUSE",
                pass_filter={"DIRECT", "INDIRECT"},
                margin=0,
                use_selected_to_active=False,
                target="IMAGE_TEXTURES",
                save_mode="INTERNAL",
            )
        pixels = np.empty(side * side * 4, np.float32)
        image.pixels.foreach_get(pixels)
        bpy.data.images.remove(image)
        return pixels.reshape(-1, 4)[:count, :3].astype(float)
