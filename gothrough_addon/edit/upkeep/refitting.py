"""Measuring a door's walls again once they have been joined, separated, scaled or edited."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from bpy.types import Object

from ...blender.convert import to_array
from ...errors import UserError
from ...settings import properties
from ...sync.level import Level
from ..placing import cutting, reading, walls
from ..placing.cut_nodes import OPENING
from .inventory import Inventory, is_editable, is_new
from .pointers import UndoGuard


class _Refit(NamedTuple):
    portal: Object
    #: Walls that are not as they were recorded.
    changed: list[Object]
    #: The names of recorded walls that it is no longer in.
    lost: list[str]
    is_new: bool
    has_moved: bool


def walls_of(inventory: Inventory, portal: Object) -> list[Object]:
    own = walls.wall_of(portal)
    return list(dict.fromkeys([*inventory.cut_walls(portal), *([own] if own else ())]))


def refit(
    inventory: Inventory,
    portals: list[Object],
    guard: UndoGuard,
    level: Callable[[], Level],
) -> None:
    """`level` gives the level, which is read only if some door needs it."""
    fingerprint, jobs = cache(walls.fingerprint), []
    for portal in portals:
        _close_copied_holes(inventory, portal, fingerprint)
        state, present = properties.door(portal), walls_of(inventory, portal)
        if not (state.follows_wall or state.walls or present):
            continue
        if any(wall.mode != "OBJECT" for wall in present):
            continue
        cut = [wall.name for wall in inventory.cut_walls(portal)]
        if not state.walls and not state.follows_wall:
            # Its holes were cut before walls were recorded.
            walls.record(portal, cut)
            continue
        known = {row.fingerprint for row in state.walls}
        changed = [wall for wall in present if fingerprint(wall) not in known]
        wanted = [row.name for row in state.walls if row.is_cut]
        lost = [name for name in wanted if name not in cut] if len(cut) < len(wanted) else []
        basis = to_array(portal.matrix_basis).ravel()
        has_moved = state.follows_wall and not portal.animation_data
        has_moved = has_moved and not np.allclose(basis, state.basis, 0.0, 1e-6)
        # Undoing a move to another wall restores the door, and leaves its hole in that wall.
        left = (name for name in wanted if name not in cut and inventory.named(name))
        has_moved = has_moved or (not (lost or is_new(portal)) and any(left))
        is_adrift = state.follows_wall and portal.parent is None
        if changed or lost or has_moved or is_adrift or len(cut) > len(wanted) > 0:
            jobs.append(_Refit(portal, changed, lost, is_new(portal), has_moved))
        elif {row.name for row in state.walls} != {wall.name for wall in present}:
            walls.record(portal, cut)
    if jobs:
        _measure(level(), inventory, jobs, guard)


def _close_copied_holes(
    inventory: Inventory, portal: Object, fingerprint: Callable[[Object], str]
) -> None:
    """A wall that was copied without its door has a modifier for the original's."""
    known = {row.name: row.fingerprint for row in properties.door(portal).walls if row.is_cut}
    cuts = inventory.cuts.get(portal, [])
    if known and known.keys() <= {wall.name for wall, _ in cuts}:
        for wall, modifier in cuts[:]:
            if wall.name not in known and fingerprint(wall) in known.values():
                cuts.remove((wall, modifier))
                wall.modifiers.remove(modifier)


def _measure(level: Level, inventory: Inventory, jobs: list[_Refit], guard: UndoGuard) -> None:
    roles, doors = level.roles, {}
    for job in jobs:
        key = job.portal.session_uid
        if key in roles.objects and roles.shows(key):
            try:
                doors[job.portal] = reading.opening_of(job.portal)
            except UserError:
                continue
    # A copy may stand in the hole of its original, so the holes of other doors are closed too.
    names = {row.name for portal in doors for row in properties.door(portal).walls}
    closed = {wall for portal in doors for wall in inventory.cut_walls(portal)}
    closed |= {wall for wall in map(inventory.named, names) if wall and is_editable(wall)}
    around = cutting.surroundings(level, list(doors), [m for w in closed for m, _ in OPENING.on(w)])
    for job in jobs:
        if job.portal in doors:
            found = cutting.walls_at(doors[job.portal], around[job.portal])
            _fit(level, inventory, job, found, guard)


def _fit(
    level: Level,
    inventory: Inventory,
    job: _Refit,
    found: dict[Object, cutting.Hole],
    guard: UndoGuard,
) -> None:
    portal, state = job.portal, properties.door(job.portal)
    cuts = [(wall, m) for wall, m in inventory.cuts.get(portal, ()) if inventory.has(wall)]
    # A wall that is still there has had its modifier removed or applied by hand.
    there = [] if job.is_new else filter(None, map(inventory.named, job.lost))
    by_hand = [wall.name for wall in there if not guard.has_left_closed(wall, portal)]
    may_cut = len(by_hand) < len(job.lost) or (job.has_moved and bool(cuts))
    for wall, hole in found.items():
        own = [modifier for owner, modifier in cuts if owner == wall]
        if not own and may_cut and wall.type == "MESH" and is_editable(wall):
            own = [OPENING.add_to(wall, portal)]
            cuts.append((wall, own[0]))
            guard.watch(wall, portal)
        for modifier in own:
            hole.write(modifier)

    if any(wall in found for wall, _ in cuts):
        job = job._replace(lost=by_hand)
        for wall, modifier in cuts[:]:
            key = wall.session_uid
            is_seen = key in level.roles.objects and level.roles.shows(key)
            is_still = not (wall.animation_data or portal.animation_data)
            if (
                wall not in found
                and is_seen
                and is_still
                and (job.has_moved or wall in job.changed)
            ):
                cuts.remove((wall, modifier))
                wall.modifiers.remove(modifier)
                guard.note_closed(wall, portal)
    inventory.cuts[portal] = cuts

    own = walls.wall_of(portal)
    if state.follows_wall and not properties.portal(portal).is_back and own not in found:
        nearest = min(found, key=lambda wall: found[wall].distance, default=None)
        if nearest is not None and nearest not in portal.children_recursive:
            walls.reparent(portal, nearest)
            guard.watch(portal, nearest)
        elif own is None and not job.is_new and state.walls:
            # Its wall has gone. The record stays, for `check` to tell of it.
            return
    lost = job.lost if not job.is_new else []
    walls.record(portal, [*(wall.name for wall, _ in cuts), *lost])
