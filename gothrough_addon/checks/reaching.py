"""Where the player starts, and the portals and goals that it can walk to."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from .. import texts
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.geometry.spaces import Space
from ..core.navigation.ground_probe import GroundProbe, Stance
from ..core.navigation.nav_grid import NavGrid
from ..core.physics.triangle_soup import TriangleSoup
from ..core.portals import rays
from ..core.portals.passage import Passage
from . import causes, rules
from .blocking import is_door
from .checked_level import CheckedLevel
from .findings import Finding, Fix, length
from .flood import Flood
from .walkthrough import Walkthrough

#: The share of its radius by which the player may start in a wall. Play pushes it out unnoticed.
_BRUSHING = 0.1


def player(checked: CheckedLevel) -> Iterator[Finding]:
    character = checked.character
    if not (character.key and checked.static.items):
        return
    pose = checked.snapshot.pose(character.key, character.pose)
    feet = maps.apply(pose.matrix, character.local_feet)
    probe = GroundProbe(NavGrid(checked.static, checked.table.passages, checked.agent))
    in_world = maps.apply(pose.space.to_world, feet)
    stance = probe.stand(checked.up, character.scale, pose.space.sector, in_world)
    name = checked.name(character.key)

    if (wall := _wall_in(checked, pose.space, feet)) is not None:
        fix = None
        if stance is not None and checked.may_move(character.key):
            offset = stance.in_world - in_world
            if _wall_in(checked, stance.frame.space, stance.point) is None:
                label = f"Move It {length(maps.length(offset))} Clear"
                fix = Fix("MOVE", label, (character.key,), tuple(offset.tolist()))
        message = f"{name} starts inside {checked.name(wall)}"
        yield Finding("PLAYER_START", message, (character.key, wall), fix)
        return

    if stance is None:
        ways = checked.table.passages.walkable.of(pose.space)
        start = feet + checked.up * (checked.agent.step * character.scale)
        fall = rays.trace(ways, [checked.static], start, -checked.up, checked.far, 8)
        if fall.hit is not None:
            landing = maps.apply(fall.space.to_world, fall.hit.location)
            stance = probe.stand(checked.up, character.scale, fall.space.sector, landing)
        elif not fall.taken:
            message = f"{name} has no floor under it"
            if checked.roles.sector_collections:
                sector = checked.roles.sector_collections.get(pose.space.sector)
                message += f' in the sector "{sector.name}"' if sector else ", and is in no sector"
            yield Finding("PLAYER_START", message, (character.key,))
    if stance is not None:
        yield from _unreached(checked, stance)
        yield from rules.goals(checked, stance)


def _wall_in(checked: CheckedLevel, space: Space, feet: Array) -> int | None:
    """What the body overlaps, unless a portal opens it there."""
    agent, scale = checked.agent, checked.character.scale
    radius = agent.radius * scale
    heights = np.linspace(agent.step + agent.radius, agent.height - agent.radius, 7) * scale
    spheres = feet + np.outer(heights, maps.unit(checked.character.pose[:3, 2]))
    middle = spheres[3]
    ways = checked.table.passages.walkable.of(space)
    doors = [p.entry for p in ways.near(middle, radius) if p.opens_wall]
    if any(
        -door.grain <= maps.height_above(door.plane, middle) < radius and door.covers(middle)
        for door in doors
    ):
        return None
    for instance, triangles in checked.near(space, middle, np.full(3, agent.height * scale / 2.0)):
        contact = TriangleSoup(triangles).deepest(spheres, radius * (1.0 - _BRUSHING))
        if contact is not None and instance.owner not in checked.yielding:
            return instance.owner
    return checked.block_around(space, middle, checked.character.key)


def _unreached(checked: CheckedLevel, start: Stance) -> Iterator[Finding]:
    ways = [passage for passage in checked.passages if not passage.is_mirror]
    wanted = [
        passage
        for passage in ways
        if not {passage.entry_key, passage.exit_key} & (checked.blocked | checked.at_fault)
        and _is_for_walking(checked, passage)
        and not _is_window(checked, passage.way_back)
    ]
    if not wanted:
        return
    grid = NavGrid(checked.static, checked.table.passages, checked.jumper)
    flood = Flood(grid, wanted, _onward(checked))
    lost = flood.unreached(start)
    if lost and checked.book.rules:
        walkthrough = Walkthrough(checked, start)
        is_sure = walkthrough.search([], lost)
        lost = lost - walkthrough.portals if is_sure else set()
    yield from causes.explain(checked, flood, lost, start)

    name = checked.name(checked.character.key)
    for key in sorted(lost & flood.approached, key=checked.name):
        yield Finding("UNREACHABLE", f"{checked.name(key)} is too small for {name}", (key,))
    if far := sorted(lost - flood.approached, key=checked.name):
        listed = texts.listed([checked.name(key) for key in far], "or", "other portals")
        yield Finding("UNREACHABLE", f"{name} cannot walk to {listed}", tuple(far))


def _is_for_walking(checked: CheckedLevel, passage: Passage) -> bool:
    """A door, or a pit that the player fits. Nobody expects to walk into a ceiling or a window."""
    entry, agent, scale = passage.entry, checked.agent, checked.character.scale
    facing = float(entry.normal @ checked.up)
    if abs(facing) > 0.6 and not agent.carries_gravity:
        return facing > 0.0 and min(entry.width, entry.height) > 2.0 * agent.radius * scale
    return not _is_window(checked, passage)


def _is_window(checked: CheckedLevel, passage: Passage) -> bool:
    entry, agent = passage.entry, checked.agent
    if abs(entry.normal @ checked.up) > 0.6 and not agent.carries_gravity:
        return False
    is_low = entry.height < agent.height * checked.character.scale
    return is_low and not is_door(checked, entry, passage.entry_space)


def _onward(checked: CheckedLevel) -> dict[int, list[Passage]]:
    """For each portal, the other links that it may be given during Play."""
    onward: dict[int, list[Passage]] = defaultdict(list)
    for passage in checked.passages_for(checked.later_links):
        onward[passage.entry_key].append(passage)
    return onward
