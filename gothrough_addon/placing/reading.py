"""What the tools ask about a portal and its surroundings."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ..physics.obstacles import triangles_near
from ..scene import arguments, level, portals, properties
from ..space.maps import Array
from ..space.opening import Opening
from ..space.spaces import Space


def editable_portal(name: str, value: Any) -> Object:
    return arguments.portal(name, arguments.editable(name, value))


def opening_of(portal: Object) -> Opening:
    try:
        return portals.read_opening(portal, bpy.context.evaluated_depsgraph_get())
    except ValueError as error:
        raise ValueError(f'Portal "{portal.name}" {error}') from None


def sides(portal: Object) -> list[Object]:
    """A portal, followed by the other side if it is half of a double-sided doorway."""
    others = (
        (portal.parent,) if properties.portal(portal).is_back else filter(_is_back, portal.children)
    )
    present = (o for o in others if o and properties.is_portal(o) and o.users_collection)
    other = next(present, None)
    if other is None:
        return [portal]
    try:
        a, b = opening_of(portal), opening_of(other)
    except ValueError:
        return [portal]
    # A side that has been moved away is a portal of its own.
    together = np.abs(a.frame[:3, 3] - b.frame[:3, 3]).max() < 0.01 * a.radius
    return [portal, other] if together else [portal]


def _is_back(obj: Object) -> bool:
    return properties.is_portal(obj) and properties.portal(obj).is_back


def sector_of(obj: Object) -> int:
    return level.current().roster.sector_of(obj.session_uid)


def surfaces_near(point: Array, reach: float, sector: int | None) -> list[tuple[Object, Array]]:
    """The fixed objects around a point, in one sector or in all, with their triangles there.

    The triangles wind as Blender shows their normals.
    """
    here = level.current()
    fixed = here.scenery.fixed if sector is None else here.scenery.fixed.of(Space(sector))
    return [
        (
            here.roster.objects[here.scenery.owner(item)],
            triangles_near(item, point, reach)[
                :, :: -1 if np.linalg.det(item.to_world) < 0.0 else 1
            ],
        )
        for item in fixed.near(point, reach)
    ]
