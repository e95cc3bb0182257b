"""Keeping a portal's front when a negative scale is applied.

Blender shows a mirrored object's normals on the side where they were. Applying the scale leaves
the faces' winding as it is, and so turns them over. Newer versions have an option to correct that.
"""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...blender.convert import to_array
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...settings import properties
from ..placing.walls import world_matrix


def _surface(portal: Object) -> tuple[Array, Array] | None:
    """Three of the mesh's vertices, and the normal of its first face."""
    mesh: Any = portal.data
    if portal.type != "MESH" or not mesh.polygons:
        return None
    count = len(mesh.vertices)
    corners = [mesh.vertices[count * third // 3].co[:] for third in range(3)]
    return to_array(corners), to_array(mesh.polygons[0].normal)


def remember(portal: Object) -> None:
    state = properties.door(portal)
    state.to_world = to_array(world_matrix(portal)).ravel().tolist()
    state.basis = to_array(portal.matrix_basis).ravel().tolist()
    corners, normal = _surface(portal) or (np.zeros(9), np.zeros(3))
    state.corners, state.normal = corners.ravel().tolist(), normal.tolist()


def keep_front(portal: Object, is_reshaped: bool) -> None:
    """Turn a portal's faces back, if it has changed handedness and front without moving."""
    state = properties.door(portal)
    was, now = to_array(state.to_world).reshape(4, 4), to_array(world_matrix(portal))
    if not np.isfinite((was, now)).all() or np.linalg.det(was) * np.linalg.det(now) >= 0.0:
        return
    if (surface := _surface(portal)) is None:
        return
    (corners, normal), old_corners = surface, to_array(state.corners).reshape(3, 3)
    points = maps.apply(now, corners)
    rounding = 1e-4 * (np.ptp(points, axis=0).max() + 0.1 * np.abs(points).max())
    front = normal @ maps.inverse(now)[:3, :3]
    old_front = to_array(state.normal) @ maps.inverse(was)[:3, :3]
    if np.abs(points - maps.apply(was, old_corners)).max() > rounding or front @ old_front >= 0.0:
        return
    mesh: Any = portal.data
    is_same_mesh = np.array_equal(corners, old_corners)
    if is_same_mesh:
        # Mirroring it in its own plane changes the same numbers, and is meant to turn it.
        was_negative = np.linalg.det(to_array(state.basis).reshape(4, 4)) < 0.0
        if not (is_reshaped and was_negative and portal.scale[:] == (1.0, 1.0, 1.0)):
            return
    if is_same_mesh or mesh.users > 1 or mesh.library:
        # An undo would not restore a mesh that the operator itself had left as it was.
        portal.data = mesh.copy()
        if not mesh.users:
            name = mesh.name
            bpy.data.meshes.remove(mesh)
            portal.data.name = name
        mesh = portal.data
    mesh.flip_normals()
    mesh.update()
