"""Joining a crowd of small instances into a few meshes, since each draw call costs Python time."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..core.geometry import maps
from ..core.geometry.meshes import LazyMesh, Mesh
from .records import ShadedInstance

#: Fewer copies than this are drawn one by one.
_CROWD = 32
#: Only meshes this small are copied out; for larger ones the call is not what costs.
_SMALL = 400
#: Triangles in one joined mesh: few enough that culling still leaves most of a field out.
_CHUNK = 8192


def merged(instances: list[ShadedInstance]) -> list[ShadedInstance]:
    """The same picture in fewer instances. They must move only together."""
    groups: dict[object, list[ShadedInstance]] = {}
    for instance in instances:
        key = (
            instance.shape,
            instance.opaque,
            instance.casts_shadow,
            tuple(map(id, instance.materials)),
        )
        groups.setdefault(key, []).append(instance)
    result: list[ShadedInstance] = []
    for group in groups.values():
        triangles = len(group[0].shape.mesh.triangles)
        if len(group) < _CROWD or triangles > _SMALL:
            result += group
        else:
            result += map(_join, _neighbourhoods(group, _CHUNK // triangles))
    return result


def _neighbourhoods(group: list[ShadedInstance], most: int) -> Iterator[list[ShadedInstance]]:
    if len(group) <= most:
        yield group
        return
    places = maps.array([instance.to_world[:3, 3] for instance in group])
    order = np.argsort(places[:, np.ptp(places, axis=0).argmax()], kind="stable")
    for half in np.array_split(order, 2):
        yield from _neighbourhoods([group[i] for i in half], most)


def _join(group: list[ShadedInstance]) -> ShadedInstance:
    first, count = group[0], len(group)
    source, origin = first.shape.mesh, first.to_world[:3, 3]
    matrices = maps.array([instance.to_world for instance in group])
    axes = matrices[:, :3, :3].transpose(0, 2, 1)
    positions = source.positions @ axes + (matrices[:, None, :3, 3] - origin)
    cofactors = maps.cofactors(axes)

    # A mirrored copy is wound the other way, so that its outside stays its front.
    mirrored = (np.linalg.det(matrices) < 0.0)[:, None, None]
    normals = source.normals @ np.where(mirrored, -cofactors, cofactors)
    triangles = np.where(mirrored, source.triangles[:, ::-1], source.triangles)
    triangles = triangles + np.arange(count)[:, None, None] * len(source.positions)

    mesh = Mesh(
        positions.reshape(-1, 3).astype(np.float32),
        normals.reshape(-1, 3).astype(np.float32),
        np.tile(source.uvs, (count, 1)),
        triangles.reshape(-1, 3).astype(np.int32),
        np.tile(source.slots, count),
        {name: np.tile(values, (count, 1)) for name, values in source.colours.items()},
    )
    low, high = positions.min(axis=(0, 1)), positions.max(axis=(0, 1))
    shape = LazyMesh(low, high, first.shape.faces * count, lambda: mesh)
    return replace(first, shape=shape, to_world=maps.translation(origin))
