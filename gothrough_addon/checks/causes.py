"""The one door to blame when the player cannot reach several.

A suspect is tried as if it had been mended: turned round, or brought out from behind a wall. It
is the cause if the flood fill then gets further.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ..core.geometry import maps
from ..core.geometry.spaces import Space
from ..core.navigation.ground_probe import Stance
from ..core.portals.opening import Opening
from ..core.portals.passage import Passage
from ..settings import properties
from .blocking import turned
from .checked_level import CheckedLevel
from .findings import Finding
from .flood import Flood

#: In heights of the door: how far in front of it a wall buries it, and how thick that may be.
_BURIED, _THICKEST = 1.0, 0.75


class _Mended(NamedTuple):
    """`wall` is the one that the door was brought through, or None if it was turned round."""

    door: Opening
    wall: int | None


def explain(
    checked: CheckedLevel, flood: Flood, lost: set[int], start: Stance
) -> Iterator[Finding]:
    """Name the doors that cut others off, and take all those out of `lost`."""
    up, scale = start.frame.up, start.frame.scale
    for key, door, space in _reported(checked):
        mended = [door, *(each.door for each in _mendings(checked, door, space, strict=False))]
        for each in mended:
            if lost:
                lost -= flood.resume(flood.before(_at(key, each, space), up, scale))

    tried: set[int] = set()
    while lost:
        exits = (end for key, end in flood.dead_ends.items() if key not in tried)
        entries = (p for p in checked.passages if p.entry_key in lost - flood.approached - tried)
        if (end := next(exits, None)) is not None:
            way, its_up, its_scale = end
            tried.add(way.entry_key)
            for mended in _mendings(checked, way.entry, way.entry_space):
                stance = flood.before(replace(way, entry=mended.door), its_up, its_scale)
                if freed := lost & flood.resume(stance):
                    lost -= freed
                    tried &= {way.entry_key, *flood.dead_ends}
                    yield _finding(checked, way.entry_key, mended, len(freed))
                    break
        elif (way := next(entries, None)) is not None:
            tried.add(way.entry_key)
            for mended in _mendings(checked, way.entry, way.entry_space):
                if flood.has_covered(flood.before(replace(way, entry=mended.door), up, scale)):
                    freed = lost & flood.enter(way, up, scale)
                    lost -= freed
                    tried &= {way.entry_key, *flood.dead_ends}
                    beyond = freed - {way.entry_key, way.exit_key}
                    yield _finding(checked, way.entry_key, mended, len(beyond))
                    break
        else:
            return


def _reported(checked: CheckedLevel) -> Iterator[tuple[int, Opening, Space]]:
    """Both ends of each link whose fault has been told of already."""
    roles, table = checked.roles, checked.table
    faulty = checked.at_fault | checked.blocked
    for link in checked.links:
        if faulty & {link.entry_key, link.exit_key}:
            yield link.entry_key, link.entry, link.entry_space
            yield link.exit_key, link.exit, link.exit_space
    broken = table.faulty & roles.portals.keys()
    targets = ((key, properties.portal(roles.portals[key]).destination) for key in broken)
    for key in sorted(broken | {roles.find(to, key) or 0 for key, to in targets if to}):
        if key in table.openings:
            yield key, table.openings[key], Space(roles.sector_of(key))


def _at(key: int, door: Opening, space: Space) -> Passage:
    return replace(Passage.between(key, key, door, door), entry_space=space, exit_space=space)


def _mendings(
    checked: CheckedLevel, door: Opening, space: Space, strict: bool = True
) -> Iterator[_Mended]:
    """If `strict`, only what leaves the door open: it is not turned to face a wall."""
    skin, normal = 0.005 * door.height, door.normal
    hit = checked.cast(space, door.centre + normal * skin, normal, _BURIED * door.height)
    if hit is not None and hit.normal @ normal < -0.95:
        thickest = _THICKEST * door.height
        far = checked.cast(space, hit.location + normal * skin, normal, thickest)
        face = far if far is not None and far.placement is hit.placement else hit
        shift = maps.translation(face.location - door.centre)
        yield _Mended(replace(door, frame=shift @ door.frame), hit.placement.owner)
    is_open = checked.cast(space, door.centre - normal * skin, -normal, 0.3 * door.height) is None
    if (is_open or not strict) and not checked.is_backed(door, space):
        yield _Mended(turned(door), None)


def _finding(checked: CheckedLevel, key: int, mended: _Mended, beyond: int) -> Finding:
    name, player = checked.name(key), checked.name(checked.character.key)
    others = f"the {beyond} portals beyond it" if beyond > 1 else "the portal beyond it"
    effect = f"so {player} cannot walk to {others if beyond else 'it'}"
    if mended.wall is None:
        message = f"{name} faces the wrong way, {effect}"
        return Finding("UNREACHABLE", message, (key,), checked.flip(key))
    message = f"{name} is buried behind {checked.name(mended.wall)}, {effect}"
    return Finding("UNREACHABLE", message, (key, mended.wall))
