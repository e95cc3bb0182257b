"""What the tools ask about a portal and its surroundings."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ... import arguments
from ...core.geometry.maps import Array
from ...core.geometry.spaces import Space
from ...core.geometry.triangle_bounds import triangles_near
from ...core.portals.opening import Opening
from ...errors import UserError
from ...settings import properties
from ...sync import openings
from ...sync.level import Level


def editable_portal(name: str, value: Any) -> Object:
    return arguments.portal(name, arguments.editable(name, value))


def opening_of(portal: Object) -> Opening:
    try:
        return openings.read_opening(portal, bpy.context.evaluated_depsgraph_get())
    except UserError as error:
        raise UserError(f'Portal "{portal.name}" {error}') from None


def sides(portal: Object) -> list[Object]:
    """A portal, followed by the other side if it is half of a double-sided doorway."""
    others = [portal.parent] if _is_back(portal) else filter(_is_back, portal.children)
    present = (obj for obj in others if obj and properties.is_portal(obj) and obj.users_collection)
    return [portal, *[other for other in present if are_together(portal, other)][:1]]


def front_of(portal: Object) -> Object:
    """A portal itself, or the front of the doorway that it is the back of."""
    return sides(portal)[-1] if _is_back(portal) else portal


def are_together(portal: Object, other: Object) -> bool:
    """A side that has been moved away is a portal of its own."""
    try:
        a, b = opening_of(portal), opening_of(other)
    except UserError:
        return False
    return bool(np.abs(a.frame[:3, 3] - b.frame[:3, 3]).max() < 0.01 * a.radius)


def _is_back(obj: Object) -> bool:
    return properties.is_portal(obj) and properties.portal(obj).is_back


def sector_of(level: Level, obj: Object) -> int:
    return level.refresh().roles.sector_of(obj.session_uid)


def surfaces_near(
    level: Level, point: Array, reach: float, sector: int | None
) -> list[tuple[Object, Array]]:
    """The fixed objects around a point, in one sector or in all, with their triangles there.

    The triangles wind as Blender shows their normals.
    """
    level.refresh()
    static = level.geometry.static if sector is None else level.geometry.static.of(Space(sector))
    return [
        (
            level.roles.objects[item.owner],
            triangles_near(item, point, reach)[
                :, :: -1 if np.linalg.det(item.to_world) < 0.0 else 1
            ],
        )
        for item in static.near(point, reach)
    ]
