"""Names that say where a portal leads, such as "Kitchen to Hall"."""

import re
from collections.abc import Iterator

from bpy.types import Object

from ...settings import properties
from .. import build
from . import reading, rims, walls

#: Each half of a name. Blender's limit for the whole is 63 bytes.
_MOST_BYTES = 24


def name_automatically(portal: Object) -> None:
    """From now on name a portal after its link, until the user renames it."""
    properties.door(portal).given_name = _stem(portal.name)


def is_route(portal: Object) -> bool:
    """Whether the name that a portal was given says where it leads."""
    return " to " in properties.door(portal).given_name


def rename(portal: Object) -> None:
    """Bring a portal's name and its rim's up to date, unless the user has chosen it."""
    state, target = properties.door(portal), properties.portal(portal).destination
    if state.given_name != _stem(portal.name) or target != build.destination(portal):
        return
    if target is not None and properties.is_portal(target):
        name = _route(portal, target)
    elif is_route(portal) and not properties.portal(portal).linked:
        name = "Portal"
    else:
        return
    if name != state.given_name:
        rim = rims.rim_of(portal)
        has_our_name = rim is not None and _stem(rim.name).endswith(" Rim")
        portal.name = name
        state.given_name = _stem(portal.name)
        if rim is not None and has_our_name:
            rim.name = f"{portal.name} Rim"


def _stem(name: str) -> str:
    return re.sub(r"\.[0-9]{3,}$", "", name)


def _route(entry: Object, exit: Object) -> str:
    """By the first thing that tells the ends apart: collection, wall, or else the compass."""
    if entry == exit:
        return "Portal to Itself"
    for here, there in zip(_places(entry), _places(exit), strict=True):
        if here and there and here != there:
            ends = (end.encode()[:_MOST_BYTES].decode(errors="ignore") for end in (here, there))
            return " to ".join(ends)
    way = (exit.matrix_world.translation - entry.matrix_world.translation)[:]
    axis = max(range(3), key=lambda axis: abs(way[axis]))
    if abs(way[axis]) < 1e-4:
        ends, forwards = ("Front", "Back"), not properties.portal(entry).is_back
    else:
        ends = (("West", "East"), ("South", "North"), ("Below", "Above"))[axis]
        forwards = way[axis] > 0.0
    return " to ".join(ends if forwards else ends[::-1])


def _places(portal: Object) -> Iterator[str | None]:
    wall = walls.wall_of(reading.front_of(portal))
    homes = (c.name for c in portal.users_collection if not c.is_embedded_data)
    yield next(homes, wall and wall.name)
    yield wall and wall.name
