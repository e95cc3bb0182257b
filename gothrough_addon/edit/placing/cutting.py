"""Holes in the walls that portals stand in."""

from typing import Any, NamedTuple

import bpy
import numpy as np
from bpy.types import Object

from ... import arguments
from ...blender import compat, units
from ...blender.convert import to_array
from ...blender.overrides import overridden
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.geometry.triangles import unit_normals
from ...core.portals import outlines
from ...core.portals.opening import RIM, Opening
from ...errors import UserError
from ...settings import properties
from ...sync.cache import current_level
from ...sync.level import Level
from . import reading, rims, sections, walls
from .cut_nodes import ACROSS, OPENING

#: A wall may be this many metres from the portal, and this thick.
NEAREST, THICKEST = 0.25, 1.5
#: Two faces with nothing solid between them count as one wall up to this far apart.
_HOLLOW = 0.5
_SPARE = 0.05
_DOWN = maps.array((0.0, 0.0, -1.0))


class _Layer(NamedTuple):
    """A face on a line through the portal, `depth` metres behind it."""

    depth: float
    faces_front: bool
    owner: Object


class Hole(NamedTuple):
    """What a cut needs to know of its wall, whose faces are `near` and `far` behind the portal.

    `floor` is a point of the floor that runs through the wall, in the wall's coordinates.
    """

    near: float
    far: float
    inside_out: bool
    floor: Array | None

    @property
    def distance(self) -> float:
        return max(self.near, -self.far, 0.0)

    def write(self, modifier: Any) -> None:
        metre = units.metre()
        compat.set_input(modifier, "Reach", max(-self.near, self.far) + _SPARE * metre)
        compat.set_input(modifier, "Tolerance", RIM * metre)
        compat.set_input(modifier, "Inside Out", self.inside_out)
        compat.set_input(modifier, "Has Floor", self.floor is not None)
        if self.floor is not None:
            compat.set_input(modifier, "Floor", self.floor.tolist())


def cut_opening(portal: Object, wall: Object | None = None) -> list[Object]:
    """Cut a hole that follows a portal, and give the walls: `wall`, or all that it lies in.

    Each gets a modifier, and its mesh stays as it is. A second call measures the walls again.
    """
    portal = reading.editable_portal("portal", portal)
    if wall is not None:
        wall = arguments.editable("wall", wall)
        if wall.type != "MESH" or properties.is_portal(wall):
            raise UserError(f'"{wall.name}" cannot be cut: it is not an ordinary mesh')
    return cut(current_level(), portal, wall)


def cut(level: Level, portal: Object, wall: Object | None = None) -> list[Object]:
    """As `cut_opening`, for arguments that have been checked."""
    around = _around(level, portal)
    holes = walls_at(reading.opening_of(portal), around, wall)
    if not holes:
        where = f'in "{wall.name}"' if wall else "in a wall"
        raise UserError(f'"{portal.name}" does not lie on or {where}, so there is nothing to cut')
    for obj in holes:
        if arguments.editable("wall", obj).type != "MESH":
            raise UserError(f'"{obj.name}" cannot be cut: it is not an ordinary mesh')

    _remove([(obj, m) for obj, m in cuts_of(portal) if wall in (None, obj)])
    for obj, hole in holes.items():
        hole.write(OPENING.add_to(obj, portal))
    _record(portal)
    return list(holes)


def walls_at(
    door: Opening,
    around: list[tuple[Object, Array]],
    only: Object | None = None,
    whole: bool = False,
) -> dict[Object, Hole]:
    """The walls that an opening lies on or in, each with the hole that it would need.

    With `whole`, only those that cover its middle, and are not just its jambs.
    """
    metre, holes = units.metre(), {}
    chosen = [pair for pair in around if only in (None, pair[0])]
    for obj, layers in _spans(door, chosen, whole).items():
        near, far = layers[0].depth * metre, layers[-1].depth * metre
        inside_out = bool(layers[-1].faces_front and not layers[0].faces_front and near < far)
        middle = door.centre - door.normal * (near + far) / 2.0
        floor = _floor(obj, -1.0 if inside_out else 1.0, middle, around)
        if floor is not None:
            floor = maps.apply(maps.inverse(to_array(obj.matrix_world)), floor)
        holes[obj] = Hole(near, far, inside_out, floor)
    return holes


def remove_opening(portal: Object) -> None:
    """Close the holes that were cut for a portal."""
    portal = arguments.blender_object("portal", portal)
    _remove(cuts_of(portal))
    if properties.is_portal(portal):
        _record(portal)


def _record(portal: Object) -> None:
    cuts = cuts_of(portal)
    for side in reading.sides(portal):
        if side.library is None:
            walls.record(side, [w.name for w, m in cuts if compat.get_input(m, "Portal") == side])


def wants_cut(portal: Object) -> bool:
    """Whether a portal has a hole, or had one that it has lost."""
    rows = (row for side in reading.sides(portal) for row in properties.door(side).walls)
    return any(row.is_cut for row in rows) or bool(cuts_of(portal))


def cuts_of(portal: Object) -> list[tuple[Object, Any]]:
    """Each wall that has a hole for a portal or for its other side, with the modifier."""
    if not OPENING.is_used():
        return []
    sides = reading.sides(portal) if properties.is_portal(portal) else [portal]
    hosts = (obj for obj in bpy.context.scene.objects if obj.modifiers and obj.library is None)
    return [(obj, modifier) for obj in hosts for modifier, p in OPENING.on(obj) if p in sides]


def _remove(cuts: list[tuple[Object, Any]]) -> None:
    for wall, modifier in cuts:
        wall.modifiers.remove(modifier)


def middle_of_wall(level: Level, portal: Object) -> float | None:
    """How far behind a portal the middle of its wall is, if it is on or in one."""
    spans = _spans(reading.opening_of(portal), _around(level, portal))
    depths = [layer.depth for layers in spans.values() for layer in layers]
    return (min(depths) + max(depths)) / 2.0 * units.metre() if depths else None


def walls_of(level: Level, portal: Object) -> list[Object]:
    """The walls that a portal lies on or in, the nearest first."""
    holes = walls_at(reading.opening_of(portal), _around(level, portal))
    return sorted(holes, key=lambda wall: holes[wall].distance)


def _around(level: Level, portal: Object) -> list[tuple[Object, Array]]:
    return surroundings(level, [portal], [modifier for _, modifier in cuts_of(portal)])[portal]


def surroundings(
    level: Level, portals: list[Object], closed: list[Any]
) -> dict[Object, list[tuple[Object, Array]]]:
    """The triangles near each portal, by object, as they would be without some holes."""
    found = {}
    with overridden() as overrides:
        for modifier in closed:
            overrides.set(modifier, show_viewport=False)
        for portal in portals:
            door, sector = reading.opening_of(portal), reading.sector_of(level, portal)
            reach = door.radius + 2.0 * THICKEST * units.metre()
            found[portal] = [
                (obj, triangles)
                for obj, triangles in reading.surfaces_near(level, door.centre, reach, sector)
                if not (rims.BORDER.on(obj) or properties.is_portal(obj))
            ]
    return found


def _spans(
    door: Opening, around: list[tuple[Object, Array]], whole: bool = False
) -> dict[Object, list[_Layer]]:
    """The faces of each wall, from front to back."""
    owners = [obj for obj, triangles in around for _ in range(len(triangles))]
    triangles = np.concatenate([np.empty((0, 3, 3)), *(triangles for _, triangles in around)])
    facing = unit_normals(triangles) @ door.normal
    rows = np.flatnonzero(np.abs(facing) > ACROSS)
    spans: dict[Object, list[_Layer]] = {}
    points = outlines.spread(door)
    for point in points[[len(points) // 2]] if whole else points:
        inside = point + (door.centre - point) * 0.05
        depths = (sections.crossings(triangles[rows], inside, -door.normal) / units.metre()).round(
            6
        )
        met = np.flatnonzero(np.abs(depths) < THICKEST + RIM)
        layers = {_Layer(float(depths[i]), bool(facing[rows[i]] > 0), owners[rows[i]]) for i in met}
        for layer in _wall(sorted(layers, key=_order)):
            spans.setdefault(layer.owner, []).append(layer)
    return {obj: sorted(layers, key=_order) for obj, layers in spans.items()}


def _order(layer: _Layer) -> tuple[float, bool, str]:
    return round(layer.depth, 4), layer.faces_front, layer.owner.name


def _wall(layers: list[_Layer]) -> list[_Layer]:
    """Of the faces along a line, in order, those of the wall at the portal."""
    runs = [[layer] for layer in layers[:1]]
    for layer in layers[1:]:
        last = runs[-1][-1]
        gap, is_one = layer.depth - last.depth, layer.owner == last.owner
        # Two walls may lie in each other.
        own = [before for before in runs[-1] if before.owner == layer.owner]
        is_solid = bool(own) and own[-1].faces_front and not layer.faces_front
        is_hollow = is_one and len(runs[-1]) == 1 and gap < _HOLLOW
        if is_solid or is_hollow or gap < _SPARE:
            runs[-1].append(layer)
        else:
            runs.append([layer])

    def distance(run: list[_Layer]) -> float:
        return max(run[0].depth, -run[-1].depth, 0.0)

    return min((run for run in runs if distance(run) < NEAREST), key=distance, default=[])


def _floor(
    wall: Object, up: float, start: Array, around: list[tuple[Object, Array]]
) -> Array | None:
    """The floor under a point inside a wall. `up` is the sign of a floor's normal in that wall."""
    drops = [
        drop
        for obj, triangles in around
        for drop in sections.crossings(triangles, start, _DOWN)[
            (unit_normals(triangles)[:, 2] * up > 0.0) | (obj != wall)
        ].tolist()
        if 0.0 < drop < np.inf
    ]
    return start + _DOWN * min(drops) if drops else None
