"""Doors that have lost their wall or their hole, and portals that lie on each other."""

from collections.abc import Iterator

import numpy as np
from bpy.types import Object

from ..core.geometry import maps, polygons
from ..core.geometry.maps import Array
from ..core.geometry.spaces import Space
from ..core.portals import outlines
from ..core.portals.opening import Opening
from ..edit.placing import cutting, reading, sections
from ..settings import properties
from .checked_level import CheckedLevel
from .findings import Finding, Fix, length

#: In metres: how close two planes are to be one, a jamb to an outline, and a wall that has strayed.
_SAME_PLANE, _JAMB, _STRAYED = 0.01, 0.15, 5.0
#: The share of the smaller outline that two portals may have in common.
_SHARED = 0.01

_Around = list[tuple[Object, Array]]


def overlaps(checked: CheckedLevel) -> Iterator[Finding]:
    """Two portals in one plane that face the same way. Only one of them is seen and entered."""
    openings, roles = checked.table.openings, checked.roles
    keys = sorted(openings, key=checked.name)
    centres = maps.array([openings[key].centre for key in keys]).reshape(-1, 3)
    normals = maps.array([openings[key].normal for key in keys]).reshape(-1, 3)
    radii = maps.array([openings[key].radius for key in keys])
    pairs = []
    for row, key in enumerate(keys):
        ways = centres - centres[row]
        close = (normals @ normals[row] > 0.999) & (
            np.linalg.norm(ways, axis=1) < radii + radii[row]
        )
        close &= np.abs(ways @ normals[row]) < min(_SAME_PLANE * checked.metre, 0.01 * radii[row])
        for other in (keys[n] for n in np.flatnonzero(close).tolist() if n > row):
            sectors = {roles.sector_of(key), roles.sector_of(other)} - {0}
            if len(sectors) < 2 and _overlap(openings[key], openings[other]):
                pairs.append((key, other))
    found = set(map(frozenset, pairs))
    for pair in pairs:
        backs = [
            roles.portals[key] for key in pair if properties.portal(roles.portals[key]).is_back
        ]
        # Two doorways in one place are told of once, by their fronts.
        if frozenset(back.parent and back.parent.session_uid for back in backs) not in found:
            message = "{} and {} lie on each other".format(*map(checked.name, pair))
            yield Finding("PORTALS_OVERLAP", message, pair)


def _overlap(a: Opening, b: Opening) -> bool:
    shared = 0.0
    for part in b.parts:
        flat = maps.apply(a.world_to_frame, outlines.in_world(b, maps.array(part)))[:, ::2].tolist()
        for own in a.parts:
            shared += abs(polygons.area(polygons.clip(flat, polygons.sides(own))))
    return shared > _SHARED * min(sum(map(polygons.area, door.parts)) for door in (a, b))


def doors_in_walls(checked: CheckedLevel) -> Iterator[Finding]:
    """Only a door that was placed on a wall, or had one cut, is expected to be in it."""
    roles, openings = checked.roles, checked.table.openings
    keys = [key for key in sorted(openings, key=checked.name) if key not in roles.copies]
    doors = [roles.portals[key] for key in keys if properties.door(roles.portals[key]).walls]
    named = {obj.name: obj for obj in roles.objects.values()} if doors else {}
    for portal, around in cutting.surroundings(checked.level, doors, []).items():
        key, rows = portal.session_uid, properties.door(portal).walls
        walls = [named[row.name] for row in rows if row.name in named]
        if not all(roles.shows(wall.session_uid) for wall in walls):
            continue
        solid = cutting.walls_at(openings[key], around, whole=True)
        finding = None
        if solid and any(row.is_cut for row in rows):
            wall = min(solid, key=lambda wall: solid[wall].distance).session_uid
            fix = Fix("CUT", "Cut Again", (key,))
            can_cut = checked.may_edit(key) and checked.may_edit(wall)
            message = f"{checked.name(key)} has lost its hole in {checked.name(wall)}"
            finding = Finding("LOST_CUT", message, (key, wall), fix if can_cut else None)
        elif _is_covered(checked, openings[key], around, walls) or not (
            cutting.walls_at(openings[key], around) or _is_framed(checked, openings[key], around)
        ):
            finding = _floating(checked, portal, walls, rows[0].name)
        if finding is not None:
            checked.at_fault.update(side.session_uid for side in reading.sides(portal))
            yield finding


def _is_covered(checked: CheckedLevel, door: Opening, around: _Around, walls: list[Object]) -> bool:
    """Whether a door's own wall is close in front of it."""
    depths = (sections.crossings(t, door.centre, door.normal) for obj, t in around if obj in walls)
    least, most = cutting.NEAREST * checked.metre, 2.0 * cutting.NEAREST * checked.metre
    return any(((found >= least) & (found < most)).any() for found in depths)


def _is_framed(checked: CheckedLevel, door: Opening, around: _Around) -> bool:
    """Whether a wall's jambs or face border at least two of an opening's sides and top."""
    triangles = np.concatenate([np.empty((0, 3, 3)), *(found for _, found in around)])
    gap, bordered = _JAMB * checked.metre, 0
    across, up = door.frame[:3, 0], door.frame[:3, 2]
    for way, half in ((across, door.width), (-across, door.width), (up, door.height)):
        edge = door.centre + way * half / 2.0
        jambs = np.abs(sections.crossings(triangles, edge, way))
        faces = np.abs(sections.crossings(triangles, edge + way * gap / 3.0, door.normal))
        bordered += bool((jambs < gap).any() or (faces < cutting.NEAREST * checked.metre).any())
    return bordered >= 2


def _floating(checked: CheckedLevel, portal: Object, walls: list[Object], was_in: str) -> Finding:
    key, door = portal.session_uid, checked.table.openings[portal.session_uid]
    name, reach = checked.name(key), _STRAYED * checked.metre
    free = Fix("FREE", "Leave It Free-Standing", (key,)) if checked.may_edit(key) else None
    if not walls:
        message = f'{name} is left floating: its wall "{was_in}" is gone'
        return Finding("FLOATING_PORTAL", message, (key,), free)
    near = reading.surfaces_near(checked.level, door.centre, reach, checked.roles.sector_of(key))
    faces = [
        (depth, obj)
        for obj, triangles in near
        for depth in sections.crossings(triangles, door.centre, door.normal).tolist()
        if obj in walls and abs(depth) < reach
    ]
    if not faces:
        wall = walls[0].session_uid
        message = f"{name} is left floating, away from its wall {checked.name(wall)}"
        return Finding("FLOATING_PORTAL", message, (key, wall), free)
    nearest, wall = min(faces, key=lambda face: abs(face[0]))
    thickest = cutting.THICKEST * checked.metre
    depths = [depth for depth, obj in faces if obj == wall and abs(depth - nearest) <= thickest]
    is_doorway = len(reading.sides(portal)) > 1
    shift = (min(depths) + max(depths)) / 2.0 if is_doorway else max(depths)
    where = f"is buried {length(shift)} behind" if shift > 0.0 else f"floats {length(-shift)} from"
    fix = Fix("MOVE", "Put It on the Wall", (key,), tuple((door.normal * shift).tolist()))
    message = f"{name} {where} its wall {checked.name(wall.session_uid)}"
    keys = key, wall.session_uid
    return Finding("FLOATING_PORTAL", message, keys, fix if checked.may_move(key) else None)


def facing_out(checked: CheckedLevel) -> Iterator[Finding]:
    """A door in or on a wall, with a floor behind it and an endless fall in front."""
    ends = {(p.exit_key, p.exit_space): p.exit for p in checked.passages if not p.is_mirror}
    for (key, space), door in sorted(ends.items(), key=lambda end: checked.name(end[0][0])):
        if key in checked.at_fault or space.warp or checked.is_backed(door, space):
            continue
        if door.frame[:3, 2] @ checked.up > 0.99 and _has_only_a_room_behind(checked, door, space):
            around = reading.surfaces_near(
                checked.level, door.centre, 2.0 * door.radius, space.sector
            )
            if _is_framed(
                checked,
                door,
                [pair for pair in around if pair[0].parent != checked.roles.portals[key]],
            ):
                checked.at_fault.add(key)
                message = f"{checked.name(key)} faces out of its room, where there is no floor"
                yield Finding("FLIPPED_PORTAL", message, (key,), checked.flip(key))


def _has_only_a_room_behind(checked: CheckedLevel, door: Opening, space: Space) -> bool:
    step = 0.6 * door.height
    ahead, behind = (door.centre + door.normal * way for way in (step, -step))
    return (
        checked.cast(space, ahead, -checked.up, checked.far) is None
        and checked.cast(space, ahead, -door.normal, 0.99 * step) is None
        and checked.cast(space, behind, door.normal, 0.99 * step) is None
        and checked.cast(space, behind, -checked.up, 0.75 * door.height) is not None
    )
