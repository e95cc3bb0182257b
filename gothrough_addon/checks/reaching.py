"""Where the player starts, and the portals that it can walk to."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.geometry.spaces import Space
from ..core.navigation.ground_probe import GroundProbe, Stance
from ..core.navigation.nav_grid import NavGrid
from ..core.physics.triangle_soup import TriangleSoup
from ..core.portals import rays
from ..core.portals.passage import Passage
from ..settings import properties
from .blocking import is_door
from .checked_level import CheckedLevel
from .findings import Finding, Fix, length
from .flood import Flood

#: The share of its radius by which the player may start in a wall. Play pushes it out unnoticed.
_BRUSHING = 0.1
_MOST_NAMES = 4


def player(site: CheckedLevel) -> Iterator[Finding]:
    character = site.character
    if not (character.key and site.static.items):
        return
    pose = site.snapshot.pose(character.key, character.pose)
    feet = maps.apply(pose.matrix, character.local_feet)
    probe = GroundProbe(NavGrid(site.static, site.table.passages, site.build))
    in_world = maps.apply(pose.space.to_world, feet)
    stance = probe.stand(site.up, character.scale, pose.space.sector, in_world)
    name = site.name(character.key)

    if (wall := _wall_in(site, pose.space, feet)) is not None:
        fix = None
        if stance is not None and site.may_move(character.key):
            offset = stance.in_world - in_world
            if _wall_in(site, stance.frame.space, stance.point) is None:
                label = f"Move It {length(maps.length(offset))} Clear"
                fix = Fix("MOVE", label, (character.key,), tuple(offset.tolist()))
        message = f"{name} starts inside {site.name(wall)}"
        yield Finding("PLAYER_START", message, (character.key, wall), fix)
        return

    if stance is None:
        ways = site.table.passages.walkable.of(pose.space)
        start = feet + site.up * (site.build.step * character.scale)
        fall = rays.trace(ways, [site.static], start, -site.up, site.far, 8)
        if fall.hit is not None:
            landing = maps.apply(fall.space.to_world, fall.hit.location)
            stance = probe.stand(site.up, character.scale, fall.space.sector, landing)
        elif not fall.taken:
            message = f"{name} has no floor under it"
            if site.roles.sector_collections:
                sector = site.roles.sector_collections.get(pose.space.sector)
                message += f' in the sector "{sector.name}"' if sector else ", and is in no sector"
            yield Finding("PLAYER_START", message, (character.key,))
    if stance is not None:
        yield from _unreached(site, stance)


def _wall_in(site: CheckedLevel, space: Space, feet: Array) -> int | None:
    """What the body overlaps, unless a portal opens it there."""
    build, scale = site.build, site.character.scale
    radius = build.radius * scale
    heights = np.linspace(build.step + build.radius, build.height - build.radius, 7) * scale
    spheres = feet + np.outer(heights, maps.unit(site.character.pose[:3, 2]))
    middle = spheres[3]
    ways = site.table.passages.walkable.of(space)
    doors = [p.entry for p in ways.near(middle, radius) if not p.is_warp_face]
    if any(
        -door.grain <= maps.height_above(door.plane, middle) < radius and door.covers(middle)
        for door in doors
    ):
        return None
    for placement, triangles in site.near(space, middle, np.full(3, build.height * scale / 2.0)):
        if TriangleSoup(triangles).deepest(spheres, radius * (1.0 - _BRUSHING)) is not None:
            return placement.owner
    return site.block_around(space, middle, site.character.key)


def _unreached(site: CheckedLevel, start: Stance) -> Iterator[Finding]:
    ways = [passage for passage in site.passages if not passage.is_mirror]
    wanted = [
        passage
        for passage in ways
        if not {passage.entry_key, passage.exit_key} & site.blocked
        and _is_for_walking(site, passage)
        and not _is_window(site, passage.way_back)
    ]
    if not wanted:
        return
    # With a step as high as a jump, the search also gets onto what the player can jump onto.
    build = site.build
    jump = min(site.character.settings.jump_height, build.height - 2.2 * build.radius)
    grid = NavGrid(site.static, site.table.passages, replace(build, step=max(build.step, jump)))
    flood = Flood(grid, wanted, _onward(site))
    lost = flood.unreached(start)

    name = site.name(site.character.key)
    for key in sorted(lost & flood.approached, key=site.name):
        yield Finding("UNREACHABLE", f"{site.name(key)} is too small for {name}", (key,))
    if far := sorted(lost - flood.approached, key=site.name):
        names = [site.name(key) for key in far]
        if len(names) > _MOST_NAMES:
            names[_MOST_NAMES - 1 :] = [f"{len(names) - _MOST_NAMES + 1} other portals"]
        listed = " or ".join(filter(None, (", ".join(names[:-1]), names[-1])))
        yield Finding("UNREACHABLE", f"{name} cannot walk to {listed}", tuple(far))


def _is_for_walking(site: CheckedLevel, passage: Passage) -> bool:
    """A door, or a pit that the player fits. Nobody expects to walk into a ceiling or a window."""
    entry, build, scale = passage.entry, site.build, site.character.scale
    facing = float(entry.normal @ site.up)
    if abs(facing) > 0.6 and not build.carries_gravity:
        return facing > 0.0 and min(entry.width, entry.height) > 2.0 * build.radius * scale
    return not _is_window(site, passage)


def _is_window(site: CheckedLevel, passage: Passage) -> bool:
    entry, build = passage.entry, site.build
    if abs(entry.normal @ site.up) > 0.6 and not build.carries_gravity:
        return False
    is_low = entry.height < build.height * site.character.scale
    return is_low and not is_door(site, entry, passage.entry_space)


def _onward(site: CheckedLevel) -> dict[int, list[Passage]]:
    """For each portal, the other links that it may be given during Play."""
    openings, roles = site.table.openings, site.roles
    pairs = list(site.later_links)
    maze = [key for key in openings if properties.portal(roles.portals[key]).maze_cell]
    pairs += zip(maze, maze[1:] + maze[:1], strict=True)
    onward: dict[int, list[Passage]] = defaultdict(list)
    for a, b in dict.fromkeys(pairs):
        if a in openings and b in openings:
            passage = Passage.between(a, b, openings[a], openings[b])
            spaces = Space(roles.sector_of(a)), Space(roles.sector_of(b))
            onward[a].append(replace(passage, entry_space=spaces[0], exit_space=spaces[1]))
    return onward
