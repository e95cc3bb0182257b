"""Reading the current scene's plan."""

from collections.abc import Iterator

import numpy as np

from ..physics.walker import Gait, Walker
from ..scene import bodies, level, properties, units
from ..scene.level import Level
from ..space import maps, outlines, polygons
from ..space.maps import Array
from ..space.opening import Opening
from ..space.plan import Box, Doorway, Floor, Link, Loop, Plan, Point, Start, Wall
from .numbering import numbering
from .tracing import Tracer, loop_of


def read_plan() -> Plan:
    """The current scene from above: its floors, walls, portals, links, warps and player."""
    here, metre = level.current(), units.metre()
    roster, table = here.roster, here.portals
    names = {0: "", **{key: sector.name for key, sector in roster.sector_collections.items()}}

    def sector(key: int) -> str:
        return names[roster.sector_of(key)]

    portals = [_doorway(here, key, opening, sector(key)) for key, opening in table.openings.items()]
    warps = [
        Box(obj.name, _shadow(warp.corners / metre), properties.warp(obj).stretch[:], sector(key))
        for key, warp in table.warps.items()
        for obj in (roster.warps[key],)
    ]
    anchors = [opening.frame[:3, 3] / metre for opening in table.openings.values()]
    starts = []
    if (player := bodies.bind_all(here, None, Gait())[0]) is not None:
        body = player[0].body
        assert isinstance(body, Walker)
        feet, facing = body.feet / metre, maps.unit(body.pose[:3, 1])
        starts.append(Start(_point(feet), _point(facing), sector(body.key)))
        anchors.append(feet)

    floors: list[Floor] = []
    walls: list[Wall] = []
    fixed, known = here.scenery.fixed, maps.array(anchors).reshape(-1, 3)
    tracers = {key: Tracer(fixed, key, name, known, metre) for key, name in names.items()}
    for placement in fixed.items:
        owner = here.scenery.owner(placement)
        if owner not in roster.mirrors and np.isfinite(placement.corners).all():
            its_floors, its_walls = tracers[roster.sector_of(owner)].trace(placement)
            floors += its_floors
            walls += its_walls
    return Plan(
        tuple(sorted(dict.fromkeys(floors), key=lambda floor: floor.height)),
        tuple(dict.fromkeys(walls)),
        tuple(sorted(portals, key=lambda portal: portal.name)),
        tuple(sorted(_links(here), key=lambda link: (link.number, link.entry))),
        tuple(sorted(warps, key=lambda warp: warp.name)),
        tuple(starts),
        tuple(name for name in names.values() if name),
    )


def _links(here: Level) -> Iterator[Link]:
    links = numbering(here)
    for key, passage in links.leads.items():
        entry, exit = (here.roster.portals[end].name for end in (key, passage.exit_key))
        both_ways = links.is_two_way(key)
        if not both_ways or entry <= exit:
            yield Link(entry, exit, both_ways, round(passage.scale, 4), links.numbers[key])


def _doorway(here: Level, key: int, opening: Opening, sector: str) -> Doorway:
    metre = units.metre()
    corners = outlines.in_world(opening, maps.array(opening.hull)) / metre
    x, y, z = (opening.normal.round(4) + 0.0).tolist()
    outline = _shadow(corners)
    if abs(z) < 0.05:
        along = corners[:, :2] @ (-y, x)
        outline = _point(corners[along.argmin()]), _point(corners[along.argmax()])
    name, bottom = here.roster.portals[key].name, round(float(corners[:, 2].min()), 3)
    centre, is_mirror = _point(opening.centre / metre), key in here.roster.mirrors
    return Doorway(name, outline, centre, (x, y, z), bottom, is_mirror, sector)


def _shadow(corners: Array) -> Loop:
    return loop_of(polygons.hull(map(_point, corners)))


def _point(point: Array) -> Point:
    x, y = (point[:2].round(3) + 0.0).tolist()
    return x, y
