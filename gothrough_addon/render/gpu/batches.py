"""Meshes on the GPU. Each lives for as long as its record does."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from gpu.types import GPUBatch, GPUIndexBuf, GPUVertBuf, GPUVertFormat

from ...core.geometry import clusters
from ...core.geometry.maps import Array
from ...core.geometry.meshes import Mesh
from ...core.shading.graph import VertexAttribute
from ...sync import vertex_attributes
from ...sync.records import ShadedInstance

Attributes = tuple[VertexAttribute, ...]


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

    @cached_property
    def runs(self) -> Array:
        """As `clusters.runs` gives them, in the mesh's own coordinates."""
        return clusters.runs(*self._arrays)


@dataclass(frozen=True)
class _NodeInputs:
    """A mesh's attributes for some materials, and its batch for each slot that has used them."""

    stamp: bytes
    vertices: GPUVertBuf
    batches: dict[int, GPUBatch] = field(default_factory=dict)


class Batches:
    """The vertex and index buffers of each mesh."""

    def __init__(self) -> None:
        #: How many triangles have ever been sent to the GPU.
        self.uploaded = 0
        self._parts: WeakKeyDictionary[Mesh, list[Submesh]] = WeakKeyDictionary()
        self._inputs: WeakKeyDictionary[Mesh, dict[object, _NodeInputs]] = WeakKeyDictionary()

    def parts(self, mesh: Mesh) -> list[Submesh]:
        found = self._parts.get(mesh)
        if found is None:
            found = self._parts[mesh] = _upload(mesh) if len(mesh.triangles) else []
            self.uploaded += len(mesh.triangles)
        return found

    def with_inputs(
        self, mesh: Mesh, part: Submesh, instance: ShadedInstance, wanted: Attributes
    ) -> GPUBatch:
        """A part of an instance's mesh, with the attributes that a node material wants."""
        stamp = b""
        if own := any(each.kind == "OBJECT" for each in wanted):
            stamp = np.array(vertex_attributes.of_object(instance)).tobytes()
        known, key = self._inputs.setdefault(mesh, {}), (wanted, own and instance.owner)
        if key not in known or known[key].stamp != stamp:
            known[key] = _NodeInputs(stamp, node_inputs([instance], wanted))
        batches = known[key].batches
        if part.slot not in batches:
            batches[part.slot] = GPUBatch(type="TRIS", buf=part.vertices, elem=part.indices)
            batches[part.slot].vertbuf_add(known[key].vertices)
        return batches[part.slot]

    def clear(self) -> None:
        self._parts.clear()
        self._inputs.clear()


def node_inputs(instances: Sequence[ShadedInstance], wanted: Attributes) -> GPUVertBuf:
    """For the corners of each instance in turn."""
    columns = ([vertex_attributes.at_corners(item, each) for item in instances] for each in wanted)
    return vertex_buffer(**{f"input{n}": np.concatenate(own) for n, own in enumerate(columns)})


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
    own = {"position": mesh.positions, "normal": mesh.normals}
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
