"""Two portals back to back."""

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ...blender.convert import to_matrix
from ...settings import properties
from .. import build
from . import naming, reading, rims, shaping


def add_doorway(
    matrix: Matrix,
    width: float = 1.0,
    height: float = 2.0,
    name: str = "Doorway",
    *,
    outline: str = "RECTANGLE",
) -> tuple[Object, Object]:
    """Two unlinked portals back to back: the front, placed as by `add_portal`, and the back."""
    front = build.add_portal(matrix, width, height, name, outline=outline)
    return front, make_double_sided(front)


def make_double_sided(portal: Object) -> Object:
    """Give the portal on the other side of this one, which is made if there is none.

    It is a child, so it moves with the front. Each side has a destination of its own.
    """
    front, *others = reading.sides(reading.editable_portal("portal", portal))
    if others:
        return others[0]
    frame = reading.opening_of(front).frame @ np.diag((-1.0, -1.0, 1.0, 1.0))
    drawing = shaping.turned(*shaping.drawing_of(front))
    back = build.add_portal(to_matrix(frame), name=f"{front.name} Back")
    shaping.draw(back, frame, *drawing)
    build.put_beside(back, front)
    back.parent, back.matrix_parent_inverse = front, front.matrix_world.inverted_safe()
    settings = properties.portal(back)
    settings.is_back, settings.fill_color = True, properties.portal(front).fill_color
    settings.door.other_side, properties.door(front).other_side = front, back
    if properties.door(front).given_name:
        naming.name_automatically(back)
    bpy.context.view_layer.update()
    if look := rims.look_of(front):
        rims.set_rim(front, *look)
    return back
