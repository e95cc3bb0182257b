"""Which space an editing viewport looks from, and the passages that it then has."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import bpy

from ..core.geometry.spaces import Space
from ..core.portals import warp_faces
from ..core.portals.passage import Passage, Passages
from ..core.visibility.view import View
from ..poses import viewer
from ..poses.snapshot import Snapshot
from ..sync.level import Level
from ..sync.roles import ObjectRoles

#: In place of a sector: all of them at once, as Blender shows them.
EVERY = -1


def sector(snapshot: Snapshot, camera: bpy.types.Object | None) -> int:
    """The sector that a viewport shows. `camera` is the one that it looks through."""
    level = snapshot.level
    if not level.roles.sector_collections:
        return 0
    if camera is not None:
        return snapshot.sector_of(camera.session_uid)
    return viewer.view_sector(bpy.context.scene, level.roles) or EVERY


def hides_sectors(level: Level, sector: int) -> bool:
    return sector != EVERY and any(key != sector for key in level.roles.sector_collections)


def outside(snapshot: Snapshot, sector: int) -> set[int]:
    """The objects that a view of a sector leaves out."""
    roles = snapshot.level.roles
    if sector == EVERY or not roles.sector_collections:
        return set()
    return {key for key in roles.objects if snapshot.sector_of(key) not in (0, sector)}


def object_key(key: int) -> int:
    """The portal or warp that has an opening."""
    return key if key >= 0 else warp_faces.warp_key(key)


def passages(level: Level, sector: int, shows: Callable[[int], bool] | None) -> Passages:
    """Those of the portals and warps that a viewport `shows`, starting from a sector."""
    found = level.portals.passages
    if sector != EVERY and shows is None:
        return found.of(Space(sector))
    groups = {space: list(found.of(space)) for space in found.spaces}
    if sector == EVERY:
        for passage in _of_every_sector(found, level.roles):
            groups.setdefault(passage.entry_space, []).append(passage)
    if shows is not None:
        groups = {
            space: [passage for passage in group if shows(object_key(passage.entry_key))]
            for space, group in groups.items()
            if space.warp is None or shows(space.warp.key)
        }
    return Passages.by_space(groups, Space(sector))


def _of_every_sector(found: Passages, roles: ObjectRoles) -> Iterator[Passage]:
    for passage in found.everywhere:
        here, there = passage.entry_space, passage.exit_space
        if here.sector == roles.sector_of(object_key(passage.entry_key)):
            if not (here.sector or there.sector):
                there = Space(EVERY, there.warp)
            yield replace(passage, entry_space=Space(EVERY, here.warp), exit_space=there)


def by_sector(view: View, roles: ObjectRoles) -> list[View]:
    """Views of one sector each, which together show what `view` does."""
    if view.space.sector != EVERY:
        return [view]
    return [replace(view, space=Space(key, view.space.warp)) for key in roles.sector_collections]
