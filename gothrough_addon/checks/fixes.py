"""The edits that checks offer."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ..blender.convert import gather, to_array
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.portals import opening
from ..edit import build, placing
from ..errors import UserError
from ..settings import properties
from ..sync.level import Level
from .findings import Fix

#: A portal that is bent by more than this share of its size has no plane that was surely meant.
MOST_BEND = 0.1


def apply(level: Level, fix: Fix) -> None:
    """Raises `UserError` if the edit cannot be made."""
    objects = [level.roles.objects[key] for key in fix.keys]
    match fix.remedy:
        case "UNLINK":
            build.unlink(*objects)
        case "LINK":
            build.link(objects[0], objects[1])
        case "FLATTEN":
            _flatten(objects[0])
        case "MATCH_SIZE":
            placing.match_size(*objects)
        case "FLIP":
            placing.flip(*objects)
        case "MOVE":
            objects[0].matrix_world = Matrix.Translation(fix.amount) @ objects[0].matrix_world
        case "CUT":
            placing.cut_opening(*objects)
        case "FREE":
            placing.detach(*objects)
            placing.remove_opening(*objects)
        case "DEPTH":
            scene = properties.scene_settings(bpy.context.scene)
            (properties.renderer(objects[0]) if objects else scene).depth = int(fix.amount[0])


def flattened(obj: Object) -> Array | None:
    """A slightly bent portal's vertices on one plane, if moving them there would mend it.

    That is the plane of most of them if only a few have strayed, and else the one that fits best.
    """
    mesh: Any = obj.data
    if obj.type != "MESH" or obj.mode != "OBJECT" or obj.modifiers or mesh.users > 1:
        return None
    if mesh.library or mesh.shape_keys or not 3 < len(mesh.vertices) <= 8000:
        return None
    points, to_world = (
        to_array(gather(mesh.vertices, "co", np.float32, 3)),
        to_array(obj.matrix_world),
    )
    if not np.isfinite(points).all() or abs(np.linalg.det(to_world)) < 1e-12:
        return None
    normal = to_array(properties.portal(obj).local_normal)
    heights = points @ normal
    level_height = np.median(heights)
    rounding = 5e-6 * float(np.abs(points).max())
    if not normal.any() or (np.abs(heights - level_height) < rounding).mean() <= 0.5:
        normal = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][2]
        heights = points @ normal
        level_height = heights.mean()
    flat = points - np.outer(heights - level_height, normal / (normal @ normal))

    was, now = maps.apply(to_world, points), maps.apply(to_world, flat)
    moved = np.linalg.norm(was - now, axis=1).max() / maps.length(np.ptp(was, axis=0))
    mesh.calc_loop_triangles()
    try:
        opening.facing(now[gather(mesh.loop_triangles, "vertices", np.int32, 3)])
    except UserError:
        return None
    return flat if 0.0 < moved <= MOST_BEND else None


def _flatten(obj: Object) -> None:
    points, mesh = flattened(obj), obj.data
    if points is None or not isinstance(mesh, bpy.types.Mesh):
        raise UserError(f'"{obj.name}" cannot be flattened safely')
    mesh.vertices.foreach_set("co", points.ravel())
    mesh.update()
