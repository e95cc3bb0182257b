"""Reading the shape of one portal."""

import numpy as np
from bpy.types import Depsgraph, Object

from ..blender.convert import gather, to_array
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.portals import opening
from ..core.portals.opening import Opening
from ..errors import UserError
from ..settings import orientation, properties

MOST_FACES = 2000


def read_surface(
    obj: Object, depsgraph: Depsgraph, outer: Array = maps.IDENTITY
) -> tuple[Array, Array, Array, Array]:
    """A mesh's matrix, and its vertices, triangles and normal in the world."""
    if obj.type != "MESH":
        raise UserError("is not a mesh")
    evaluated = obj.evaluated_get(depsgraph)
    to_world = outer @ to_array(evaluated.matrix_world)
    data = evaluated.to_mesh()
    try:
        if len(data.polygons) > MOST_FACES:
            raise UserError(f"has more than the limit of {MOST_FACES} faces")
        data.calc_loop_triangles()
        points = maps.apply(to_world, to_array(gather(data.vertices, "co", np.float32, 3)))
        triangles = points[gather(data.loop_triangles, "vertices", np.int32, 3)]
    finally:
        evaluated.to_mesh_clear()
    normal = opening.facing(triangles)
    # Blender shows a mirrored object's normals on the side where they were.
    return to_world, points, triangles, -normal if np.linalg.det(to_world) < 0.0 else normal


def read_opening(obj: Object, depsgraph: Depsgraph, outer: Array = maps.IDENTITY) -> Opening:
    """`outer` is the matrix of the instance that it is in.

    Raises `UserError` with the end of a sentence about the object, such as "is not flat".
    """
    to_world, points, triangles, normal = read_surface(obj, depsgraph, outer)
    up = orientation.recall(properties.portal(obj), to_world, points, normal)
    return opening.fit(triangles, normal, up)
