"""A scene's links, mirrors and warps, kept current."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from bpy.types import Depsgraph, Object

from ..core.geometry import maps
from ..core.geometry.spaces import Space, Warp
from ..core.portals import warp_faces
from ..core.portals.opening import Opening
from ..core.portals.passage import Passage, Passages
from ..errors import UserError
from ..settings import properties
from . import images, warps
from .changes import Changes
from .instancing import MOST_COPIES
from .openings import read_opening
from .records import Fault, Fill
from .roles import ObjectRoles

T = TypeVar("T")


@dataclass(frozen=True)
class _LinkKeys:
    entry_key: int
    exit_key: int
    is_mirror: bool = False


class PortalTable:
    """A scene's working links, and what is wrong with the others.

    `passages` are those in no sector and no warp; `passages.of(space)` gives the others.
    """

    def __init__(self) -> None:
        self.passages = Passages()
        #: In world coordinates.
        self.openings: dict[int, Opening] = {}
        self.warps: dict[int, Warp] = {}
        self.fills: dict[int, Fill] = {}
        self.faults: list[Fault] = []
        self.faulty: set[int] = set()
        self._shapes: dict[int, Opening | Warp | str] = {}
        self._shown: set[int] = set()
        self._roles_version = -1
        # A record stays the same object while its parts do, which is how others see no change.
        self._made: dict[tuple[object, ...], object] = {}
        self._kept: dict[tuple[object, ...], object] = {}

    def update(self, roles: ObjectRoles, depsgraph: Depsgraph, changes: Changes) -> None:
        roles_changed = self._roles_version != roles.version
        touched = changes.touched & (roles.portals.keys() | roles.warps.keys())
        touched |= {
            key
            for key, copy in roles.copies.items()
            if roles_changed or not changes.touched.isdisjoint(copy.path)
        }
        shown = self._shown
        if changes.visibility or roles_changed or touched:
            shown = set(filter(roles.shows, (*roles.portals, *roles.warps)))
        if not (roles_changed or touched or shown != self._shown):
            return
        self._roles_version, self._shown = roles.version, shown

        kept = {key: shape for key, shape in self._shapes.items() if key not in touched}
        read = {key: kept.get(key) or _try(roles, key, depsgraph) for key in shown}
        for key, before in (*self.warps.items(), *self.openings.items()):
            if _is_like(read.get(key), before):
                read[key] = before
        self._shapes = read
        self.openings = {k: v for k, v in self._shapes.items() if isinstance(v, Opening)}
        self.fills, self.faults, self.faulty = {}, [], set()
        self._kept, self._made = self._made, {}
        links = []
        for key, obj in roles.portals.items():
            if key in shown and (link := self._link(key, obj, roles)) is not None:
                links.append(link)
                settings = properties.portal(obj)
                self.fills[key] = Fill(
                    tuple(settings.fill_color), images.key_of(settings.fill_image)
                )
        self._read_warps(roles)
        if roles.overflow is not None:
            fault = f"is past the limit of {MOST_COPIES:,} portals and warps in instances"
            message = f'Instance "{roles.overflow.name}" {fault}'
            self.faults.append(Fault("BROKEN_PORTAL", message, roles.overflow.session_uid))
        self.passages = Passages.by_space(self._place(links, roles))

    def _once(self, parts: tuple[object, ...], make: Callable[[], T]) -> T:
        if parts not in self._made:
            self._made[parts] = self._kept.get(parts) or make()
        return self._made[parts]  # pyright: ignore[reportReturnType]

    def _read_warps(self, roles: ObjectRoles) -> None:
        found: list[tuple[Warp, int]] = []
        for key in roles.warps:
            shape = self._shapes.get(key)
            if isinstance(shape, str):
                self._report("BROKEN_WARP", roles, key, shape)
            elif isinstance(shape, Warp):
                found.append((shape, roles.sector_of(key)))
        self.warps = {}
        for warp, sector in found:
            other = next(warps.clashes(warp, sector, found), None)
            if other is None:
                self.warps[warp.key] = warp
            else:
                name = roles.name(other.key)
                self._report("BROKEN_WARP", roles, warp.key, f'overlaps or touches "{name}"')

    def _place(self, links: list[_LinkKeys], roles: ObjectRoles) -> dict[Space, list[Passage]]:
        """The passages of every space. What is in no sector is in each of them."""
        groups: dict[Space, list[Passage]] = {}
        sectors = (0, *roles.sector_collections)
        boxes = {
            s: [w for w in self.warps.values() if roles.sector_of(w.key) in (0, s)] for s in sectors
        }
        for sector in sectors:
            for warp in (None, *boxes[sector]):
                groups[Space(sector, warp)] = []

        def end(key: int, sector: int) -> tuple[Opening, Space]:
            opening = self.openings[key]
            before = opening.centre + opening.normal * 0.01
            warp = next((warp for warp in boxes[sector] if warp.contains(before)), None)
            if warp is not None:
                flat, to_inside = opening, warp.to_inside
                opening = self._once((flat, warp), lambda: flat.moved(to_inside))
            return opening, Space(sector, warp)

        for link in links:
            here, there = roles.sector_of(link.entry_key), roles.sector_of(link.exit_key)
            for sector in (here,) if here else sectors:
                # Between two portals that are in no sector, a traveller keeps its own.
                ends = (
                    end(link.entry_key, sector),
                    end(link.exit_key, there if here or there else sector),
                )
                groups[ends[0][1]].append(
                    self._once((link, ends), lambda k=link, e=ends: _passage(k, *e))
                )
        for sector in sectors:
            for warp in boxes[sector]:
                ways = self._once((warp, sector), lambda w=warp, s=sector: warp_faces.ways_in(w, s))
                groups[Space(sector)] += ways
                groups[Space(sector, warp)] += [way.way_back for way in ways]
        return groups

    def _link(self, key: int, obj: Object, roles: ObjectRoles) -> _LinkKeys | None:
        entry, settings = self._shapes[key], properties.portal(obj)
        if isinstance(entry, str):
            self._report("BROKEN_PORTAL", roles, key, entry)
            return None
        if settings.mirror:
            return _LinkKeys(key, key, is_mirror=True)
        keyed = properties.keyed_link(obj) if roles.follows_keys else None
        target = (keyed or settings).destination
        if target is None:
            if settings.linked and keyed is None:
                self._lost(roles, key, "a portal that was deleted")
            return None
        exit_key = roles.find(target, key)
        if exit_key is None:
            where = "in several instances" if roles.is_copied(target) else "not in the scene"
            self._lost(roles, key, f'"{properties.own_name(target)}", which is {where}')
        elif exit_key not in roles.portals:
            self._lost(roles, key, f'"{target.name}", which is not a portal')
        elif properties.portal(target).mirror:
            self._lost(roles, key, f'"{target.name}", which is a mirror')
        elif exit_key in self.openings:
            return _LinkKeys(key, exit_key)
        return None

    def _lost(self, roles: ObjectRoles, key: int, destination: str) -> None:
        self._report("LOST_DESTINATION", roles, key, f"leads to {destination}")

    def _report(self, kind: str, roles: ObjectRoles, key: int, fault: str) -> None:
        message = f'{"Warp" if kind == "BROKEN_WARP" else "Portal"} "{roles.name(key)}" {fault}'
        self.faults.append(Fault(kind, message, roles.holder_key(key)))
        self.faulty.add(key)


def _passage(link: _LinkKeys, start: tuple[Opening, Space], end: tuple[Opening, Space]) -> Passage:
    (entry, here), (exit, there) = start, end
    passage = Passage.between(link.entry_key, link.exit_key, entry, exit)
    if link.is_mirror:
        reflection = maps.IDENTITY - 2.0 * np.outer(np.append(entry.normal, 0.0), entry.plane)
        passage = replace(passage, entry_to_exit=reflection, is_mirror=True)
    return replace(passage, entry_space=here, exit_space=there)


def _try(roles: ObjectRoles, key: int, depsgraph: Depsgraph) -> Opening | Warp | str:
    copy = roles.copies.get(key)
    outer = maps.IDENTITY if copy is None else copy.source_to_world(depsgraph)
    try:
        if key in roles.warps:
            return warps.read_warp(key, roles.warps[key], depsgraph, outer)
        return read_opening(roles.portals[key], depsgraph, outer)
    except UserError as error:
        return str(error)


def _is_like(a: object, b: Opening | Warp) -> bool:
    if isinstance(b, Warp):
        return isinstance(a, Warp) and a.is_like(b)
    return isinstance(a, Opening) and a.is_like(b)
