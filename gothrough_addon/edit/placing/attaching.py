"""Attaching a portal to the wall that it lies on."""

from bpy.types import Object

from ... import arguments
from ...errors import UserError
from ...sync.cache import current_level
from .. import build
from . import cutting, reading, walls


def attach(portal: Object, wall: Object | None = None) -> Object:
    """Make a door follow a wall and join its collections, and give that wall.

    The wall is `wall`, or else the one that the door lies on or in.
    """
    front = reading.front_of(reading.editable_portal("portal", portal))
    if wall is None:
        wall = next(iter(cutting.walls_of(current_level(), front)), None)
        if wall is None:
            raise UserError(f'"{front.name}" does not lie on or in a wall')
    wall = arguments.blender_object("wall", wall)
    if wall == front or wall in front.children_recursive:
        raise UserError(f'"{front.name}" cannot follow "{wall.name}", which follows it')
    if abs(wall.matrix_world.determinant()) < 1e-18:
        raise UserError(f'"{wall.name}" has a scale of zero')
    for side in reading.sides(front):
        build.put_beside(side, wall)
    walls.follow(front, wall)
    return wall


def detach(portal: Object) -> None:
    """Leave a door where it is, and have it follow its wall no longer. Its holes stay."""
    walls.let_go(reading.front_of(reading.editable_portal("portal", portal)))
