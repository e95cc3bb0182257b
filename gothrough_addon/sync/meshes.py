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

#: The field of each type of attribute that a shader can read, its type and its width.
_FIELDS: dict[str, tuple[str, Any, int]] = {
    "FLOAT": ("value", np.float32, 1),
    "INT": ("value", np.int32, 1),
    "BOOLEAN": ("value", np.bool_, 1),
    "FLOAT2": ("vector", np.float32, 2),
    "FLOAT_VECTOR": ("vector", np.float32, 3),
    "FLOAT_COLOR": ("color", np.float32, 4),
    "BYTE_COLOR": ("color", np.float32, 4),
}
_BUILT_IN = {"position", "material_index", "sharp_face", "custom_normal"}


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
    attributes = _attributes(data, vertices, {layer.name: arrays[2]} if layer else {})
    space = data.texspace_location[:], data.texspace_size[:]
    digest = hashlib.sha1(repr((list(attributes), space)).encode(), usedforsecurity=False)
    for values in {id(each): each for each in (*arrays, *attributes.values())}.values():
        digest.update(values.tobytes())
    mesh = Mesh(*arrays, attributes, texture_space=space)
    return _known.setdefault(digest.digest(), _finite(mesh))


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


def _attributes(data: Any, vertices: NDArray[np.int32], known: dict[Any, Any]) -> dict[Any, Any]:
    """`known`, with the mesh's other attributes at each corner."""
    for layer in data.attributes:
        name, domain, kind = layer.name, layer.domain, layer.data_type
        if name[0] == "." or name in _BUILT_IN or name in known or kind not in _FIELDS:
            continue
        values = gather(layer.data, *_FIELDS[kind]).astype(np.float32).reshape(-1, _FIELDS[kind][2])
        if not len(values) or domain == "EDGE":
            continue
        if domain == "FACE":
            values = values.repeat(gather(data.polygons, "loop_total", np.int32), axis=0)
        known[name] = values[vertices] if domain == "POINT" else values
    if colours := data.color_attributes:
        default = known.get(colours.default_color_name, known.get(colours[0].name))
        known |= {} if default is None else {"": default}
    return known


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
