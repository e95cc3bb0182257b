"""Reading the current scene's plan."""

from collections.abc import Iterator

import numpy as np

from ...blender import units
from ...core.geometry import maps, polygons
from ...core.geometry.maps import Array
from ...core.physics.character import CharacterController
from ...core.physics.walking_capsule import CharacterSettings
from ...core.portals import outlines
from ...core.portals.opening import Opening
from ...settings import properties
from ...sync import bodies
from ...sync.cache import current_level
from ...sync.level import Level
from ...sync.numbering import numbering
from .floor_plan import Floor, FloorPlan, Loop, PlanLink, PlanPortal, PlanWarp, Point, Start, Wall
from .floor_tracing import FloorTracer, loop_of


def read_plan() -> FloorPlan:
    """The current scene from above: its floors, walls, portals, links, warps and player."""
    level, metre = current_level(), units.metre()
    roles, table = level.roles, level.portals
    names = {0: "", **{key: sector.name for key, sector in roles.sector_collections.items()}}

    def sector(key: int) -> str:
        return names[roles.sector_of(key)]

    portals = [
        _doorway(level, key, opening, sector(key)) for key, opening in table.openings.items()
    ]
    warps = [
        PlanWarp(
            obj.name, _shadow(warp.corners / metre), properties.warp(obj).stretch[:], sector(key)
        )
        for key, warp in table.warps.items()
        for obj in (roles.warps[key],)
    ]
    anchors = [opening.frame[:3, 3] / metre for opening in table.openings.values()]
    starts = []
    if (player := bodies.bind_all(level, None, CharacterSettings())[0]) is not None:
        body = player[0].body
        assert isinstance(body, CharacterController)
        feet, facing = body.feet / metre, maps.unit(body.pose[:3, 1])
        starts.append(Start(_point(feet), _point(facing), sector(body.key)))
        anchors.append(feet)

    floors: list[Floor] = []
    walls: list[Wall] = []
    static, known = level.geometry.static, maps.array(anchors).reshape(-1, 3)
    tracers = {key: FloorTracer(static, key, name, known, metre) for key, name in names.items()}
    for instance in static.items:
        owner = instance.owner
        if owner not in roles.mirrors and np.isfinite(instance.corners).all():
            its_floors, its_walls = tracers[roles.sector_of(owner)].trace(instance)
            floors += its_floors
            walls += its_walls
    return FloorPlan(
        tuple(sorted(dict.fromkeys(floors), key=lambda floor: floor.height)),
        tuple(dict.fromkeys(walls)),
        tuple(sorted(portals, key=lambda portal: portal.name)),
        tuple(sorted(_links(level), key=lambda link: (link.number, link.entry))),
        tuple(sorted(warps, key=lambda warp: warp.name)),
        tuple(starts),
        tuple(name for name in names.values() if name),
    )


def _links(level: Level) -> Iterator[PlanLink]:
    links = numbering(level)
    for key, passage in links.leads.items():
        entry, exit = (level.roles.portals[end].name for end in (key, passage.exit_key))
        both_ways = links.is_two_way(key)
        if not both_ways or entry <= exit:
            yield PlanLink(entry, exit, both_ways, round(passage.scale, 4), links.numbers[key])


def _doorway(level: Level, key: int, opening: Opening, sector: str) -> PlanPortal:
    metre = units.metre()
    corners = outlines.in_world(opening, maps.array(opening.hull)) / metre
    x, y, z = (opening.normal.round(4) + 0.0).tolist()
    outline = _shadow(corners)
    if abs(z) < 0.05:
        along = corners[:, :2] @ (-y, x)
        outline = _point(corners[along.argmin()]), _point(corners[along.argmax()])
    name, bottom = level.roles.portals[key].name, round(float(corners[:, 2].min()), 3)
    centre, is_mirror = _point(opening.centre / metre), key in level.roles.mirrors
    return PlanPortal(name, outline, centre, (x, y, z), bottom, is_mirror, sector)


def _shadow(corners: Array) -> Loop:
    return loop_of(polygons.hull(map(_point, corners)))


def _point(point: Array) -> Point:
    x, y = (point[:2].round(3) + 0.0).tolist()
    return x, y
