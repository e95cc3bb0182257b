"""Telling floors and walls among a level's triangles. Lengths here are metres."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import maps, polygons
from ...core.geometry.maps import Array
from ...core.geometry.meshes import MeshInstance
from ...core.geometry.spaces import OPEN, Space
from ...core.geometry.spatial_index import SpatialIndex
from ...core.geometry.triangles import area_vectors
from ...core.portals import rays
from .floor_plan import Floor, Loop, Wall

#: Walls are cut this far above the floor beside them.
WAIST = 1.0
#: A larger mesh is drawn as its bounding box.
MOST_FACES = 200_000
#: Of one mesh's walls, only this many of the widest are drawn.
MOST_WALLS = 4000

_LEVEL = math.cos(math.radians(50.0))
_LEAST_FLOOR, _LEAST_WALL = 0.2, 0.02
_BESIDE = 0.15
_MOST_SPLIT = 1500
_NEAR = maps.array((1.0, 1.0, 0.5))
_UP = maps.IDENTITY[:3, 2]

Edges = NDArray[np.intp]


class FloorTracer:
    """Reads one sector. `anchors` are points known to be on a floor, such as the portals' sills."""

    def __init__(
        self,
        static: SpatialIndex[MeshInstance],
        sector: int,
        name: str,
        anchors: Array,
        metre: float,
    ) -> None:
        self._fixed, self._name, self._anchors = static, name, anchors
        self._space, self._metre = Space(sector), metre
        self._found: dict[tuple[float, ...], rays.RayHit | None] = {}

    def trace(self, instance: MeshInstance) -> tuple[list[Floor], list[Wall]]:
        if instance.shape.faces > MOST_FACES:
            corners = instance.corners / self._metre
            outline = loop_of(polygons.hull(map(tuple, corners[:, :2].tolist())))
            height = round(float(corners[:, 2].min()), 3)
            return [Floor(outline, (), height, self._name)], []
        triangles = instance.triangles() / self._metre
        normals = _normals(triangles, instance)
        rising = normals[:, 2] >= _LEVEL
        # A lone sheet is a floor whichever way it was wound.
        level = triangles[rising] if rising.any() else triangles[normals[:, 2] <= -_LEVEL]
        steep = np.abs(normals[:, 2]) < _LEVEL
        return list(self._floors(level)), self._walls(triangles[steep], normals[steep])

    def _floors(self, triangles: Array) -> Iterator[Floor]:
        loops = [(polygons.area(loop[:, :2].tolist()), loop) for loop in _boundaries(triangles)]
        outers = sorted((pair for pair in loops if pair[0] > _LEAST_FLOOR), key=lambda p: p[0])
        holes: dict[int, list[Loop]] = defaultdict(list)
        for area, hole in loops:
            if area < -_LEAST_FLOOR:
                hosts = (n for n, (_, loop) in enumerate(outers) if _encloses(loop, hole, 0.01))
                holes[next(hosts, -1)].append(loop_of(hole[:, :2].tolist()))
        for n, (_, loop) in enumerate(outers):
            if not self._is_overhead(loop):
                height = round(float(loop[:, 2].min()), 3)
                yield Floor(loop_of(loop[:, :2].tolist()), tuple(holes[n]), height, self._name)

    def _is_overhead(self, loop: Array) -> bool:
        """Whether it is a roof or the top of a wall: far above a floor, with no portal on it."""
        low, high = loop.min(axis=0) - _NEAR, loop.max(axis=0) + _NEAR
        if ((self._anchors >= low) & (self._anchors <= high)).all(axis=1).any():
            return False
        middle = loop.mean(axis=0)
        below = self._below(middle - _UP * 0.01)
        if below is None:
            return False
        if not (_faces_up(below) or self._rests_on_another(below)):
            # Through the underside of a slab.
            middle = below.location
            below = self._below(middle - _UP * 0.01)
        return below is not None and middle[2] - below.location[2] > 1.5 * WAIST

    def _rests_on_another(self, underside: rays.RayHit) -> bool:
        """A floor may be level with it, and rounding then chooses which of them a ray meets."""
        point, slack = underside.location * self._metre, 0.01 * self._metre
        near = self._fixed.of(self._space).near(point, slack)
        others = SpatialIndex([other for other in near if other is not underside.placement])
        hit = rays.straight(others, OPEN, point + _UP * slack, -_UP, 2.0 * slack).hit
        return hit is not None and _faces_up(hit)

    def _walls(self, triangles: Array, normals: Array) -> list[Wall]:
        low, high = triangles.min(axis=1), triangles.max(axis=1)
        widths = np.hypot(*(high - low)[:, :2].T)
        rows = np.flatnonzero((widths > _LEAST_WALL) & (high[:, 2] - low[:, 2] > 0.2 * WAIST))
        rows = rows[np.argsort(-widths[rows], kind="stable")[:MOST_WALLS]]
        cuts = []
        for row in rows.tolist():
            # Both halves of a quad have the same box, and so are cut at the same height.
            middle, out = (low[row] + high[row]) / 2.0, normals[row] * (_BESIDE, _BESIDE, 0.0)
            floor = self._floor_beside(middle, out)
            height = (low[row, 2] if floor is None else floor) + WAIST
            if low[row, 2] <= height < high[row, 2]:
                cuts.append(_cut(triangles[row].tolist(), height))
        return [Wall(start, end, self._name) for start, end in _joined(cuts)]

    def _floor_beside(self, middle: Array, out: Array) -> float | None:
        heights = []
        for point in (middle + out, middle - out):
            if (below := self._below(point)) is not None:
                if _faces_up(below):
                    return float(below.location[2])
                heights.append(float(below.location[2]))
        return min(heights, default=None)

    def _below(self, point: Array) -> rays.RayHit | None:
        key = tuple(point.round(3).tolist())
        if key not in self._found:
            metre = self._metre
            hit = rays.straight(self._fixed, self._space, point * metre, -_UP, 1e3 * metre).hit
            self._found[key] = hit and replace(hit, location=hit.location / metre)
        return self._found[key]


def loop_of(points: Sequence[Sequence[float]]) -> Loop:
    """Rounded to millimetres, without the points that lie on a straight side."""
    loop = [(round(x, 3) + 0.0, round(y, 3) + 0.0) for x, y in points]
    if len(loop) < 3:
        return tuple(loop)
    corners = zip(loop[-1:] + loop[:-1], loop, loop[1:] + loop[:1], strict=True)
    return tuple(b for a, b, c in corners if not _is_between(a, b, c)) or tuple(loop)


def _is_between(a: Sequence[float], b: Sequence[float], c: Sequence[float]) -> bool:
    """Whether a line bends by less than a degree or so at `b`."""
    ux, uy, vx, vy = b[0] - a[0], b[1] - a[1], c[0] - b[0], c[1] - b[1]
    return abs(ux * vy - uy * vx) < 0.01 * (ux * vx + uy * vy)


def _normals(triangles: Array, instance: MeshInstance) -> Array:
    """Unit normals, and NaN for a triangle with no area, which then fails every test."""
    normals = area_vectors(triangles)
    sizes = np.linalg.norm(normals, axis=1, keepdims=True)
    sign = -1.0 if np.linalg.det(instance.to_world) < 0.0 else 1.0
    return sign * normals / np.where(sizes > 1e-12, sizes, np.nan)


def _faces_up(impact: rays.RayHit) -> bool:
    triangle = impact.placement.triangles(slice(impact.triangle, impact.triangle + 1))
    return bool(_normals(triangle, impact.placement)[0, 2] > 0.0)


def _encloses(outer: Array, inner: Array, slack: float) -> bool:
    low, high = outer.min(axis=0) - slack, outer.max(axis=0) + slack
    return bool(((inner >= low) & (inner <= high)).all())


def _boundaries(triangles: Array) -> Iterator[Array]:
    """The closed loops round level triangles, with the triangles on their left from above."""
    if not len(triangles):
        return
    sides = triangles[:, 1:, :2] - triangles[:, :1, :2]
    clockwise = sides[:, 0, 0] * sides[:, 1, 1] < sides[:, 0, 1] * sides[:, 1, 0]
    triangles = np.where(clockwise[:, None, None], triangles[:, ::-1], triangles)
    points, rows = np.unique(triangles.reshape(-1, 3).round(3) + 0.0, axis=0, return_inverse=True)
    corners = rows.reshape(-1, 3)
    edges = _unpaired(np.stack((corners, corners[:, (1, 2, 0)]), axis=2).reshape(-1, 2))
    if 0 < len(edges) <= _MOST_SPLIT:
        edges = _unpaired(_split(edges, points))
    onward: dict[int, list[int]] = defaultdict(list)
    for a, b in edges.tolist():
        onward[a].append(b)
    for first in list(onward):
        # A walk that meets itself closes a loop there, so that no loop touches itself.
        walk = {first: None}
        while ways := onward[next(reversed(walk))]:
            row = ways.pop()
            if row in walk:
                loop = []
                while not loop or loop[-1] != row:
                    loop.append(walk.popitem()[0])
                yield points[loop[::-1]]
            walk[row] = None


def _unpaired(edges: Edges) -> Edges:
    """Without those that are run once each way, which are inside a surface."""
    size = int(edges.max()) + 1
    codes, rows = np.unique(np.sort(edges, axis=1) @ (size, 1), return_inverse=True)
    runs = np.bincount(rows, np.sign(edges[:, 1] - edges[:, 0])).astype(int)
    pairs = np.column_stack(np.divmod(codes, size))
    return np.repeat(np.where(runs[:, None] > 0, pairs, pairs[:, ::-1]), np.abs(runs), axis=0)


def _split(edges: Edges, points: Array) -> Edges:
    """Edges cut at the corners that lie on them, as where one large tile meets two small ones."""
    rows = np.unique(edges)
    corners, parts = points[rows], []
    for a, b in edges.tolist():
        way, reaches = points[b] - points[a], corners - points[a]
        shares = reaches @ way / (way @ way)
        on = np.abs(reaches - np.outer(shares, way)).max(axis=1) < 1.5e-3
        on &= (shares > 1e-9) & (shares < 1.0 - 1e-9)
        parts += pairwise((a, *rows[on][shares[on].argsort()].tolist(), b))
    return np.array(parts)


def _cut(triangle: list[list[float]], height: float) -> Loop:
    ends = []
    for a, b in zip(triangle, triangle[1:] + triangle[:1], strict=True):
        if (a[2] <= height) != (b[2] <= height):
            t = (height - a[2]) / (b[2] - a[2])
            ends.append((a[0] + (b[0] - a[0]) * t, a[1] + (b[1] - a[1]) * t))
    return loop_of(ends)


def _joined(cuts: list[Loop]) -> list[Loop]:
    """Segments, with those that continue each other made one."""
    others: dict[tuple[float, float], list[tuple[float, float]]] = defaultdict(list)
    for a, b in dict.fromkeys(tuple(sorted(cut)) for cut in cuts if cut[0] != cut[1]):
        others[a].append(b)
        others[b].append(a)
    for point in list(others):
        if len(others[point]) == 2 and _is_between(others[point][0], point, others[point][1]):
            a, b = others.pop(point)
            others[a][others[a].index(point)], others[b][others[b].index(point)] = b, a
    return [(a, b) for a, ends in others.items() for b in ends if a < b]
