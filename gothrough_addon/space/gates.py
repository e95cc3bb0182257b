"""The portals as light meets them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from . import maps, opening
from .maps import Array
from .opening import Opening
from .passage import Passage, Passages


def gap(outline: Opening) -> float:
    """What lies this near to a portal's plane, such as the wall under it, is in no light's way."""
    return max(1e-3 * min(outline.height, 1.0), 4.0 * outline.grain)


def outline_triangles(outline: Opening) -> Array:
    """In the frame's X and Z, shaped (n, 3, 2)."""
    return maps.array([(p[0], p[i - 1], p[i]) for p in outline.parts for i in range(2, len(p))])


class Gates:
    """Neighbouring passages with one plane and one map are one gate, so that they cost one beam.

    `blocking` gates take the light that meets them. `carrying` ones hand it on, and include the
    way back through each one-way link, since a room that is seen through a door also lights it.
    """

    def __init__(self, passages: Passages, before: "Gates | None" = None) -> None:
        self.source = passages
        known_kinds, known_gates = (before._kinds, before._gates) if before else ({}, {})
        self._kinds: dict[Passage, bytes] = {p: known_kinds.get(p) or _kind(p) for p in passages}
        self._gates: dict[tuple[Passage, ...], Passage] = {
            group: known_gates.get(group) or _joined(group) for group in self._groups()
        }
        self.blocking = Passages(self._gates.values())
        one_way = (g for g in self.blocking if passages.entered_at(g.exit_key) is None)
        self.carrying = Passages((*self.blocking, *(gate.way_back for gate in one_way)))

    def _groups(self) -> Iterator[tuple[Passage, ...]]:
        alike: dict[bytes, list[list[Passage]]] = {}
        for passage, kind in self._kinds.items():
            groups = alike.setdefault(kind, [])
            group = next((g for g in groups if _touches(passage, reversed(g))), None)
            if group is None:
                groups.append([passage])
            else:
                group.append(passage)
        return (tuple(group) for groups in alike.values() for group in groups)


def _kind(passage: Passage) -> bytes:
    values = np.append(passage.entry_to_exit, passage.entry.plane)
    return np.round(values * 2048.0).astype(np.int64).tobytes()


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
