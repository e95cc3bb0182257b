"""Meshes on the GPU. Each lives for as long as its record does."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from gpu.types import GPUBatch, GPUIndexBuf, GPUVertBuf, GPUVertFormat

from ..space.geometry import Mesh


@dataclass(frozen=True)
class Part:
    """The triangles of a mesh that share a material slot."""

    slot: int
    batch: GPUBatch
    triangles: int


class Batches:
    def __init__(self) -> None:
        #: How many triangles have ever been sent to the GPU.
        self.uploaded = 0
        self._parts: WeakKeyDictionary[Mesh, list[Part]] = WeakKeyDictionary()

    def parts(self, mesh: Mesh) -> list[Part]:
        found = self._parts.get(mesh)
        if found is None:
            found = self._parts[mesh] = _upload(mesh) if len(mesh.triangles) else []
            self.uploaded += len(mesh.triangles)
        return found

    def clear(self) -> None:
        self._parts.clear()


def _upload(mesh: Mesh) -> list[Part]:
    attributes = {"position": mesh.positions, "normal": mesh.normals, "uv": mesh.uvs}
    layout = GPUVertFormat()
    for name, values in attributes.items():
        layout.attr_add(id=name, comp_type="F32", len=values.shape[1], fetch_mode="FLOAT")
    vertices = GPUVertBuf(layout, len(mesh.positions))
    for name, values in attributes.items():
        vertices.attr_fill(name, values)  # pyright: ignore[reportArgumentType]

    parts = []
    for slot in np.unique(mesh.slots).tolist():
        triangles = mesh.triangles[mesh.slots == slot]
        indices = GPUIndexBuf(type="TRIS", seq=triangles)  # pyright: ignore[reportArgumentType]
        parts.append(Part(slot, GPUBatch(type="TRIS", buf=vertices, elem=indices), len(triangles)))
    return parts
