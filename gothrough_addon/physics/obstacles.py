"""What a body can touch, with the far side of each portal put behind its opening."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from mathutils.bvhtree import BVHTree

from ..space import maps, solids
from ..space.crossing import RIM
from ..space.geometry import Mesh, Placement
from ..space.index import Index
from ..space.maps import Array
from ..space.opening import Opening
from ..space.passage import Passage, Passages
from ..space.solids import Face
from .soup import Soup

#: Below this many triangles, testing them all is quicker than building a BVH.
_FEW_TRIANGLES = 256

_trees: WeakKeyDictionary[Mesh, BVHTree] = WeakKeyDictionary()


@dataclass(frozen=True)
class Surroundings:
    """The triangles within `reach` of `centre`, as they are when `through` are the open portals.

    `backstop` is a one-way exit that the body stands in and that has a wall behind it.
    """

    soup: Soup
    centre: Array
    reach: float
    through: tuple[Passage, ...]
    backstop: Opening | None
    obstacles: "Obstacles"


@dataclass(frozen=True, eq=False)
class Obstacles:
    """The level at one moment. A change to the level makes a new one."""

    placements: Index[Placement]
    passages: Passages

    def are_far(self, centre: Array, reach: float) -> bool:
        return not (self.placements.near(centre, reach) or self.passages.near(centre, reach))

    def around(
        self,
        centre: Array,
        reach: float,
        pivot: Array,
        back: Passage | None,
        known: Surroundings | None,
    ) -> Surroundings:
        """The surroundings of a body; `known` again for as long as it still holds."""
        nearby = self.passages.near(centre, reach)
        one_way = back if back and self.passages.entered_at(back.entry_key) is None else None
        if one_way is not None:
            nearby.append(one_way)
        through = tuple(p for p in nearby if 0.0 <= maps.height_above(p.entry.plane, pivot) < reach)
        if (
            known is not None
            and known.obstacles is self
            and known.through == through
            and maps.length(centre - known.centre) + reach <= known.reach
        ):
            return known

        reach *= 1.75
        triangles = self._triangles(centre, reach)
        backstop = None
        if through:
            faces: list[Face] = triangles.tolist()
            beyond: list[Face] = []
            for passage in through:
                faces, removed = _carve(faces, passage.entry)
                beyond += self._beyond(passage, centre, reach)
                if passage is one_way and _blocks(removed, passage.entry):
                    backstop = passage.entry
            triangles = maps.array(solids.triangulate(faces + beyond)).reshape(-1, 3, 3)
        return Surroundings(Soup(triangles), centre, reach, through, backstop, self)

    def _beyond(self, passage: Passage, centre: Array, reach: float) -> list[Face]:
        """What is in front of the exit, placed behind the entry."""
        there = maps.apply(passage.entry_to_exit, centre)
        triangles = self._triangles(there, reach * maps.scale_of(passage.entry_to_exit))
        faces: list[Face] = maps.apply(passage.exit_to_entry, triangles).tolist()
        entry = passage.entry
        return _carve([face for face in faces if not _flush(face, entry)], entry)[1]

    def _triangles(self, centre: Array, reach: float) -> Array:
        found = [_near(item, centre, reach) for item in self.placements.near(centre, reach)]
        if not found:
            return np.empty((0, 3, 3))
        triangles = np.concatenate(found)
        gaps = np.maximum(triangles.min(axis=1) - centre, centre - triangles.max(axis=1))
        return triangles[gaps.max(axis=1) <= reach]


def _near(placement: Placement, centre: Array, reach: float) -> Array:
    mesh = placement.shape.mesh
    if len(mesh.triangles) <= _FEW_TRIANGLES:
        return placement.triangles()
    least_scale = float(np.linalg.svd(placement.to_world[:3, :3], compute_uv=False).min())
    if least_scale < 1e-9:
        return placement.triangles()
    if mesh not in _trees:
        _trees[mesh] = BVHTree.FromPolygons(
            mesh.positions.tolist(), mesh.triangles.tolist(), all_triangles=True
        )
    local = maps.apply(maps.inverse(placement.to_world), centre)
    hits = _trees[mesh].find_nearest_range(local.tolist(), reach / least_scale)
    return placement.triangles(np.array(sorted(hit[2] for hit in hits), dtype=np.intp))


def _flush(face: Face, opening: Opening) -> bool:
    a, b, c, d = opening.plane.tolist()
    return all(abs(a * x + b * y + c * z + d) < RIM for x, y, z in face)


def _carve(faces: list[Face], opening: Opening) -> tuple[list[Face], list[Face]]:
    """What is left of faces, and what is taken, when a tunnel is dug back from an opening."""
    behind = (-opening.plane).tolist()
    flush = [face for face in faces if _flush(face, opening)]
    others = [face for face in faces if not _flush(face, opening)]
    removed: list[Face] = []
    for prism in opening.prisms(RIM):
        hole, flush = solids.partition(flush, prism)
        tunnel, others = solids.partition(others, [behind, *prism])
        removed += hole + tunnel
    return flush + others, removed


def _blocks(faces: list[Face], opening: Opening) -> bool:
    """Whether any face stands across the way into an opening."""
    for face in faces:
        a, b, c = maps.array(face[:3])
        normal = maps.cross(b - a, c - a)
        if abs(normal @ opening.normal) > 0.7 * maps.length(normal) > 0.0:
            return True
    return False
