"""Meshes on the GPU. Each lives for as long as its record does."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from gpu.types import GPUBatch, GPUIndexBuf, GPUVertBuf, GPUVertFormat

from ...core.geometry import clusters
from ...core.geometry.maps import Array
from ...core.geometry.meshes import Mesh
from ...sync.records import Colour


@dataclass(frozen=True, eq=False)
class Submesh:
    """The triangles of a mesh that share a material slot."""

    slot: int
    batch: GPUBatch
    triangles: int
    vertices: GPUVertBuf
    indices: GPUIndexBuf
    #: For `runs`. The mesh itself would keep its own entry alive.
    _arrays: tuple[Any, Any]
    _tinted: dict[object, GPUBatch] = field(default_factory=dict)

    @cached_property
    def runs(self) -> Array:
        """As `clusters.runs` gives them, in the mesh's own coordinates."""
        return clusters.runs(*self._arrays)

    def tinted(self, mesh: Mesh, layer: str, fallback: Colour) -> GPUBatch:
        """The batch with one of its mesh's colour attributes."""
        key = layer if layer in mesh.colours else fallback
        if key not in self._tinted:
            colours = mesh.colours.get(layer)
            if colours is None:
                colours = np.full((len(mesh.positions), 4), (*fallback, 1.0), np.float32)
            batch = self._tinted[key] = GPUBatch(type="TRIS", buf=self.vertices, elem=self.indices)
            batch.vertbuf_add(vertex_buffer(tint=colours))
        return self._tinted[key]


class Batches:
    """The vertex and index buffers of each mesh."""

    def __init__(self) -> None:
        #: How many triangles have ever been sent to the GPU.
        self.uploaded = 0
        self._parts: WeakKeyDictionary[Mesh, list[Submesh]] = WeakKeyDictionary()

    def parts(self, mesh: Mesh) -> list[Submesh]:
        found = self._parts.get(mesh)
        if found is None:
            found = self._parts[mesh] = _upload(mesh) if len(mesh.triangles) else []
            self.uploaded += len(mesh.triangles)
        return found

    def clear(self) -> None:
        self._parts.clear()


def bare_batch(corners: Any) -> GPUBatch:
    """Triangles with nothing but their positions."""
    return GPUBatch(type="TRIS", buf=vertex_buffer(position=corners.astype(np.float32)))


def vertex_buffer(**attributes: Any) -> GPUVertBuf:
    layout = GPUVertFormat()
    for name, values in attributes.items():
        layout.attr_add(id=name, comp_type="F32", len=values.shape[1], fetch_mode="FLOAT")
    vertices = GPUVertBuf(layout, len(next(iter(attributes.values()))))
    for name, values in attributes.items():
        vertices.attr_fill(name, values)
    return vertices


def attributes_of(mesh: Mesh) -> dict[str, Any]:
    own = {"position": mesh.positions, "normal": mesh.normals, "uv": mesh.uvs}
    return own if mesh.lightmap is None else own | {"lightmap": mesh.lightmap}


def _upload(mesh: Mesh) -> list[Submesh]:
    vertices = vertex_buffer(**attributes_of(mesh))
    parts = []
    for slot in np.unique(mesh.slots).tolist():
        triangles = mesh.triangles[mesh.slots == slot]
        indices = GPUIndexBuf(type="TRIS", seq=triangles)  # pyright: ignore[reportArgumentType]
        batch = GPUBatch(type="TRIS", buf=vertices, elem=indices)
        parts.append(
            Submesh(slot, batch, len(triangles), vertices, indices, (mesh.positions, triangles))
        )
    return parts
