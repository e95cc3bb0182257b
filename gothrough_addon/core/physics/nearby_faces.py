"""The level's faces and portals around many props, in arrays that test them all at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from ..geometry import maps
from ..geometry.maps import Array
from ..geometry.triangles import cross_rows
from ..portals.opening import RIM
from ..portals.passage import Passage
from .facets import Facet
from .triangle_soup import TriangleSoup

Rows = NDArray[np.intp]
Mask = NDArray[np.bool_]

#: A cell with more faces than this is known only by their bounds.
_MOST_FACES = 256
_PLANE, _IS_FACE, _SIDES, _COLUMNS = slice(0, 4), 4, slice(5, 21), 21


class FaceTable:
    """The faces and portals of one cell, a row each.

    `boxes` has a column for each: its least corner, and its greatest negated. A row that is no
    face stands for something that only a closer look can deal with.
    """

    def __init__(
        self, soup: TriangleSoup, cube: Sequence[float], portals: list[Passage], slack: float
    ) -> None:
        """`cube` is the cell's centre and half side. A portal may be `slack` from its place."""
        self.soup, self.cube = soup, cube
        boxes, rows = [np.empty((0, 6))], [np.empty((0, _COLUMNS))]
        if len(soup.triangles):
            corners, bounds, planes = soup.faces
            if len(corners) > _MOST_FACES:
                boxes.append(bounds.min(axis=0)[None])
                rows.append(np.zeros((1, _COLUMNS)))
            else:
                boxes.append(bounds)
                rows.append(
                    np.column_stack((planes, np.ones(len(planes)), _sides(corners, planes)))
                )
        for passage in portals:
            low, high = passage.entry.bounds
            boxes.append(np.append(low, -high)[None] - slack - 2.0 * RIM)
            rows.append(np.zeros((1, _COLUMNS)))
            if not slack:
                rows[-1][0, _PLANE] = passage.entry.plane * (1.0, 1.0, 1.0, -1.0)
        self.boxes, self.rows = np.concatenate(boxes).T.copy(), np.concatenate(rows)
        self.count = len(self.rows)


def _sides(corners: Array, planes: Array) -> Array:
    """Four planes that face into each face. A triangle's fourth is far from everything."""
    inward = cross_rows(planes[:, None, :3], corners[:, (1, 2, 3, 0)] - corners)
    sizes = np.sqrt((inward * inward).sum(axis=2, keepdims=True))
    inward /= np.maximum(sizes, 1e-300)
    offsets = np.where(sizes > 0.0, (inward * corners).sum(axis=2, keepdims=True), -1e30)
    return np.concatenate((inward, offsets), axis=2).reshape(-1, 16)


class JoinedTables:
    """The tables of many props end to end. It serves until one of them changes its cell."""

    def __init__(self, tables: list[FaceTable]) -> None:
        self.tables = tables
        self.cubes = maps.array([table.cube for table in tables])
        self._counts = np.array([table.count for table in tables])
        self._firsts: list[int] = (self._counts.cumsum() - self._counts).tolist()
        self._owners = np.arange(len(tables)).repeat(self._counts)
        self._boxes = np.concatenate([table.boxes for table in tables], axis=1)
        # Props in one room share a table, and its rows are too wide to copy for each.
        shared = list(dict.fromkeys(tables))
        starts = dict(zip(shared, accumulate((t.count for t in shared), initial=0), strict=False))
        self._rows = np.concatenate([table.rows for table in shared])
        self._shifts: Rows = np.array(
            [starts[t] - n for t, n in zip(tables, self._firsts, strict=True)]
        )

    def near(self, centres: Array, reaches: Array) -> "NearbyFaces":
        """What may come within each prop's reach of its centre."""
        limits = np.concatenate((reaches + centres.T, reaches - centres.T))
        found = np.flatnonzero((self._boxes <= limits.repeat(self._counts, axis=1)).all(axis=0))
        owners = self._owners[found]
        rows = self._rows[found + self._shifts[owners]]
        heights = np.einsum("ij,ij->i", rows[:, :3], centres[owners]) - rows[:, 3]
        kept = (np.abs(heights) <= reaches[owners]).nonzero()[0]
        return NearbyFaces(self, found[kept], owners[kept], rows[kept], heights[kept])

    def facet(self, owner: int, index: int) -> Facet:
        return self.tables[owner].soup.facet(index - self._firsts[owner])


@dataclass(slots=True)
class NearbyFaces:
    """Pairs of a prop and a row of its table, in order of `owners`.

    `heights` are those of the props' centres over the planes.
    """

    joined: JoinedTables
    indices: Rows
    owners: Rows
    rows: Array
    heights: Array

    @property
    def normals(self) -> Array:
        return self.rows[:, :3]

    @property
    def is_face(self) -> Mask:
        return self.rows[:, _IS_FACE] > 0.0

    def sides(self, pairs: Rows) -> Array:
        """The inward normal and the offset of each of four sides."""
        return self.rows[pairs, _SIDES].reshape(-1, 4, 4)

    def facets(self, wanted: Mask) -> dict[int, list[Facet]]:
        """The faces of some props, which must have nothing but faces near them."""
        found: dict[int, list[Facet]] = {row: [] for row in wanted.nonzero()[0].tolist()}
        pairs = wanted[self.owners]
        for owner, index in zip(
            self.owners[pairs].tolist(), self.indices[pairs].tolist(), strict=True
        ):
            found[owner].append(self.joined.facet(owner, index))
        return found
