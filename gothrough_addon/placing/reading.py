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


def normals(triangles: Array) -> Array:
    """Unit normals, or zero for a triangle with no area."""
    found = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    return found / np.maximum(np.linalg.norm(found, axis=1, keepdims=True), 1e-30)


def crossings(triangles: Array, origin: Array, direction: Array) -> Array:
    """For each triangle, how far along a line it is met, which may be behind; else infinity."""
    a, b, c = (triangles - origin).transpose(1, 0, 2)
    weights = np.array([np.cross(p, q) @ direction for p, q in ((b, c), (c, a), (a, b))])
    total = weights.sum(axis=0)
    edge_on = np.abs(total) <= 1e-7 * np.linalg.norm(np.cross(b - a, c - a), axis=1)
    weights /= np.where(edge_on, 1.0, total)
    along = (weights * (np.array((a, b, c)) @ direction)).sum(axis=0)
    return np.where(edge_on | (weights.min(axis=0) < -1e-9), np.inf, along)
