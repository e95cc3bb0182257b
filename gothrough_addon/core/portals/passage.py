"""Linked portals: an opening with the map that takes things through it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.spaces import OPEN, Space, Warp
from .opening import RIM, Opening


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
    """One direction of a link: an entry, an exit, and the affine map between them.

    The keys say which of the scene's portals its ends are. Each opening is in the coordinates of
    its own space. Sight, light and rays go through a mirror, but bodies do not.

    Code that meets a passage asks it the questions below. `WarpFace` answers them otherwise.
    """

    #: What it adds to the depth of a view or a beam of light, and to a ray's crossings.
    depth: ClassVar[int] = 1
    #: Whether it links portal objects, so that going through is an event which users are told of.
    teleports: ClassVar[bool] = True
    #: Whether a colour or image stands in for it when its view is not drawn.
    has_fill: ClassVar[bool] = True
    #: Whether its outline is an edge, which a body goes either wholly through or wholly past.
    has_rim: ClassVar[bool] = True
    #: Whether a surface in its plane is the wall that it hangs on, which must not hide or block it.
    opens_wall: ClassVar[bool] = True
    #: Whether its map keeps angles, so that it can be applied to a whole body.
    keeps_shape: ClassVar[bool] = True

    entry_key: int
    exit_key: int
    entry: Opening
    exit: Opening
    entry_to_exit: Array
    entry_space: Space = OPEN
    exit_space: Space = OPEN
    is_mirror: bool = False

    @classmethod
    def between(cls, entry_key: int, exit_key: int, entry: Opening, exit: Opening) -> "Passage":
        return cls(entry_key, exit_key, entry, exit, portal_map(entry, exit))

    @cached_property
    def exit_to_entry(self) -> Array:
        return maps.inverse(self.entry_to_exit)

    @cached_property
    def way_back(self) -> "Passage":
        """The same link run backwards, whether or not the scene has it."""
        return type(self)(
            self.exit_key,
            self.entry_key,
            self.exit,
            self.entry,
            self.exit_to_entry,
            self.exit_space,
            self.entry_space,
            self.is_mirror,
        )

    @property
    def warp(self) -> Warp | None:
        """The warp that it bounds."""
        return None

    @cached_property
    def scale(self) -> float:
        """How many times larger it makes a traveller."""
        return maps.scale_of(self.entry_to_exit)

    def carry(self, vector: Array) -> Array:
        """A direction or velocity on the far side: turned as sight is, and scaled as a body is."""
        return self.entry_to_exit[:3, :3] @ vector

    def body_to_entry(self, pivot: Array) -> Array:
        """The map that shows a body on the far side, with its pivot there, behind the entry."""
        return self.exit_to_entry

    def admits(self, pivot: Array, to_centre: Array) -> bool:
        """Whether a body whose pivot meets the entry's plane here goes in.

        Its centre decides at a door, which may have a sill, and its pivot at a hole in the floor.
        """
        is_door = abs(to_centre @ self.entry.normal) < 0.3 * maps.length(to_centre)
        return self.entry.covers(pivot + to_centre if is_door else pivot, RIM)


def teleports_among(passages: Iterable[Passage]) -> list[Passage]:
    return [passage for passage in passages if passage.teleports]


class Passages:
    """The passages that lead out of one space, which can be searched by place."""

    def __init__(self, passages: Iterable[Passage] = (), space: Space = OPEN) -> None:
        self.space = space
        self._all = list(passages)
        self._centres = maps.array([p.entry.centre for p in self._all]).reshape(-1, 3)
        self._radii = maps.array([p.entry.radius for p in self._all])
        self._by_entry = {p.entry_key: p for p in self._all}
        self._family: dict[Space, Passages] = {space: self}
        self._subsets: dict[Callable[[Passage], bool], Passages] = {}

    @staticmethod
    def by_space(groups: Mapping[Space, Iterable[Passage]], home: Space = OPEN) -> "Passages":
        """The passages of `home`, from which those of every other space can be reached."""
        family = {space: Passages(groups.get(space, ()), space) for space in {home: (), **groups}}
        for member in family.values():
            member._family, member._subsets = family, family[home]._subsets
        return family[home]

    def of(self, space: Space) -> "Passages":
        if space is self.space or space == self.space:
            return self
        return self._family[space] if space in self._family else Passages((), space)

    @property
    def spaces(self) -> list[Space]:
        return list(self._family)

    @cached_property
    def everywhere(self) -> list[Passage]:
        """The passages of all spaces."""
        return [passage for member in self._family.values() for passage in member]

    def locate(self, sector: int, point: Array) -> Space:
        """The space that a point of the world is in, for something in a sector."""
        insides = (
            s for s in self._family if s.warp and s.sector == sector and s.warp.contains(point)
        )
        return next(insides, Space(sector))

    def only(self, wanted: Callable[[Passage], bool]) -> "Passages":
        """Those, in all spaces, that pass a test. The result is kept for the same function."""
        if wanted not in self._subsets:
            groups = {space: filter(wanted, member) for space, member in self._family.items()}
            whole = all(map(wanted, self.everywhere))
            self._subsets[wanted] = self if whole else Passages.by_space(groups)
        return self._subsets[wanted].of(self.space)

    @property
    def walkable(self) -> "Passages":
        """All but mirrors."""
        return self.only(_is_walkable)

    @property
    def warp_faces(self) -> "Passages":
        return self.only(_bounds_warp)

    def plus(self, passage: Passage) -> "Passages":
        groups = {space: [*member] for space, member in self._family.items()}
        groups.setdefault(passage.entry_space, []).append(passage)
        return Passages.by_space(groups, self.space)

    def __iter__(self) -> Iterator[Passage]:
        return iter(self._all)

    def __len__(self) -> int:
        return len(self._all)

    def entered_at(self, key: int) -> Passage | None:
        return self._by_entry.get(key)

    @cached_property
    def openings(self) -> dict[int, Opening]:
        """Both ends of every passage, by key."""
        found = self.everywhere
        return {p.exit_key: p.exit for p in found} | {p.entry_key: p.entry for p in found}

    def current(self, back: Passage) -> Passage | None:
        """A way back with its ends where they are now, or None if the link is gone."""
        now = self.of(back.exit_space).entered_at(back.exit_key)
        return now.way_back if now is not None and now.exit_key == back.entry_key else None

    def renewed(self, back: Passage) -> Passage:
        """The same, but as it was if the link is gone: a trailing eye has yet to come through."""
        return self.current(back) or back

    def near(self, point: Array, reach: float) -> list[Passage]:
        offsets = self._centres - point
        close = np.einsum("ij,ij->i", offsets, offsets) <= (self._radii + reach) ** 2
        return [self._all[i] for i in np.flatnonzero(close)]

    def are_near(self, centres: Array, radii: Array) -> Any:
        """For each of some balls, whether it is `near` any entry and reaches that one's plane."""
        offsets = self._centres - centres[:, None]
        close = np.einsum("ijk,ijk->ij", offsets, offsets) <= (self._radii + radii[:, None]) ** 2
        heights = np.abs(np.einsum("ijk,jk->ij", offsets, self._normals))
        return (close & (heights <= 1.01 * radii[:, None] + RIM)).any(axis=1)

    @cached_property
    def _normals(self) -> Array:
        return maps.array([passage.entry.normal for passage in self._all]).reshape(-1, 3)

    def within(self, planes: Array) -> list[Passage]:
        """Those whose entry may reach in front of all the planes, which have unit normals."""
        heights = planes[:, :3] @ self._centres.T + planes[:, 3:]
        return [self._all[i] for i in np.flatnonzero(heights.min(axis=0) >= -self._radii)]


def _is_walkable(passage: Passage) -> bool:
    return not passage.is_mirror


def _bounds_warp(passage: Passage) -> bool:
    return passage.warp is not None
