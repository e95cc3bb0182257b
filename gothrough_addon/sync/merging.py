"""Joining a crowd of small instances into a few meshes, so that a level has few records."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..core.geometry import maps
from ..core.geometry.joining import join
from ..core.geometry.meshes import LazyMesh
from .records import ShadedInstance
from .vertex_attributes import at_corners

#: Fewer copies than this stay apart.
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
            result += map(_join, _neighbourhoods(group, _CHUNK // max(triangles, 1)))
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
    first, origin = group[0], group[0].to_world[:3, 3]
    wanted = {a for each in first.materials if each.program for a in each.program.attributes}
    attributes = {a: np.concatenate([at_corners(item, a) for item in group]) for a in wanted}
    mesh = replace(join(group, origin)[0], attributes=attributes)
    low, high = maps.array(mesh.positions.min(axis=0)), maps.array(mesh.positions.max(axis=0))
    shape = LazyMesh(low, high, first.shape.faces * len(group), lambda: mesh)
    return replace(first, shape=shape, to_world=maps.translation(origin))
