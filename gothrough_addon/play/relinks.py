"""Links that change when a traveller crosses a portal."""

import random

from bpy.types import Object

from ..blender.overrides import Overrides
from ..settings import properties


class _PortalSettings:
    """A portal's settings, reached through its object: Blender notices only when that is gone."""

    def __init__(self, obj: Object) -> None:
        self.__dict__["_obj"] = obj

    def __getattr__(self, name: str) -> object:
        return getattr(properties.portal(self.__dict__["_obj"]), name)

    def __setattr__(self, name: str, value: object) -> None:
        setattr(properties.portal(self.__dict__["_obj"]), name, value)


def keep_link(overrides: Overrides, portal: Object) -> None:
    """Have a portal's link restored with the other overrides."""
    overrides.keep(_PortalSettings(portal), "linked", "destination")


def follow_rules(entry: Object, by_player: bool) -> None:
    """Make the changes that are set on the portal that was entered."""
    settings = properties.portal(entry)
    if by_player or settings.relink_by == "ANY":
        for rule in settings.relinks:
            portal, target = rule.portal, rule.destination
            if portal is not None and properties.is_portal(portal):
                properties.portal(portal).destination = target
                if rule.both_ways and target is not None and properties.is_portal(target):
                    properties.portal(target).destination = portal


def rewire_maze(
    portals: list[Object], entry: Object, destination: Object, rng: random.Random
) -> None:
    """The paper's maze: pair anew the doors that neither belong nor lead to a crossing's cells."""
    kept = {_cell(entry), _cell(destination)}
    if 0 in kept:
        return
    loose = [
        door
        for door in sorted(portals, key=lambda obj: obj.name)
        if not {_cell(door), _cell(properties.portal(door).destination)} & (kept | {0})
    ]
    rng.shuffle(loose)
    while len(loose) > 1:
        door = loose.pop()
        other = next((other for other in loose if _cell(other) != _cell(door)), loose[0])
        loose.remove(other)
        properties.portal(door).destination = other
        properties.portal(other).destination = door


def _cell(obj: Object | None) -> int:
    return properties.portal(obj).maze_cell if obj and properties.is_portal(obj) else 0
