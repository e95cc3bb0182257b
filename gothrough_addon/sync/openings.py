"""Reading the shape of one portal."""

from contextlib import suppress

import numpy as np
from bpy.app import handlers
from bpy.types import Depsgraph, Object, Scene

from ..blender.convert import gather, to_array
from ..blender.registry import Hooks
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.portals import opening
from ..core.portals.opening import Opening
from ..errors import UserError
from ..settings import orientation, properties

MOST_FACES = 2000


def _read_surface(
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
    to_world, points, triangles, normal = _read_surface(obj, depsgraph, outer)
    up = orientation.recall(properties.portal(obj), to_world, points, normal)
    return opening.fit(triangles, normal, up)


def orient(obj: Object, depsgraph: Depsgraph, up: Array | None = None) -> None:
    """Set which way is up on a flat mesh: by default towards the sky. Raises as `read_opening`."""
    to_world, points, triangles, normal = _read_surface(obj, depsgraph)
    up = opening.upright(normal, to_world[:3, 1]) if up is None else up
    up = opening.fit(triangles, normal, up).frame[:3, 2]
    orientation.remember(properties.portal(obj), to_world, points, normal, up)


def _renew_orientations(_scene: Scene, depsgraph: Depsgraph) -> None:
    # An export or a bake reports a graph of its own, with other modifiers, from any thread.
    for update in depsgraph.updates if depsgraph.mode == "VIEWPORT" else ():
        obj = update.id.original
        if (
            update.is_updated_geometry
            and isinstance(obj, Object)
            and properties.is_portal(obj)
            and obj.mode == "OBJECT"
            and not (obj.library or obj.override_library)
        ):
            # A broken portal is reported by the table, and keeps what it knew.
            with suppress(UserError):
                to_world, points, _, normal = _read_surface(obj, depsgraph)
                known = properties.portal(obj), to_world, points, normal
                up = orientation.recall(*known)
                if orientation.is_stale(*known, up):
                    orientation.remember(*known, up)


_hooks = Hooks((_renew_orientations, handlers.depsgraph_update_post))
register, unregister = _hooks.add, _hooks.remove
