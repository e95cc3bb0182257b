"""Changing a portal's size, outline and front. The other side of a doorway changes with it."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ... import arguments
from ...blender.convert import gather, to_array, to_matrix
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.geometry.polygons import Polygon
from ...core.portals import outlines
from ...core.portals.opening import Opening
from ...errors import UserError
from .. import build, orienting
from . import reading

Faces = Sequence[Sequence[int]]


def resize(portal: Object, width: float | None = None, height: float | None = None) -> None:
    """Set a portal's size in the world. Its bottom centre stays, and an arch stays round."""
    sides = _sides(portal)
    door = reading.opening_of(sides[0])
    width = door.width if width is None else build.side("width", width)
    height = door.height if height is None else build.side("height", height)
    for side in sides:
        door = reading.opening_of(side)
        if outlines.kind_of(door) == "ARCH" and is_plain(side):
            draw(side, door.frame, outlines.ready("ARCH", width, height))
            continue
        stretch = np.diag((width / door.width, 1.0, height / door.height, 1.0))
        to_frame = door.world_to_frame @ to_array(side.matrix_world)
        _own_mesh(side).transform(
            to_matrix(maps.inverse(to_frame) @ stretch @ to_frame), shape_keys=True
        )
        _keep_upright(side, door)


def set_outline(portal: Object, outline: str) -> None:
    """Make a portal a `"RECTANGLE"`, an `"ELLIPSE"` or an `"ARCH"` of the size that it has."""
    kind = arguments.choice("outline", outline, outlines.KINDS)
    for side in _plain(_sides(portal)):
        door = reading.opening_of(side)
        draw(side, door.frame, outlines.ready(kind, door.width, door.height))


def match_size(portal: Object, other: Object | None = None) -> None:
    """Give a portal the size and outline of `other`, or else of its destination."""
    sides = _sides(portal)
    other = build.destination(sides[0]) if other is None else other
    if other is None:
        raise UserError(f'"{sides[0].name}" has no destination to match')
    model = reading.opening_of(arguments.portal("other", other))
    kind = outlines.kind_of(model)
    if kind is not None and kind == outlines.kind_of(reading.opening_of(sides[0])):
        resize(portal, model.width, model.height)
        return
    corners, faces = drawing_of(other)
    for side in _plain(sides):
        # A link turns an outline round, and so does going to the back of a doorway.
        corners, faces = turned(corners, faces)
        draw(side, reading.opening_of(side).frame, corners, faces)


def flip(portal: Object) -> None:
    """Swap a portal's front and back. Its place, outline and top stay."""
    for side in _sides(portal):
        door = reading.opening_of(side)
        _own_mesh(side).flip_normals()
        _keep_upright(side, door)


def drawing_of(portal: Object) -> tuple[Polygon, Faces]:
    """A portal's corners in its frame's X and Z, and its faces, anticlockwise from the front."""
    door = reading.opening_of(portal)
    evaluated = portal.evaluated_get(bpy.context.evaluated_depsgraph_get())
    to_frame = door.world_to_frame @ to_array(evaluated.matrix_world)
    data: Any = evaluated.to_mesh()
    try:
        points = maps.apply(to_frame, to_array(gather(data.vertices, "co", np.float32, 3)))
        order = -1 if np.linalg.det(to_frame) < 0.0 else 1
        faces = [face.vertices[:][::order] for face in data.polygons]
    finally:
        evaluated.to_mesh_clear()
    return [(x, z) for x, _, z in points.tolist()], faces


def turned(corners: Polygon, faces: Faces) -> tuple[Polygon, Faces]:
    """The same drawing as seen from behind."""
    return [(-x, z) for x, z in corners], [face[::-1] for face in faces]


def draw(portal: Object, frame: Array, corners: Polygon, faces: Faces | None = None) -> None:
    """Replace a portal's faces by a drawing in a frame of the world."""
    to_local = maps.inverse(to_array(portal.matrix_world)) @ frame
    points = maps.apply(to_local, maps.array([(x, 0.0, z) for x, z in corners]))
    order = -1 if np.linalg.det(to_local) < 0.0 else 1
    mesh = _own_mesh(portal)
    mesh.clear_geometry()
    mesh.from_pydata(points.tolist(), [], [f[::order] for f in faces or [range(len(corners))]])
    orienting.orient(portal, bpy.context.evaluated_depsgraph_get(), frame[:3, 2])
    portal.update_tag()


def _keep_upright(portal: Object, was: Opening) -> None:
    portal.data.update_tag()
    orienting.orient(portal, bpy.context.evaluated_depsgraph_get(), was.frame[:3, 2])
    portal.update_tag()


def obstacle(portal: Object) -> str | None:
    """Why a portal's mesh cannot be changed."""
    if portal.mode != "OBJECT":
        return f'"{portal.name}" can be changed only in Object Mode'
    if portal.library or portal.override_library:
        return f'"{portal.name}" is linked from another file, so its shape cannot be changed'
    if abs(portal.matrix_world.determinant()) < 1e-12:
        return f'"{portal.name}" has a scale of zero'
    return None


def _sides(portal: Object) -> list[Object]:
    sides = reading.sides(reading.editable_portal("portal", portal))
    for side in sides:
        reading.opening_of(side)
        if reason := obstacle(side):
            raise UserError(reason)
    return sides


def is_plain(portal: Object) -> bool:
    return not (portal.modifiers or getattr(portal.data, "shape_keys", None))


def _plain(sides: list[Object]) -> list[Object]:
    for side in sides:
        if not is_plain(side):
            raise UserError(
                f'"{side.name}" has modifiers or shape keys that a new outline would spoil'
            )
    return sides


def _own_mesh(portal: Object) -> Any:
    if portal.data.users > 1 or portal.data.library is not None:
        portal.data = portal.data.copy()
    return portal.data
