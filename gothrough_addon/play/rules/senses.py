"""What sets rules off as a level is played: zones, crossings, sight and the player's hand."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Object

from ...blender import units
from ...blender.convert import to_array
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.geometry.meshes import bounds_in
from ...core.logic import rules
from ...core.logic.rules import Trigger, Visitor
from ...core.logic.sight import Field, Sightable, SightScene, SightTable
from ...core.logic.zones import ZoneTable, ZoneWatch
from ...core.physics.body import Body
from ...core.portals.rays import RayHit, Trace
from ...errors import UserError
from ...poses import viewer
from ...poses.snapshot import Pose
from ...poses.viewer import Viewer
from ...settings import properties
from ...sync.changes import Changes
from ...sync.level import Level
from ...sync.records import ShadedInstance
from ...sync.rules import RuleBook, families, zone_size
from ..simulated_objects import SimulatedObjects
from .places import TickEnd

#: In metres: half the side of the box that stands for an object with no surface, such as a lamp.
_MARKER = 0.05


class PlayerEyes(NamedTuple):
    """`see` gives the viewer of a player in some pose; `trails`, whether it is third person."""

    see: Callable[[Level, Pose], Viewer]
    trails: Callable[[], bool]


class Senses:
    """The triggers of a run. Zones and watched objects are read again only when they change.

    The `parked` objects count as shown, although they are disabled.
    """

    def __init__(
        self,
        level: Level,
        book: RuleBook,
        simulated: SimulatedObjects,
        places: TickEnd,
        eyes: PlayerEyes,
        parked: set[int],
    ) -> None:
        self._simulated, self._places, self._parked = simulated, places, parked
        self._see, self._trails = eyes.see, eyes.trails
        objects = level.roles.objects
        self.usable = set(book.sources("USE"))
        self._doors = set(book.sources("CROSS"))
        self._zone_rules = [rule for rule in book.rules if rule.when in rules.IN_ZONE]
        zones = [k for k in book.sources("ENTER", "LEAVE", "USE") if properties.is_zone(objects[k])]
        self._zones, self._zone_keys = ZoneTable(zones), set(zones)
        self._zone_watch = ZoneWatch(self._zones)
        self._visitors: dict[Body, Visitor] = {}
        self._crowd: object = None

        self._watched = families(level.roles, book.sources(*rules.BY_SIGHT))
        self._sight = SightTable(list(self._watched))
        self._place = [0.0, 0.0, 0.0]
        self._outlook: object = None
        self._picture: tuple[int, int] | None = None
        self._field = _field_of(simulated, None)

        #: For each object, the zones and watched objects that change with it.
        self._dependants: dict[int, list[int]] = {key: [key] for key in zones}
        for key, members in self._watched.items():
            for member in members:
                self._dependants.setdefault(member, []).append(key)
        self._stale = set(self._dependants)
        self._live = self._dependants.keys() - parked
        self._shown: set[int] = set()
        self._doubts_shown = True
        self._carried: dict[int, object] = {}
        self._boxes: dict[int, Array] = {}

    def note(self, changes: Changes) -> None:
        """For `Level.watchers`."""
        self._stale |= changes.touched & self._live
        self._doubts_shown |= changes.visibility or changes.members

    def look_through(self, width: int, height: int) -> None:
        """Take the field of view of a picture of this shape, in place of the scene's render."""
        if self._watched and self._picture != (width, height):
            self._picture = width, height
            self._field = _field_of(self._simulated, self._picture)

    def stop_watching(self, key: int) -> None:
        if self._watched.pop(key, None):
            self._sight.put(key, None)

    def after_tick(self, level: Level) -> list[Trigger]:
        crossings = [
            Trigger("CROSS", passage.entry_key, self._visitor(level, step.body))
            for step in (self._simulated.moves.steps.values() if self._doors else ())
            for passage in step.taken
            if passage.teleports and passage.entry_key in self._doors
        ]
        return crossings + self.now(level, swept=True)

    def now(self, level: Level, swept: bool = False) -> list[Trigger]:
        """What has changed for zones and sight since the last call."""
        if self._stale or self._doubts_shown or self._carried:
            self._catch_up(level)
        triggers: list[Trigger] = []
        if self._zone_rules:
            moves = self._simulated.moves if swept else None
            passages = level.portals.passages.walkable
            triggers += self._zone_watch.sense(self._crowd_of(level), passages, moves)
        if self._watched and self._simulated.has_player:
            triggers += self._look(level)
        return triggers

    def _visitor(self, level: Level, body: Body) -> Visitor:
        obj = level.roles.objects.get(body.key)
        return Visitor(body.key, properties.traveller(obj).kind if obj else "PLAYER")

    def _crowd_of(self, level: Level) -> dict[Body, Visitor]:
        """The travellers that some zone's rule counts."""
        simulated = self._simulated
        crowd = len(simulated.bindings), len(simulated.paths), set(simulated.level_objects.hidden)
        if crowd != self._crowd:
            kinds = {(rule.by, rule.traveller): rule for rule in self._zone_rules}.values()
            everyone = (*simulated.bindings.values(), *simulated.paths.values())
            found = {each.body: self._visitor(level, each.body) for each in everyone}
            self._crowd = crowd
            self._visitors = {
                body: visitor
                for body, visitor in found.items()
                if (visitor.kind == "PLAYER" or body.key not in crowd[2])
                and any(rule.counts(visitor) for rule in kinds)
            }
        return self._visitors

    def _catch_up(self, level: Level) -> None:
        roles, stale = level.roles, self._stale
        if self._doubts_shown:
            shown = set(roles.shown(key for key in self._live if key in roles.objects))
            stale |= shown ^ self._shown
            self._shown = shown
        self._stale, self._doubts_shown = set(), False
        keys = {key for member in stale for key in self._dependants[member]}
        for key, pose in self._carried.items():
            if (body := self._places.body_of(level, key)) is None or body.pose is not pose:
                keys.add(key)
        for key in keys:
            is_there = (
                (key in self._shown or key in self._parked)
                and key in roles.objects
                and key not in roles.misplaced
            )
            matrix = self._places.matrix(level, key) if is_there else None
            sector = self._places.sector(level, key)
            self._carried.pop(key, None)
            if is_there and key in roles.carriers:
                body = self._places.body_of(level, key)
                self._carried[key] = body and body.pose
            if key in self._zone_keys:
                box = None if matrix is None else matrix @ zone_size(roles.objects[key])
                self._zones.put(key, box, sector)
            if key in self._watched:
                thing = None if matrix is None else self._sightable(level, key, matrix, sector)
                self._sight.put(key, thing)
                self._outlook = None

    def _sightable(self, level: Level, key: int, matrix: Array, sector: int) -> Sightable | None:
        obj, parts = level.roles.objects[key], frozenset(self._watched[key])
        if key in level.roles.portals:
            opening = level.portals.openings.get(key)
            return opening and Sightable(
                key, maps.box_corners(*opening.bounds), sector, parts, opening
            )
        if key not in self._boxes or key not in level.roles.carriers:
            self._boxes[key] = _box_of(level, obj, parts)
        frame = maps.frame_of(matrix) if key not in level.roles.carriers else matrix
        return Sightable(key, maps.apply(frame, self._boxes[key]), sector, parts)

    def _look(self, level: Level) -> list[Trigger]:
        """It is left out while nothing that it depends on has changed enough."""
        body, head, sight = self._simulated.character, self._simulated.need_player()[1], self._sight
        passages, geometry = level.portals.passages, level.geometry
        turn = body.pose[:3, :3].tobytes(), head.pitch, body.stoop(self._simulated.share)
        outlook = turn, body.space, geometry.version, passages, self._field, self._trails()
        place = body.pivot.tolist()
        is_plain = body.back is None and body.skew is None and not self._trails()
        moved = math.dist(place, self._place)
        is_same = outlook == self._outlook and body.skew is None
        if is_same and not sight.is_behind and moved <= sight.slack * is_plain:
            return []
        if not sight.is_behind:
            self._outlook, self._place = outlook, place
        eye = self._see(level, Pose(body.pose, body.back, body.space, body.skew, body.unit))
        scene = SightScene(passages, geometry.static, _is_clear, body.unit)
        gone, come = sight.look(scene, eye.eye_to_world, eye.space, self._field, eye.depth)
        if place != self._place:
            sight.slack = 0.0
        return [Trigger("UNSEEN", key) for key in gone] + [Trigger("SEEN", key) for key in come]

    def reached(self, level: Level, way: Trace) -> int | None:
        """The object with a rule for being used that a ray comes to."""
        return next((key for key in self._touched(level, way) if key in self.usable), None)

    def _touched(self, level: Level, way: Trace) -> Iterator[int]:
        """What it hits and that one's ancestors, then the zones and portals on its way."""
        obj = level.roles.objects.get(way.hit.placement.owner) if way.hit else None
        while obj is not None:
            yield obj.session_uid
            obj = obj.parent
        spaces = [passage.entry_space for passage in way.taken] + [way.space]
        for space, leg in zip(spaces, way.legs, strict=True):
            start, end = maps.apply(space.to_world, maps.array(leg))
            boxes = self._zones.near(start, maps.length(end - start), space.sector)
            met = ((box.met_at(start, end), box.key) for box in boxes)
            yield from (key for _, key in sorted(pair for pair in met if pair[0] is not None))
        yield from (passage.entry_key for passage in way.taken if passage.teleports)


def _box_of(level: Level, obj: Object, parts: frozenset[int]) -> Array:
    """The corners of what an object shows. They are in its frame with no scale, unless carried."""
    key, matrix = obj.session_uid, to_array(obj.matrix_world)
    frame, carrier = maps.frame_of(matrix), level.roles.carriers.get(key)
    to_frame = maps.inverse(frame)
    if properties.is_zone(obj):
        box = maps.apply(
            to_frame @ matrix @ zone_size(obj), maps.box_corners(-np.ones(3), np.ones(3))
        )
    else:
        if carrier is None:
            shown = [item for part in parts for item in level.geometry.instances_of(part)]
        else:
            shown = [item for item in level.geometry.carried(carrier) if item.owner in parts]
        half = np.full(3, _MARKER * units.metre())
        box = bounds_in(shown, frame) if shown else maps.box_corners(-half, half)
    if carrier is None:
        return box
    return maps.apply(to_array(obj.matrix_world.inverted_safe()) @ frame, box)


def _is_clear(hit: RayHit) -> bool:
    item = hit.placement
    assert isinstance(item, ShadedInstance)
    material = item.materials[
        min(int(item.shape.mesh.slots[hit.triangle]), len(item.materials) - 1)
    ]
    return material.is_masked or not material.is_seen or material.alpha < 0.999


def _field_of(simulated: SimulatedObjects, size: tuple[int, int] | None) -> Field:
    render = bpy.context.scene.render
    width, height = size or (render.resolution_x, render.resolution_y)
    camera = simulated.player[1].camera if simulated.player else None
    try:
        lens = viewer.lens_of(camera, width, height) if camera else None
    except UserError:
        lens = None
    if lens is None or not lens.perspective:
        half = 18.0 / viewer.default_lens()[0] / max(width, height)
        return -half * width, -half * height, half * width, half * height
    (a, _, c, _), (_, f, g, _) = lens.eye_to_clip[:2].tolist()
    return (c - 1.0) / a, (g - 1.0) / f, (c + 1.0) / a, (g + 1.0) / f
