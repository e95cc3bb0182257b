"""How far the player can get in a level with rules, by opening each door that it can.

The floor is flooded, the rules that the flood comes to are taken as fired, and it is flooded again
with what those have changed. Order and timing are left out and every doubt is in the level's
favour, so what is not reached cannot be walked to.
"""

import heapq
import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import bpy
import numpy as np

from ..blender.convert import bound_box
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.geometry.meshes import MeshInstance
from ..core.geometry.spaces import Space
from ..core.geometry.spatial_index import SpatialIndex
from ..core.logic import rules
from ..core.logic.rules import Rule, Visitor
from ..core.logic.zones import ZoneBox, ZoneTable
from ..core.navigation.ground_probe import GroundProbe, Stance
from ..core.navigation.nav_grid import NavGrid
from ..core.navigation.quadtree import QuadCell
from ..core.portals import rays
from ..core.portals.passage import Passage
from ..play.simulation import USE_REACH
from ..settings import properties
from ..sync import meshes
from ..sync.bodies import EYE_HEIGHT, HEIGHT
from ..sync.rules import families, placement, zone_size
from .checked_level import CheckedLevel
from .flood import PortalGoals
from .ground import Ground

#: The navigation grids' effort after which the search gives up, and so finds nothing wrong.
MOST_EFFORT = 900_000
#: After this much a flood counts all as reached that is not shut in, which may take that much.
_EFFORT_TO_FLOOD, _EFFORT_TO_ENCLOSE = 100_000, 40_000


class Walkthrough:
    def __init__(self, checked: CheckedLevel, start: Stance) -> None:
        self._checked, self._book, roles = checked, checked.book, checked.roles
        self.fired: set[Rule] = set()
        #: The portals that have been gone through, and the objects that show at some time.
        self.portals: set[int] = set()
        self.shown = set(filter(roles.shows, roles.objects))
        self._seeds, self._start, self._spent = [start], start, 0
        self._wanted: Sequence[Rule] = ()
        self._wanted_portals: set[int] = set()
        self._touched: set[tuple[str, int]] = set()
        keys = [key for rule in self._book.rules for key in (rule.source, rule.target) if key]
        self._family = families(roles, keys)
        self._keyed = {
            member
            for members in families(
                roles, [k for k, o in roles.objects.items() if _is_keyed(o)]
            ).values()
            for member in members
        }
        self._loose = (
            self._keyed | roles.carriers.keys() | self._members(self._book.rules, *rules.MOVING)
        )
        others = (k for k in roles.travellers if k != checked.character.key)
        self._others = [Visitor(k, properties.traveller(roles.objects[k]).kind) for k in others]

        # What is looked for: a zone to touch, an object to use, or the top of one to ride on.
        self._spots = [("ZONE", key) for key in self._book.sources(*rules.IN_ZONE)]
        self._spots += [("USE", key) for key in self._book.sources("USE")]
        self._spots += [("RIDE", key) for key in self._book.targets(*rules.MOVING)]
        self._table = ZoneTable(range(len(self._spots)))
        self._table.follow(checked.table.passages.walkable)
        for row, (_, key) in enumerate(self._spots):
            self._table.put(row, self._box(key), roles.sector_of(key))

    def search(self, wanted: Sequence[Rule], portals: set[int]) -> bool:
        """Go on until some rules have fired and some portals are taken. True if some never can."""
        self._wanted, self._wanted_portals, known = wanted, portals, None
        self._fire()
        while not self._is_done:
            state = (
                {r for r in self.fired if r.do in rules.ON_LEVEL | rules.MOVING},
                len(self._seeds),
            )
            if state == known:
                return True
            known = state
            for solids in self._variants():
                if self._is_in_doubt or not self._flood(solids):
                    return False
        return False

    @property
    def _is_done(self) -> bool:
        return self.fired.issuperset(self._wanted) and self._wanted_portals <= self.portals

    @property
    def _is_in_doubt(self) -> bool:
        """Whether the player may have got a way of moving that the flood knows nothing of."""
        roles, fired = self._checked.roles, self.fired
        grants = (r for r in fired if r.do == "ABILITY" and r.switch != "OFF")
        appearing = self._members(fired, "SHOW") - self._checked.table.openings.keys()
        return (
            any(rule.ability in ("FLY", "PORTAL_GUN") for rule in grants)
            or any(rule.do == "PLAY" and ("RIDE", rule.target) in self._touched for rule in fired)
            or not (appearing | self._members(fired, *rules.MOVING)).isdisjoint(roles.portals)
        )

    def _members(self, among: Any, *actions: str) -> set[int]:
        return {key for r in among if r.do in actions for key in self._family.get(r.target, ())}

    def is_triggered(self, rule: Rule) -> bool:
        if rule.when == "START":
            return True
        if rule.when == "CHANGE":
            return any(r.do in rules.ON_VARIABLE and r.variable == rule.watched for r in self.fired)
        if rule.source not in self.shown:
            return False
        # A crate may be thrown anywhere, but a goal that counts the player is meant for it.
        is_players = rule.do == "FINISH" and rule.by in ("ANY", "PLAYER")
        by_others = rule.when in rules.BY_TRAVELLER and any(map(rule.counts, self._others))
        if (
            rule.when in rules.BY_SIGHT
            or rule.source in self._loose
            or (by_others and not is_players)
        ):
            return True
        if rule.when == "CROSS":
            return rule.source in self.portals
        return ("USE" if rule.when == "USE" else "ZONE", rule.source) in self._touched

    def _may_hold(self, rule: Rule) -> bool:
        name = rule.if_variable
        setters = [
            r for r in self.fired if name and r.variable == name and r.do in rules.ON_VARIABLE
        ]
        values = [0.0, *(1.0 if r.do == "TOGGLE" else r.value for r in setters if r.do != "ADD")]
        adders = [r for r in setters if r.do == "ADD"]
        if adders and all(r.once for r in adders):
            low, high = (sum(pick(r.value, 0.0) for r in adders) for pick in (min, max))
            low, high = low + min(values), high + max(values)
            values += [low, high, min(max(rule.if_value, low), high)]
        elif adders:
            return True
        return any(rule.holds({name: value}) for value in values)

    def _fire(self) -> None:
        while fresh := [
            rule
            for rule in self._book.rules
            if rule not in self.fired and self.is_triggered(rule) and self._may_hold(rule)
        ]:
            self.fired.update(fresh)
            self.shown |= self._members(fresh, "SHOW", "LAMP")

    def _box(self, key: int) -> Array:
        """The map from the cube from -1 to 1 to the box round an object and its children."""
        objects = self._checked.roles.objects
        if properties.is_zone(objects[key]):
            return placement(objects[key]) @ zone_size(objects[key])
        frame = maps.frame_of(placement(objects[key]))
        parts = [objects[k] for k in self._family[key] if objects[k].type == "MESH"] or [
            objects[key]
        ]
        points = [maps.apply(maps.inverse(frame) @ placement(o), bound_box(o)) for o in parts]
        low, high = np.concatenate(points).min(axis=0), np.concatenate(points).max(axis=0)
        half = np.maximum((high - low) / 2.0, 1e-3 * self._checked.metre)
        return frame @ maps.translation((low + high) / 2.0) @ np.diag((*half, 1.0))

    def _shift(self, rule: Rule) -> Array:
        """The map by which a rule moves its target."""
        start, end = (
            maps.frame_of(placement(self._book.blocks[k])) for k in (rule.target, rule.to)
        )
        return end @ maps.inverse(start)

    def _variants(self) -> Iterator[SpatialIndex[Any]]:
        """The level as it is, without what may get out of the way, and with that where it goes."""
        checked, fired = self._checked, [r for r in self._book.rules if r in self.fired]
        yield checked.static
        gone = self._members(fired, "HIDE", *rules.MOVING) | self._keyed
        kept: list[MeshInstance] = [item for item in checked.static.items if item.owner not in gone]
        more = [
            MeshInstance(
                item.shape, self._shift(rule) @ item.to_world, item.opaque, owner=item.owner
            )
            for rule in fired
            for key in (self._family[rule.target] if rule.do == "MOVE" else ())
            for item in checked.level.geometry.instances_of(key)
            if key not in checked.roles.carriers
        ]
        for key in sorted(self._members(fired, "SHOW") - checked.roles.carriers.keys()):
            obj = checked.roles.objects[key]
            if isinstance(obj.data, bpy.types.Mesh) and (shape := meshes.shape_now(obj.data)):
                more.append(MeshInstance(shape, placement(obj), (), owner=key))
        for items in [kept] * (len(kept) < len(checked.static.items)) + [kept + more] * bool(more):
            yield SpatialIndex(items, [checked.roles.sector_of(item.owner) for item in items])

    def _arrivals(self) -> Iterator[tuple[int, Array]]:
        """The sectors and places that rules may take the player to."""
        checked = self._checked
        for rule in (rule for rule in self._book.rules if rule in self.fired):
            marker = rule.to if rule.target == checked.character.key and rule.do == "MOVE" else 0
            if marker := marker or rule.target * (rule.do == "CHECKPOINT"):
                yield checked.roles.sector_of(marker), placement(self._book.blocks[marker])[:3, 3]
            elif rule.do == "MOVE" and ("RIDE", rule.target) in self._touched:
                box = self._shift(rule) @ self._box(rule.target)
                top = box[:3, 3] + checked.up * np.abs(checked.up @ box[:3, :3]).sum()
                for place in (top, box[:3, 3]):
                    yield checked.roles.sector_of(rule.target), place

    def _links(self) -> list[Passage]:
        checked = self._checked
        pairs = [(r.target, r.to) for r in self._book.rules if r.do == "LINK" and r in self.fired]
        pairs += [
            (r.to, r.target)
            for r in self._book.rules
            if r.do == "LINK" and r in self.fired and r.both_ways
        ]
        now = [passage for passage in checked.passages if not passage.is_mirror]
        return now + checked.passages_for([*checked.relinks, *pairs])

    def _flood(self, solids: SpatialIndex[Any]) -> bool:
        """False if it has given up, or has found all that is wanted."""
        checked, start = self._checked, self._start.frame
        ground = Ground(grid := NavGrid(solids, checked.table.passages, checked.jumper))
        doors, probe = PortalGoals(self._links()), GroundProbe(grid)
        places = [
            (s.frame.up, s.frame.scale, s.frame.space.sector, s.in_world) for s in self._seeds
        ]
        places += [(start.up, start.scale, *arrival) for arrival in self._arrivals()]
        arrivals = [(stance, 1) for place in places if (stance := probe.stand(*place))]
        waiting: list[tuple[float, int, Stance, QuadCell]] = []
        order, aims = itertools.count(), self._aims()
        while (arrivals or waiting) and grid.effort < _EFFORT_TO_FLOOD:
            if not arrivals:
                *_, here, cell = heapq.heappop(waiting)
                arrivals = [(there, cell.side) for there in ground.moves(here, cell)]
            elif (cell := ground.visit(*(arrival := arrivals.pop()))) is not None:
                here, found = arrival[0], len(self._touched) + len(self.portals)
                for door in doors.at(ground, here, cell):
                    if ground.fits(here, door):
                        doors.close(door.entry_key, door.exit_key)
                        self.portals.add(door.entry_key)
                        up = (
                            door.carry(here.frame.up)
                            if grid.agent.carries_gravity
                            else here.frame.up
                        )
                        beyond = ground.before(
                            door.way_back, maps.unit(up), here.frame.scale * door.scale
                        )
                        arrivals += [(beyond, 1)] if beyond else []
                self._touch(ground, here, cell)
                if len(self._touched) + len(self.portals) > found:
                    self._fire()
                    aims = self._aims()
                    if self._is_done:
                        return False
                gaps = np.abs(aims - here.in_world).sum(axis=1)
                gap = min(gaps.min(initial=np.inf), doors.gaps(here).min(initial=np.inf))
                heapq.heappush(waiting, (float(gap), next(order), here, cell))
        if arrivals or waiting:
            self._assume_reached(ground)
        self._spent += grid.effort
        return self._spent < MOST_EFFORT and not self._is_done

    def _assume_reached(self, flooded: Ground) -> None:
        """In a level that is too large to flood, walk from each thing that is left instead."""
        links = self._links()
        self.portals.update(link.entry_key for link in links)
        ground, exits = Ground(flooded.grid), PortalGoals([link.way_back for link in links])
        for row, spot in enumerate(self._spots):
            box = self._table.box(row)
            if box is None or spot in self._touched:
                continue
            last = min(ground.grid.effort + _EFFORT_TO_ENCLOSE, MOST_EFFORT - self._spent)
            waiting = [s for s in self._around(ground, box) if self._is_at(ground, s, box, *spot)]
            ground.seen, is_open = set(), ground.grid.effort >= last
            while waiting and not is_open:
                if (cell := ground.visit(here := waiting.pop())) is not None:
                    is_open = cell in flooded.seen or ground.grid.effort > last
                    is_open |= any(exits.at(ground, here, cell))
                    waiting += ground.moves(here, cell)
            if is_open:
                self._touched.add(spot)
        self._fire()

    def _around(self, ground: Ground, box: ZoneBox) -> Iterator[Stance]:
        """Places to stand in a box and beside it."""
        frame, probe = self._start.frame, GroundProbe(ground.grid)
        reach = maps.array(box.bounds[3:6]) + 1.2 * ground.grid.agent.radius * frame.scale
        for way in itertools.product((0.0, -1.0, 1.0), repeat=3):
            point = box.to_world[:3, 3] + reach * way
            if stance := probe.stand(frame.up, frame.scale, box.sector, point):
                yield stance

    def _aims(self) -> Array:
        """The places that have not been reached, which the flood is drawn towards."""
        rows = (row for row, spot in enumerate(self._spots) if spot not in self._touched)
        return maps.array(
            [box.bounds[:3] for row in rows if (box := self._table.box(row))]
        ).reshape(-1, 3)

    def _touch(self, ground: Ground, here: Stance, cell: QuadCell) -> None:
        frame = here.frame
        reach = ground.reach(cell) + USE_REACH * frame.scale
        squeeze = maps.greatest_scale(frame.space.to_world)
        for box in self._table.near(here.in_world, reach * squeeze, frame.space.sector):
            if (spot := self._spots[box.key]) not in self._touched:
                centre = maps.apply(frame.space.from_world, box.to_world[:3, 3])
                towards = maps.apply(frame.space.from_world, _nearest(box, here.in_world))
                for stance in (ground.nearest(here, cell, p) for p in (centre, towards)):
                    if self._is_at(ground, stance, box, *spot):
                        self._touched.add(spot)
                        self._seeds.append(stance)
                        break

    def _is_at(self, ground: Ground, stance: Stance, box: ZoneBox, kind: str, key: int) -> bool:
        agent, frame = ground.grid.agent, stance.frame
        space, up = frame.space, frame.up * frame.scale

        def way_from(height: float) -> tuple[Array, Array]:
            point = stance.point + up * height
            there = _nearest(box, maps.apply(space.to_world, point))
            return point, maps.apply(space.from_world, there) - point

        if kind == "RIDE":
            way = way_from(0.0)[1]
            return maps.length(way) < 0.5 * agent.radius * frame.scale
        if kind == "ZONE":
            ways = map(way_from, np.linspace(0.0, agent.height + agent.step, 9).tolist())
            return any(
                maps.length(way) < 2.0 * agent.radius * frame.scale
                and (
                    maps.length(way) < agent.radius * frame.scale
                    or self._is_clear(ground, space, point, way, key)
                )
                for point, way in ways
            )
        eye, way = way_from(agent.height * EYE_HEIGHT / HEIGHT)
        to_centre = maps.apply(space.from_world, box.to_world[:3, 3]) - eye
        near_portal = self._checked.table.passages.of(space).near(eye + way, 0.0)
        return maps.length(way) < (USE_REACH + agent.radius) * frame.scale and (
            bool(near_portal)
            or any(self._is_clear(ground, space, eye, w, key) for w in (way, to_centre))
        )

    def _is_clear(self, ground: Ground, space: Space, start: Array, way: Array, key: int) -> bool:
        if not way.any():
            return True
        hit = rays.straight(ground.grid.placements, space, start, way, 0.999 * maps.length(way)).hit
        return hit is None or hit.placement.owner in self._family[key]


def _nearest(box: ZoneBox, point: Array) -> Array:
    return maps.apply(box.to_world, np.clip(maps.apply(box.from_world, point), -1.0, 1.0))


def _is_keyed(obj: Any) -> bool:
    return bool(obj.animation_data and obj.animation_data.action)
