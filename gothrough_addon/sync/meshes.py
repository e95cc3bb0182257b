"""Reading Blender meshes."""

import hashlib
from dataclasses import replace
from typing import Any
from weakref import WeakValueDictionary

import bpy
import numpy as np
from bpy.types import Object
from numpy.typing import NDArray

from ..arguments import FURTHEST
from ..blender.convert import bound_box, gather, to_array
from ..core.geometry.meshes import LazyMesh, Mesh

# Blender reports many changes that leave the triangles as they were. Equal meshes are one
# object, so whatever is cached for them on the GPU stays.
_known: WeakValueDictionary[bytes, Mesh] = WeakValueDictionary()


def read(data: bpy.types.Mesh) -> Mesh:
    corners = len(data.loops)
    vertices = gather(data.loops, "vertex_index", np.int32)
    layer = next((layer for layer in data.uv_layers if layer.active_render), None)
    data.calc_loop_triangles()
    arrays = (
        gather(data.vertices, "co", np.float32, 3)[vertices],
        gather(data.corner_normals, "vector", np.float32, 3),
        gather(layer.uv, "vector", np.float32, 2) if layer else np.zeros((corners, 2), np.float32),
        gather(data.loop_triangles, "loops", np.int32, 3),
        gather(data.loop_triangles, "material_index", np.int32),
    )
    colours = _colours(data, vertices)
    digest = hashlib.sha1(repr(list(colours)).encode(), usedforsecurity=False)
    for values in (*arrays, *colours.values()):
        digest.update(values.tobytes())
    return _known.setdefault(digest.digest(), _finite(Mesh(*arrays, colours)))


def _finite(mesh: Mesh) -> Mesh:
    """Without the triangles that have a corner which is not a number, or is past the limit."""
    if np.abs(mesh.positions).max(initial=0.0) <= FURTHEST:
        return mesh
    sound: Any = (np.abs(mesh.positions) <= FURTHEST).all(axis=1)
    kept = sound[mesh.triangles].all(axis=1)
    somewhere = mesh.positions[sound.argmax()] if sound.any() else np.zeros(3, np.float32)
    return replace(
        _only(mesh, kept),
        positions=np.where(sound[:, None], mesh.positions, somewhere),
        normals=np.nan_to_num(mesh.normals),
        lost=int((~kept).sum()),
    )


def _only(mesh: Mesh, rows: NDArray[np.bool_] | Any) -> Mesh:
    return replace(mesh, triangles=mesh.triangles[rows], slots=mesh.slots[rows])


def without_slots(shape: LazyMesh, dropped: tuple[bool, ...]) -> LazyMesh:
    """A shape without the faces of some material slots."""

    def read_mesh() -> Mesh:
        slots = np.minimum(shape.mesh.slots, len(dropped) - 1)
        return _only(shape.mesh, ~np.array(dropped)[slots])

    return LazyMesh(shape.corners[0], shape.corners[-1], shape.faces, read_mesh)


def _colours(data: Any, vertices: NDArray[np.int32]) -> dict[str, NDArray[np.float32]]:
    found = {}
    for layer in data.color_attributes:
        values = gather(layer.data, "color", np.float32, 4)
        if len(values):
            found[layer.name] = values[vertices] if layer.domain == "POINT" else values
    if found:
        default = found.get(data.color_attributes.default_color_name)
        found[""] = next(iter(found.values())) if default is None else default
    return found


def shape_now(data: bpy.types.Mesh) -> LazyMesh | None:
    """The shape of a mesh that will be gone before anybody asks for it."""
    mesh = read(data)
    if not (len(mesh.triangles) or mesh.lost):
        return None
    low, high = to_array(mesh.positions.min(axis=0)), to_array(mesh.positions.max(axis=0))
    return LazyMesh(low, high, len(data.polygons), lambda: mesh)


def is_bare(obj: Object) -> bool:
    """Whether a mesh object shows its datablock unchanged."""
    data = obj.data
    return (
        isinstance(data, bpy.types.Mesh)
        and not (obj.modifiers or data.shape_keys or data.is_editmode)
        and obj.parent_type not in {"ARMATURE", "LATTICE"}
    )


def shape_later(obj: Object, evaluated: Object, replaces: LazyMesh | None) -> LazyMesh:
    """The shape of a mesh object, whose triangles are read only if they come to be needed."""
    box = bound_box(evaluated)
    bare = obj.data if is_bare(obj) else None
    kept = [replaces.cached_mesh if replaces else None]

    def read_mesh() -> Mesh:
        if isinstance(bare, bpy.types.Mesh):
            mesh = read(bare)
        else:
            current = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
            try:
                mesh = read(current.to_mesh())  # pyright: ignore[reportArgumentType]
            finally:
                current.to_mesh_clear()
        kept.clear()
        return mesh

    if not np.abs(box).max() <= FURTHEST:
        box = to_array(read_mesh().positions)
    # In Edit Mode the evaluated mesh has no faces of its own to count.
    counts = (len(data.polygons) for data in (obj.data, evaluated.data))  # pyright: ignore
    return LazyMesh(box.min(axis=0), box.max(axis=0), max(counts), read_mesh)
