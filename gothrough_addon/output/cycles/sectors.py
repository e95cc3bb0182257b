"""Keeping sectors apart: each is instanced far from the others, with all that is in no sector.

The originals stay where they are, all on one spot, and no ray goes there.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import bpy
import numpy as np
from bpy.types import Object

from ...blender.convert import to_array
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...poses.snapshot import Snapshot
from ...settings import properties
from . import lamps, materials, plans
from .plans import FramePlan, GeneratedData, GeneratedObject

#: At this distance a lamp adds next to nothing to its neighbours.
_LEAST_SPACING = 256.0


@dataclass(frozen=True)
class SectorLayout:
    """The sectors that can be seen, on a level grid. With none, all is where it is modelled."""

    sectors: tuple[int, ...] = ()
    spacing: float = 0.0

    def shows(self, sector: int) -> bool:
        return not self.sectors or sector in self.sectors

    def shift(self, sector: int) -> Array:
        if not self.sectors:
            return np.zeros(3)
        reach = math.ceil((math.sqrt(len(self.sectors) + 1) - 1) / 2)
        side = 2 * reach + 1
        cell = (side * side // 2 + 1 + self.sectors.index(sector)) % (side * side)
        return maps.array((cell % side - reach, cell // side - reach, 0.0)) * self.spacing


def lay_out(snapshot: Snapshot, starts: Iterable[int], eyes: Iterable[Array]) -> SectorLayout:
    """`starts` are the sectors that the eyes are in."""
    level, roles = snapshot.level, snapshot.level.roles
    if not roles.sector_collections:
        return SectorLayout()
    suns = (
        snapshot.sector_of(key)
        for key, obj in roles.objects.items()
        if lamps.is_sun(obj) and key not in roles.misplaced
    )
    seen, count = {*starts, *filter(None, suns)}, 0
    while len(seen) > count:
        count, passages = len(seen), level.portals.passages.everywhere
        seen |= {p.exit_space.sector for p in passages if p.entry_space.sector in seen}

    static = level.geometry.static
    places = [
        to_array(obj.matrix_world)[:3, 3]
        for key, obj in roles.travellers.items()
        if key not in roles.misplaced
    ]
    places += [opening.centre for opening in level.portals.openings.values()]
    reach = np.abs([*(np.abs(static.centres) + static.extents), *places, *eyes]).max(initial=0.0)
    # A power of two stays the same from frame to frame, and rounds no coordinate twice.
    spacing = 2.0 ** math.ceil(math.log2(max(4.0 * reach, _LEAST_SPACING)))
    return SectorLayout(tuple(s for s in (0, *roles.sector_collections) if s in seen), spacing)


class SectorInstances:
    """Adds the instances to a plan."""

    def __init__(
        self, plan: FramePlan, snapshot: Snapshot, layout: SectorLayout, shown: Collection[int]
    ) -> None:
        self._plan, self._snapshot, self._layout = plan, snapshot, layout
        self._objects = {key: snapshot.level.roles.objects[key] for key in shown}
        self._suns = {
            obj: sector
            for key, obj in self._objects.items()
            if lamps.is_sun(obj) and (sector := snapshot.sector_of(key))
        }

    def add_level(self) -> None:
        roles = self._snapshot.level.roles
        groups: dict[tuple[int, int], list[Object]] = defaultdict(list)
        for key, obj in self._objects.items():
            is_door = key in roles.portals and key not in roles.mirrors
            # A sun shines everywhere already.
            if not (is_door or lamps.is_sun(obj) or obj.type == "CAMERA"):
                keyed = (
                    properties.has_settings(obj) and properties.object_settings(obj).keyed_sectors
                )
                carrier = roles.carriers.get(key, key if keyed else 0)
                groups[carrier, self._snapshot.sector_of(key)].append(obj)
        for (_, sector), members in groups.items():
            self.add(sector, members)
        for sector in self._layout.sectors:
            self._add_bounds(sector)
        for sun, sector in self._suns.items():
            if sun.light_linking.receiver_collection is None:
                self._plan.change(sun, "light_linking.receiver_collection", _Lit(sector))

    def add(self, sector: int, members: list[Object] | list[GeneratedObject]) -> None:
        names = sorted(m.label if isinstance(m, GeneratedObject) else m.name_full for m in members)
        for place in self._layout.sectors:
            if sector in (0, place):
                self._add_instance(place, members, names)

    def _add_instance(
        self, sector: int, members: list[Object] | list[GeneratedObject], names: list[str]
    ) -> None:
        has_sun = sector in self._suns.values()

        def gather(store: GeneratedData) -> bpy.types.Collection:
            collection = bpy.data.collections.new("Members")
            for member in members:
                collection.objects.link(
                    store.object(member) if isinstance(member, GeneratedObject) else member
                )
            return collection

        def make(store: GeneratedData) -> Object:
            obj = bpy.data.objects.new("Sector", None)
            obj.instance_type, obj.display_type = "COLLECTION", "BOUNDS"
            obj.instance_collection = store.get("Members", names, lambda: gather(store))
            if has_sun:
                _Lit(sector)(store).objects.link(obj)
            return obj

        values = {"location": tuple(self._layout.shift(sector).tolist())}
        self._plan.add(
            GeneratedObject("Sector", (sector, names, has_sun), values, make, is_shown=True)
        )

    def _add_bounds(self, sector: int) -> None:
        half = (0.49 * self._layout.spacing,) * 3
        values = {"location": tuple(self._layout.shift(sector).tolist())}

        def make(store: GeneratedData) -> Object:
            return plans.box(store, half, materials.sector_bounds(store))

        self._plan.add(GeneratedObject("Horizon", (sector, half), values, make, is_shown=True))


@dataclass(frozen=True)
class _Lit:
    """Gives the collection of a sector's instances, which its suns are linked to."""

    sector: int

    def __call__(self, store: GeneratedData) -> bpy.types.Collection:
        return store.get("Sunlit", self.sector, lambda: bpy.data.collections.new("Sunlit"))
