"""Where the player starts, and the portals that it can walk to."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..physics import rays
from ..physics.footing import Footing, Stance
from ..physics.soup import Soup
from ..physics.terrain import Terrain
from ..scene import properties
from ..space import maps
from ..space.maps import Array
from ..space.passage import Passage
from ..space.spaces import Space
from .blocking import is_door
from .findings import Finding, Fix, length
from .flood import Flood
from .site import Site

#: The share of its radius by which the player may start in a wall. Play pushes it out unnoticed.
_BRUSHING = 0.1
_MOST_NAMES = 4


def player(site: Site) -> Iterator[Finding]:
    walker = site.walker
    if not (walker.key and site.fixed.items):
        return
    posture = site.level.posture(walker.key, walker.pose)
    feet = maps.apply(posture.pose, walker.local_feet)
    footing = Footing(Terrain(site.fixed, site.table.passages, site.build))
    in_world = maps.apply(posture.space.to_world, feet)
    stance = footing.stand(site.up, walker.scale, posture.space.sector, in_world)
    name = site.name(walker.key)

    if (wall := _wall_in(site, posture.space, feet)) is not None:
        fix = None
        if stance is not None and site.may_move(walker.key):
            offset = stance.in_world - in_world
            if _wall_in(site, stance.chart.space, stance.point) is None:
                label = f"Move It {length(maps.length(offset))} Clear"
                fix = Fix("MOVE", label, (walker.key,), tuple(offset.tolist()))
        message = f"{name} starts inside {site.name(wall)}"
        yield Finding("PLAYER_START", message, (walker.key, wall), fix)
        return

    if stance is None:
        ways = site.table.passages.walkable.of(posture.space)
        start = feet + site.up * (site.build.step * walker.scale)
        fall = rays.trace(ways, [site.fixed], start, -site.up, site.far, 8)
        if fall.hit is not None:
            landing = maps.apply(fall.space.to_world, fall.hit.location)
            stance = footing.stand(site.up, walker.scale, fall.space.sector, landing)
        elif not fall.taken:
            message = f"{name} has no floor under it"
            if site.roster.sector_collections:
                sector = site.roster.sector_collections.get(posture.space.sector)
                message += f' in the sector "{sector.name}"' if sector else ", and is in no sector"
            yield Finding("PLAYER_START", message, (walker.key,))
    if stance is not None:
        yield from _unreached(site, stance)


def _wall_in(site: Site, space: Space, feet: Array) -> int | None:
    """What the body overlaps, unless a portal opens it there."""
    build, scale = site.build, site.walker.scale
    radius = build.radius * scale
    heights = np.linspace(build.step + build.radius, build.height - build.radius, 7) * scale
    spheres = feet + np.outer(heights, maps.unit(site.walker.pose[:3, 2]))
    middle = spheres[3]
    ways = site.table.passages.walkable.of(space)
    doors = [p.entry for p in ways.near(middle, radius) if not p.is_seam]
    if any(
        -door.grain <= maps.height_above(door.plane, middle) < radius and door.covers(middle)
        for door in doors
    ):
        return None
    for placement, triangles in site.near(space, middle, np.full(3, build.height * scale / 2.0)):
        if Soup(triangles).deepest(spheres, radius * (1.0 - _BRUSHING)) is not None:
            return site.owner(placement)
    return site.block_around(space, middle, site.walker.key)


def _unreached(site: Site, start: Stance) -> Iterator[Finding]:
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
    jump = min(site.walker.gait.jump_height, build.height - 2.2 * build.radius)
    terrain = Terrain(site.fixed, site.table.passages, replace(build, step=max(build.step, jump)))
    flood = Flood(terrain, wanted, _onward(site))
    lost = flood.unreached(start)

    name = site.name(site.walker.key)
    for key in sorted(lost & flood.approached, key=site.name):
        yield Finding("UNREACHABLE", f"{site.name(key)} is too small for {name}", (key,))
    if far := sorted(lost - flood.approached, key=site.name):
        names = [site.name(key) for key in far]
        if len(names) > _MOST_NAMES:
            names[_MOST_NAMES - 1 :] = [f"{len(names) - _MOST_NAMES + 1} other portals"]
        listed = " or ".join(filter(None, (", ".join(names[:-1]), names[-1])))
        yield Finding("UNREACHABLE", f"{name} cannot walk to {listed}", tuple(far))


def _is_for_walking(site: Site, passage: Passage) -> bool:
    """A door, or a pit that the player fits. Nobody expects to walk into a ceiling or a window."""
    entry, build, scale = passage.entry, site.build, site.walker.scale
    facing = float(entry.normal @ site.up)
    if abs(facing) > 0.6 and not build.carries_gravity:
        return facing > 0.0 and min(entry.width, entry.height) > 2.0 * build.radius * scale
    return not _is_window(site, passage)


def _is_window(site: Site, passage: Passage) -> bool:
    entry, build = passage.entry, site.build
    if abs(entry.normal @ site.up) > 0.6 and not build.carries_gravity:
        return False
    is_low = entry.height < build.height * site.walker.scale
    return is_low and not is_door(site, entry, passage.entry_space)


def _onward(site: Site) -> dict[int, list[Passage]]:
    """For each portal, the other links that it may be given during Play."""
    openings, roster = site.table.openings, site.roster
    pairs = list(site.later_links)
    maze = [key for key in openings if properties.portal(roster.portals[key]).maze_cell]
    pairs += zip(maze, maze[1:] + maze[:1], strict=True)
    onward: dict[int, list[Passage]] = defaultdict(list)
    for a, b in dict.fromkeys(pairs):
        if a in openings and b in openings:
            passage = Passage.between(a, b, openings[a], openings[b])
            spaces = Space(roster.sector_of(a)), Space(roster.sector_of(b))
            onward[a].append(replace(passage, entry_space=spaces[0], exit_space=spaces[1]))
    return onward
