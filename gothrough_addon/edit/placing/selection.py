"""A portal from the selected faces or edges of a mesh."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

import bpy
import numpy as np
from bpy.types import Object
from mathutils.geometry import tessellate_polygon

from ... import arguments
from ...arguments import Point
from ...blender.convert import gather, to_array, to_matrix
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.geometry.triangles import area_vectors
from ...core.portals import opening
from ...errors import UserError
from ...sync import openings
from ...sync.cache import current_level
from .. import build
from . import reading, shaping


def portal_from_selection(
    obj: Object, towards: Point | None = None, name: str = "Portal"
) -> Object:
    """A new portal with the outline of a mesh's selected faces, or of one selected line of edges.

    A line that is open is closed. Faces say where the front is; a loop faces the point `towards`,
    or else the way of the faces beside it. The mesh is not changed.
    """
    obj = arguments.blender_object("obj", obj)
    if obj.type != "MESH":
        raise UserError(f'"{obj.name}" is not a mesh')
    if not isinstance(name, str):
        raise UserError(f"name must be text, not {name!r}")
    eye = None if towards is None else arguments.vector("towards", towards)
    bpy.context.view_layer.update()
    obj.update_from_editmode()
    to_world = to_array(obj.matrix_world)
    points = maps.apply(to_world, to_array(gather(obj.data.vertices, "co", np.float32, 3)))  # pyright: ignore
    try:
        faces = _faces(obj.data, points, np.linalg.det(to_world) < 0.0, eye)
        triangles = np.concatenate([_triangles(points[face]) for face in faces])
        normal = opening.facing(triangles)
        door = opening.fit(triangles, normal, opening.upright(normal, to_world[:3, 1]))
    except UserError as error:
        raise UserError(f'The selection in "{obj.name}" {error}') from None

    rows = {vertex: row for row, vertex in enumerate(sorted({v for face in faces for v in face}))}
    corners = [(x, z) for x, _, z in maps.apply(door.world_to_frame, points[list(rows)]).tolist()]
    portal = build.add_portal(to_matrix(door.frame), name=name)
    shaping.draw(portal, door.frame, corners, [[rows[v] for v in face] for face in faces])
    level = current_level()
    if reading.sector_of(level, obj) != reading.sector_of(level, portal):
        build.put_beside(portal, obj)
    return portal


def _faces(mesh: Any, points: Array, mirrored: bool, eye: Array | None) -> list[list[int]]:
    """The portal's faces, anticlockwise from its front. Raises the end of a sentence."""
    order = -1 if mirrored else 1
    faces = [face.vertices[:][::order] for face in mesh.polygons if face.select]
    if len(faces) > openings.MOST_FACES:
        raise UserError(f"has more than the limit of {openings.MOST_FACES} faces")
    if faces:
        front = opening.facing(np.concatenate([_triangles(points[list(face)]) for face in faces]))
        sides = (pair for f in faces for pair in zip(f, f[1:] + f[:1], strict=True))
        counts = Counter((min(pair), max(pair)) for pair in sides)
        loop = _chain(edge for edge, count in counts.items() if count == 1)
        if loop is None:
            return [list(face) for face in faces]
    else:
        edges = [edge.vertices[:] for edge in mesh.edges if edge.select]
        if not edges:
            raise UserError("is empty. Select a face or a loop of edges")
        if len(edges) > openings.MOST_FACES:
            raise UserError(f"has more than the limit of {openings.MOST_FACES} edges")
        loop = _chain(edges)
        if loop is None:
            raise UserError("is not one loop of edges")
        if eye is None:
            touching = (f for f in mesh.polygons if not set(loop).isdisjoint(f.vertices))
            front = sum((_area(points[list(f.vertices)]) * order for f in touching), np.zeros(3))
        else:
            front = eye - points[loop[0]]
    return [loop if _area(points[loop]) @ front >= 0.0 else loop[::-1]]


def _chain(edges: Iterable[tuple[int, int]]) -> list[int] | None:
    """The vertices in order, if the edges are one line or loop with no branch."""
    beside = defaultdict(list)
    for a, b in edges:
        beside[a].append(b)
        beside[b].append(a)
    if len(beside) < 3 or max(map(len, beside.values())) > 2:
        return None
    chain = [min(beside, key=lambda vertex: len(beside[vertex]))]
    while onward := [v for v in beside[chain[-1]] if v != chain[0] and v not in chain[-2:]]:
        chain.append(onward[0])
    return chain if len(chain) == len(beside) else None


def _area(corners: Array) -> Array:
    """Along the normal, and as long as twice the area."""
    corners = corners - corners[0]
    return np.cross(corners, np.roll(corners, -1, axis=0)).sum(axis=0)


def _triangles(corners: Array) -> Array:
    found = corners[
        np.array(tessellate_polygon([(corners - corners[0]).tolist()]), int).reshape(-1, 3)
    ]
    backwards = area_vectors(found) @ _area(corners) < 0.0
    found[backwards] = found[backwards, ::-1]
    return found
