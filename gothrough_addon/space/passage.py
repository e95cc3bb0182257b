"""Linked portals: an opening with the map that takes things through it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from . import maps
from .maps import Array
from .opening import Opening


def portal_map(entry: Opening, destination: Opening) -> Array:
    """The paper's half turn between the two frames, scaled by the ratio of their heights."""
    k = destination.height / entry.height
    if abs(k - 1.0) * entry.height < 0.1 * (entry.grain + destination.grain):
        # Equal doors differ by float32 rounding, which would shrink a traveller lap by lap.
        k = 1.0
    turn = destination.frame[:3, :3] @ np.diag((-1.0, -1.0, 1.0)) @ entry.frame[:3, :3].T
    # Nor is a right angle exact in float32: an endless fall would veer a little more each lap.
    turn[np.abs(turn) < 2e-6] = 0.0
    matrix = maps.IDENTITY.copy()
    matrix[:3, :3] = k * turn @ (3.0 * np.identity(3) - turn.T @ turn) / 2.0
    matrix[:3, 3] = destination.frame[:3, 3] - matrix[:3, :3] @ entry.frame[:3, 3]
    return matrix


@dataclass(frozen=True, eq=False)
class Passage:
    """One direction of a link. The keys say which of the scene's portals its ends are."""

    entry_key: int
    exit_key: int
    entry: Opening
    exit: Opening
    entry_to_exit: Array

    @classmethod
    def between(cls, entry_key: int, exit_key: int, entry: Opening, exit: Opening) -> "Passage":
        return cls(entry_key, exit_key, entry, exit, portal_map(entry, exit))

    @cached_property
    def exit_to_entry(self) -> Array:
        return maps.inverse(self.entry_to_exit)

    @cached_property
    def way_back(self) -> "Passage":
        """The same link run backwards, whether or not the scene has it."""
        return Passage(self.exit_key, self.entry_key, self.exit, self.entry, self.exit_to_entry)


class Passages:
    """A fixed set of passages that can be searched by place."""

    def __init__(self, passages: Iterable[Passage] = ()) -> None:
        self._all = list(passages)
        self._centres = maps.array([p.entry.centre for p in self._all]).reshape(-1, 3)
        self._radii = maps.array([p.entry.radius for p in self._all])
        self._by_entry = {p.entry_key: p for p in self._all}

    def __iter__(self) -> Iterator[Passage]:
        return iter(self._all)

    def __len__(self) -> int:
        return len(self._all)

    def entered_at(self, key: int) -> Passage | None:
        return self._by_entry.get(key)

    @cached_property
    def openings(self) -> dict[int, Opening]:
        """Both ends of every passage, by key."""
        return {p.exit_key: p.exit for p in self} | {p.entry_key: p.entry for p in self}

    def renewed(self, back: Passage) -> Passage:
        """A way back, with its ends where they are now if the link is still there."""
        now = self._by_entry.get(back.exit_key)
        return now.way_back if now is not None and now.exit_key == back.entry_key else back

    def near(self, point: Array, reach: float) -> list[Passage]:
        offsets = self._centres - point
        close = np.einsum("ij,ij->i", offsets, offsets) <= (self._radii + reach) ** 2
        return [self._all[i] for i in np.flatnonzero(close)]

    def within(self, planes: Array) -> list[Passage]:
        """Those whose entry may reach in front of all the planes, which have unit normals."""
        heights = planes[:, :3] @ self._centres.T + planes[:, 3:]
        return [self._all[i] for i in np.flatnonzero(heights.min(axis=0) >= -self._radii)]
