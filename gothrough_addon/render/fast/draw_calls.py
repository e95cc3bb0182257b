"""Draw calls: an instance's triangles and materials, ready to send."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from gpu.types import GPUBatch, GPUIndexBuf, GPUTexture, GPUVertBuf

from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.geometry.meshes import Mesh
from ...sync.records import WHITE, Material, ShadedInstance
from ..gpu.batches import Batches, attributes_of, vertex_buffer
from .baked_light import BakedLighting, GpuLight
from .gpu_materials import GpuMaterial, NodeShaders

#: Editing the material of a mesh with more triangles must not send the mesh again.
_MOST_PAINTED = 5000


@dataclass(frozen=True, slots=True, eq=False)
class DrawCall:
    """Triangles with one material, and the matrix that places them."""

    batch: GPUBatch
    triangles: int
    gpu_material: GpuMaterial
    to_world: list[float]
    mirrored: bool
    casts_shadow: bool
    #: The middle of its bounds, with a fourth coordinate of one.
    centre: Array
    #: With a texture of their matrices, it is drawn this many times in one call.
    copies: int = 1
    matrices: GPUTexture | None = None
    light: GpuLight | None = None


#: A call, and the first and the number of those of its triangles that are to be drawn.
Draw = tuple[DrawCall, int, int]


def whole(calls: Iterable[DrawCall]) -> list[Draw]:
    return [(call, 0, call.triangles) for call in calls]


class DrawCalls:
    """Owns the GPU copies of the scene."""

    def __init__(self) -> None:
        self.batches = Batches()
        self.baked = BakedLighting()
        self.nodes = NodeShaders()
        self._calls: WeakKeyDictionary[ShadedInstance, list[DrawCall]] = WeakKeyDictionary()
        self._gpu_materials: WeakKeyDictionary[Material, GpuMaterial] = WeakKeyDictionary()
        self._painted: dict[tuple[bool, bool], GpuMaterial] = {}
        self._paints: WeakKeyDictionary[Mesh, tuple[object, GPUBatch]] = WeakKeyDictionary()

    def clear(self) -> None:
        self.batches.clear()
        self.baked.clear()
        self.nodes.clear()
        self._calls.clear()
        self._gpu_materials.clear()
        self._painted.clear()
        self._paints.clear()

    def carried(self, instances: Iterable[ShadedInstance], shift: Array) -> list[DrawCall]:
        """For meshes that move, shifted by a map. A small one of plain colours is one call."""
        if shift is not maps.IDENTITY:
            return [call for instance in instances for call in self._carry(instance, shift)]
        calls: list[DrawCall] = []
        for instance in instances:
            known = self._calls.get(instance)
            if known is None:
                known = self._calls[instance] = self._carry(instance, shift)
            calls += known
        return calls

    def gpu_material(self, material: Material) -> GpuMaterial:
        if (found := self._gpu_materials.get(material)) is None:
            found = self._gpu_materials[material] = GpuMaterial(material)
        return found

    def painted(self, one_sided: bool, is_glossy: bool) -> GpuMaterial:
        """What stands for all plain materials, whose colours are in the vertices."""
        if (one_sided, is_glossy) not in self._painted:
            white = Material(WHITE, one_sided=one_sided, is_glossy=is_glossy)
            self._painted[one_sided, is_glossy] = GpuMaterial(white, "PAINTED")
        return self._painted[one_sided, is_glossy]

    def _carry(self, instance: ShadedInstance, shift: Array) -> list[DrawCall]:
        mesh, materials = instance.drawn_alone, instance.materials
        known = self._paints.get(mesh)
        if known is None or known[0] != materials:
            sides = {material.one_sided for material in materials}
            is_small = 0 < len(mesh.triangles) <= _MOST_PAINTED and len(sides) == 1
            # Objects that share a mesh may differ in their materials.
            if known is not None or not (is_small and all(each.is_plain for each in materials)):
                return self.of(instance, shift)
            slots = np.minimum(mesh.slots, len(materials) - 1)
            indices = GPUIndexBuf(type="TRIS", seq=mesh.triangles)  # pyright: ignore
            batch = GPUBatch(
                type="TRIS", buf=painted_vertices(mesh, materials, slots), elem=indices
            )
            known = self._paints[mesh] = materials, batch
            self.batches.uploaded += len(mesh.triangles)
        material = self.painted(materials[0].one_sided, any(m.is_glossy for m in materials))
        placing, light = _placing(instance, shift), self.baked.of(instance.light)
        return [DrawCall(known[1], len(mesh.triangles), material, *placing, light=light)]

    def of(self, instance: ShadedInstance, shift: Array = maps.IDENTITY) -> list[DrawCall]:
        """One for each of its mesh's submeshes."""
        mesh, placing, calls = instance.drawn_alone, _placing(instance, shift), []
        light = self.baked.of(instance.light)
        for part in self.batches.parts(mesh):
            material = instance.materials[min(part.slot, len(instance.materials) - 1)]
            gpu_material = self.gpu_material(material)
            batch = part.batch
            if gpu_material.attributes:
                batch = self.batches.with_inputs(mesh, part, instance, gpu_material.attributes)
            calls.append(DrawCall(batch, part.triangles, gpu_material, *placing, light=light))
        return calls


def _placing(instance: ShadedInstance, shift: Array) -> tuple[list[float], bool, bool, Array]:
    to_world, corners = shift @ instance.to_world, instance.shape.corners
    centre = to_world[:, :3] @ ((corners[0] + corners[7]) / 2.0) + to_world[:, 3]
    return to_world.T.ravel().tolist(), is_mirrored(to_world), instance.casts_shadow, centre


def painted_vertices(mesh: Mesh, materials: Sequence[Material], numbers: Any) -> GPUVertBuf:
    """With each corner's colours. `numbers` has the material of each triangle."""
    tables: Any = {
        "matte": [each.base for each in materials],
        "glow": [m.emission for m in materials],
    }
    if any(each.is_glossy for each in materials):
        tables["gloss"] = [
            (*m.specular, m.roughness) if m.is_glossy else (0,) * 4 for m in materials
        ]
    own = np.zeros(len(mesh.positions), np.intp)
    own[mesh.triangles] = numbers[:, None]
    colours = {name: np.array(table, np.float32)[own] for name, table in tables.items()}
    return vertex_buffer(**attributes_of(mesh), **colours)


def is_mirrored(matrix: Array) -> bool:
    (a, b, c), (d, e, f), (g, h, i) = matrix[:3, :3].tolist()
    return a * (e * i - f * h) + b * (f * g - d * i) + c * (d * h - e * g) < 0.0
