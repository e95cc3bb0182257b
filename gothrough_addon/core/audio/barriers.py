"""What stands in the way of sound in one space, and the ways round it.

A plane through the walls cuts them into lines, and a shortest way in that plane bends only at
their corners.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise, starmap

import numpy as np
from mathutils.bvhtree import BVHTree

from ..geometry import maps, vec3
from ..geometry.maps import Array
from ..geometry.vec3 import Vec3
from ..portals import outlines
from ..portals.opening import Opening

#: In metres: how wide a berth a way gives a corner or a portal's rim.
BERTH = 0.02
#: A search knows this many corners, the nearest.
MOST_CORNERS = 128
_MOST_SURFACES, _MOST_PAIRS = 16, 1024
#: Portals block this far in front of their planes, so that two back to back are told apart.
_PROUD = 5e-4
_UP = (0.0, 0.0, 1.0)

#: A line of points, and its length.
Line = tuple[float, list[Vec3]]


class Barriers:
    """Walls, and the fronts of `openings`: what goes in there does not come out behind."""

    def __init__(self, walls: Array, openings: Sequence[Opening], metre: float) -> None:
        fronts = [
            outlines.in_world(opening, maps.array((part[0], part[i], part[i + 1])))
            + opening.normal * (_PROUD + opening.grain)
            for opening in openings
            for part in opening.parts
            for i in range(1, len(part) - 1)
        ]
        self._walls, self._berth = len(walls), BERTH * metre
        self._triangles = np.concatenate((walls, maps.array(fronts).reshape(-1, 3, 3)))
        rows = np.arange(3 * len(self._triangles)).reshape(-1, 3).tolist()
        points = self._triangles.reshape(-1, 3).tolist()
        self._tree = BVHTree.FromPolygons(points, rows, all_triangles=True)

    def _surfaces(self, start: Vec3, end: Vec3) -> Iterator[tuple[float, bool]]:
        """How far along a straight line each surface is, and whether it is a portal's front."""
        way, length, done = vec3.minus(end, start), math.dist(start, end), 0.0
        point = start
        while done < length:
            _, normal, row, gap = self._tree.ray_cast(point, way, length - done)
            if row is None or gap is None or normal is None:
                return
            if row < self._walls or vec3.dot(normal[:], way) < 0.0:
                yield done + gap, row >= self._walls
            done += gap + 2e-4 + 1e-6 * math.hypot(*point)
            point = vec3.along(start, way, done / length)

    def is_clear(self, start: Vec3, end: Vec3) -> bool:
        if start == end:
            return True
        row = self._tree.ray_cast(start, vec3.minus(end, start), math.dist(start, end))[2]
        return row is None or (row >= self._walls and not any(self._surfaces(start, end)))

    def pierced(self, start: Vec3, end: Vec3) -> list[float] | None:
        """How far along a straight line each wall's surface is. None if no sound gets through."""
        found: list[float] = []
        for distance, is_portal in self._surfaces(start, end):
            if is_portal or len(found) == _MOST_SURFACES:
                return None
            found.append(distance)
        return found

    def off_wall(self, point: Vec3, towards: Vec3, reach: float) -> Vec3:
        """A point within `reach` of a wall's surface, put on the side that faces another point."""
        on_wall, normal, row, _ = self._tree.find_nearest(point, reach)
        if on_wall is None or normal is None or row is None or row >= self._walls:
            return point
        side = vec3.dot(normal[:], vec3.minus(towards, on_wall[:]))
        return vec3.along(on_wall[:], normal[:], math.copysign(reach, side))

    def spread(self, start: Vec3) -> list[Line]:
        """The shortest lines from a point to itself and to the corners at its height."""
        return list(self._search(start, self._corners(start, start, _UP), None))

    def join(self, near: list[Line], far: list[Line]) -> Line | None:
        """The shortest line that goes out along one of `near` and back along one of `far`."""
        (out, ends), (back, starts) = (
            (maps.array([length for length, _ in lines]), maps.array([p[-1] for _, p in lines]))
            for lines in (near, far)
        )
        lengths = out[:, None] + np.linalg.norm(ends[:, None] - starts, axis=2) + back
        for pair in np.argsort(lengths, axis=None, kind="stable")[:_MOST_PAIRS].tolist():
            first, second = near[pair // len(far)][1], far[pair % len(far)][1]
            if self.is_clear(first[-1], second[-1]):
                return self.levelled([*first, *reversed(second)])
        return None

    def levelled(self, line: list[Vec3]) -> Line:
        """A line, with its corners slid up or down towards one even slope."""
        runs = np.cumsum([0.0, *(math.dist(a[:2], b[:2]) for a, b in pairwise(line))])
        even = line[0][2] + (line[-1][2] - line[0][2]) * runs / (runs[-1] or 1.0)
        best, share = line, 0.0
        for step in (1.0, 0.5, 0.25, 0.125, 0.0625, 0.03125) if len(line) > 2 else ():
            tried: list[Vec3] = [
                (x, y, z + (float(to) - z) * (share + step))
                for (x, y, z), to in zip(line, even, strict=True)
            ]
            if share < 1.0 and all(starmap(self.is_clear, pairwise(tried))):
                best, share = tried, share + step
        return sum(starmap(math.dist, pairwise(best))), best

    def detour(self, start: Vec3, end: Vec3) -> Line | None:
        """The shortest line past the sides of what is between two points, or over and under it."""
        if self.is_clear(start, end):
            return math.dist(start, end), [start, end]
        way = vec3.unit(vec3.minus(end, start))
        side = vec3.unit(vec3.cross(way, _UP if abs(way[2]) < 0.999 else (0.0, 1.0, 0.0)))
        best: Line | None = None
        for normal in (vec3.cross(side, way), side):
            for length, line in self._search(start, [*self._corners(start, end, normal), end], end):
                if best is not None and length + math.dist(line[-1], end) >= best[0]:
                    break
                if line[-1] is end:
                    best = length, line
                    break
        return best

    def _search(self, start: Vec3, points: list[Vec3], goal: Vec3 | None) -> Iterator[Line]:
        """A* over points that see each other. A ray is cast only when its edge comes up."""
        left = {n: 0.0 if goal is None else math.dist(p, goal) for n, p in enumerate(points)}
        lines: list[Line] = [(0.0, [start])]
        waiting: list[tuple[float, float, int, int]] = []
        while True:
            yield lines[-1]
            (so_far, line), last = lines[-1], len(lines) - 1
            for n, rest in left.items():
                length = so_far + math.dist(line[-1], points[n])
                heapq.heappush(waiting, (length + rest, length, n, last))
            while waiting:
                _, length, n, last = heapq.heappop(waiting)
                if n in left and self.is_clear(lines[last][1][-1], points[n]):
                    del left[n]
                    lines.append((length, [*lines[last][1], points[n]]))
                    break
            else:
                return

    def _corners(self, start: Vec3, end: Vec3, normal: Vec3) -> list[Vec3]:
        """Points just outside the corners in a plane through `start`, nearest to the way first."""
        axis = maps.array(normal)
        heights = self._triangles @ axis - vec3.dot(start, normal)
        above = heights > 0.0
        is_cut = above.any(axis=1) & ~above.all(axis=1)
        triangles, heights, above = self._triangles[is_cut], heights[is_cut], above[is_cut]
        rows, first = np.nonzero(above != above[:, (1, 2, 0)])
        second = (first + 1) % 3
        share = heights[rows, first] / (heights[rows, first] - heights[rows, second])
        ends = triangles[rows, first]
        ends = (ends + (triangles[rows, second] - ends) * share[:, None]).reshape(-1, 2, 3)
        ways = ends[:, 1] - ends[:, 0]
        ways /= np.maximum(np.linalg.norm(ways, axis=1, keepdims=True), 1e-12)

        # The lines that end at a point push it outwards, and cancel along a straight wall.
        ends = ends.reshape(-1, 3)
        cells = np.round((ends - start) * (10.0 / self._berth)).astype(np.int64)
        codes = (cells[:, 0] * 2_097_169 + cells[:, 1]) * 2_097_169 + cells[:, 2]
        _, firsts, groups = np.unique(codes, return_index=True, return_inverse=True)
        pushes = np.zeros((len(firsts), 3))
        np.add.at(pushes, groups, np.stack((-ways, ways), axis=1).reshape(-1, 3))
        sizes = np.linalg.norm(pushes, axis=1)
        is_corner = sizes > 0.05
        pushes = pushes[is_corner] / sizes[is_corner, None]
        # Pushed straight out, the two ends of a seam between walls would see each other along it.
        corners = ends[firsts[is_corner]] + (pushes + 0.2 * np.cross(axis, pushes)) * self._berth
        lengths = np.linalg.norm(corners - start, axis=1) + np.linalg.norm(corners - end, axis=1)
        return corners[np.argsort(lengths, kind="stable")[:MOST_CORNERS]].tolist()
