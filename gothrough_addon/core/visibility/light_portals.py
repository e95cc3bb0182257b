"""The portals as light meets them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.spaces import Space
from ..portals import opening
from ..portals.opening import Opening
from ..portals.passage import Passage, Passages

_Kind = tuple[bytes, Space, Space]


def gap(outline: Opening) -> float:
    """What lies this near to a portal's plane, such as the wall under it, is in no light's way."""
    return max(1e-3 * min(outline.height, 1.0), 4.0 * outline.grain)


def outline_triangles(outline: Opening) -> Array:
    """In the frame's X and Z, shaped (n, 3, 2)."""
    return maps.array([(p[0], p[i - 1], p[i]) for p in outline.parts for i in range(2, len(p))])


class LightPortals:
    """The passages that light meets, merged where they can be.

    Neighbouring passages with one plane and one map are one portal, so that they cost one beam.

    `blocking` ones take the light that meets them. `carrying` ones hand it on, and include the way
    back through each one-way link, since a room that is seen through a door also lights it. Both
    have the portals of all spaces: ask `blocking.of(space)`.
    """

    def __init__(self, passages: Passages, before: "LightPortals | None" = None) -> None:
        self.source = passages
        known_kinds, known_merged = (before._kinds, before._merged) if before else ({}, {})
        self._kinds: dict[Passage, _Kind] = {
            p: known_kinds.get(p) or _kind(p) for p in passages.everywhere
        }
        self._merged: dict[tuple[Passage, ...], Passage] = {
            group: known_merged.get(group) or _joined(group) for group in self._groups()
        }
        merged = list(self._merged.values())
        ways_back = [portal.way_back for portal in merged if _is_one_way(portal, passages)]
        self.blocking, self.carrying = _by_space(merged), _by_space(merged + ways_back)

        self._in_world: dict[Passage, Passage] = {}
        self._unwarped: LightPortals | None = None
        if any(space.warp for space in passages.spaces):
            known = before._in_world if before else {}
            self._in_world = {
                p: known.get(p) or _in_world(p) for p in self._kinds if p.warp is None
            }
            self._unwarped = LightPortals(
                _by_space(self._in_world.values()), before and before._unwarped
            )

    @property
    def has_warps(self) -> bool:
        return self._unwarped is not None

    def met_by(self, parallel: bool) -> "LightPortals":
        """Sunlight takes no notice of warps: it meets all things where they are modelled."""
        return (self._unwarped or self) if parallel else self

    def differing(self, other: "LightPortals") -> set[Passage]:
        """The portals that carry light in only one of the two."""
        own, theirs = (
            {*portals.carrying.everywhere, *portals.met_by(True).carrying.everywhere}
            for portals in (self, other)
        )
        return own ^ theirs

    def _groups(self) -> Iterator[tuple[Passage, ...]]:
        alike: dict[_Kind, list[list[Passage]]] = {}
        for passage, kind in self._kinds.items():
            groups = alike.setdefault(kind, [])
            group = next((g for g in groups if _touches(passage, reversed(g))), None)
            if group is None:
                groups.append([passage])
            else:
                group.append(passage)
        return (tuple(group) for groups in alike.values() for group in groups)


def _by_space(passages: Iterable[Passage]) -> Passages:
    groups: dict[Space, list[Passage]] = {}
    for passage in passages:
        groups.setdefault(passage.entry_space, []).append(passage)
    return Passages.by_space(groups)


def _is_one_way(portal: Passage, passages: Passages) -> bool:
    """A door in no sector is entered from every sector, and its link back leads to only one."""
    back = passages.of(portal.exit_space).entered_at(portal.exit_key)
    return back is None or (
        back.exit_key == portal.entry_key and back.exit_space != portal.entry_space
    )


def _in_world(passage: Passage) -> Passage:
    here, there = passage.entry_space, passage.exit_space
    if here.warp is None and there.warp is None:
        return passage
    return replace(
        passage,
        entry=passage.entry.moved(here.to_world) if here.warp else passage.entry,
        exit=passage.exit.moved(there.to_world) if there.warp else passage.exit,
        entry_to_exit=there.to_world @ passage.entry_to_exit @ here.from_world,
        entry_space=Space(here.sector),
        exit_space=Space(there.sector),
    )


def _kind(passage: Passage) -> _Kind:
    values = np.append(passage.entry_to_exit, passage.entry.plane)
    rounded = np.round(values * 2048.0).astype(np.int64).tobytes()
    return rounded, passage.entry_space, passage.exit_space


def _touches(passage: Passage, others: Iterable[Passage]) -> bool:
    own = passage.entry
    return any(
        maps.length(own.centre - other.entry.centre) < own.radius + other.entry.radius
        for other in others
    )


def _joined(group: tuple[Passage, ...]) -> Passage:
    first = group[0]
    if len(group) == 1:
        return first
    entry, exit = _union([p.entry for p in group]), _union([p.exit for p in group])
    return replace(first, entry=entry, exit=exit)


def _union(outlines: list[Opening]) -> Opening:
    triangles = [outline_triangles(o) @ o.surface[:3, :2].T + o.surface[:3, 2] for o in outlines]
    return opening.fit(np.concatenate(triangles), outlines[0].normal, outlines[0].frame[:3, 2])
