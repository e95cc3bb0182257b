"""Reading Blender meshes."""

import hashlib
from typing import Any
from weakref import WeakValueDictionary

import bpy
import numpy as np
from bpy.types import Object
from numpy.typing import NDArray

from ..blender.convert import gather, to_array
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
    return _known.setdefault(digest.digest(), Mesh(*arrays, colours))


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
    if not len(mesh.triangles):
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
    box = to_array(evaluated.bound_box)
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

    # In Edit Mode the evaluated mesh has no faces of its own to count.
    counts = (len(data.polygons) for data in (obj.data, evaluated.data))  # pyright: ignore
    return LazyMesh(box.min(axis=0), box.max(axis=0), max(counts), read_mesh)
