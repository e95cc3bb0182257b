"""The paper's unsolvable maze: cells that are linked anew behind the player's back."""

import random

from bpy.types import Object

from . import properties


def rewire(portals: list[Object], entry: Object, destination: Object, rng: random.Random) -> None:
    """Pair up again the doors that neither belong nor lead to the two cells of a crossing."""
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
