"""What walls and nearer portals leave visible, worked out exactly on the CPU.

Nothing is read back from the GPU, so the answer is for this very frame. A plane is known here
by its nearness: a linear function of the pixel that grows as the plane comes closer (1/distance
in perspective, minus the distance otherwise). Each occluder is then a few half-planes.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..geometry import maps, polygons
from ..geometry.maps import Array
from ..geometry.meshes import MeshInstance
from ..geometry.polygons import Polygon
from ..geometry.spatial_index import SpatialIndex
from ..portals.passage import Passage
from .view import View

#: How many objects near the eye, and triangles of theirs, are looked at; how many are subtracted.
MOST_OBJECTS = 64
_MOST_TRIANGLES = 600
MOST_OCCLUDERS = 128
#: Pixels by which triangles overlap, so that float32 leaves no sliver between two.
#: It is two steps of a rasteriser's own rounding.
_OVERLAP = 2.0 / 256.0
#: Square pixels below which a remainder is rounding error.
_LEAST_AREA = 1e-3


class Thoroughness(NamedTuple):
    """How closely occluders are subtracted from a passage."""

    #: Triangles smaller than this share of it are not worth subtracting.
    least_share: float
    #: Subtracting stops once it has fallen into more parts than this.
    most_parts: int
    #: An occluder must be nearer by this share of the distance.
    lead: float


#: The wall that a portal hangs on must not hide it.
_ON_WALL = Thoroughness(0.02, 12, 2e-3)
#: A warp's face stands only a skin behind the walls that line it. They hide it in many pieces, and
#: the last of those saves a whole view.
_BEHIND_LINING = Thoroughness(1e-3, 40, 1e-6)


def thoroughness(passage: Passage) -> Thoroughness:
    return _ON_WALL if passage.opens_wall else _BEHIND_LINING


def nearness(view: View, plane: Array) -> Array:
    """The nearness of an eye-space plane, as `(a, b, c)` for `a·x + b·y + c`."""
    a, b, c, d = plane @ view.lens.pixel_to_eye
    return maps.array((a, b, c)) / -d


class Occluders:
    """The wall triangles in one view, those largest on the screen first."""

    def __init__(self, view: View, index: SpatialIndex[MeshInstance], least_pixels: float) -> None:
        """Triangles that cannot cover `least_pixels` square pixels are left out."""
        self._view = view
        least = least_pixels * view.lens.pixel_size**2
        placements, squares = index.ranked(view.planes, view.eye, least * view.lens.perspective)
        if not view.lens.perspective:
            squares = [maps.scale_of(view.eye_to_world) ** 2] * len(squares)
        walls, room = [], _MOST_TRIANGLES
        for placement, square in zip(placements[:MOST_OBJECTS], squares, strict=False):
            walls.append(placement.walls(least * square))
            room -= len(walls[-1])
            if room <= 0:
                break
        corners = np.concatenate(walls) if walls else np.empty((0, 3, 4))
        heights = (corners.reshape(-1, 4) @ view.planes.T).reshape(-1, 3, len(view.planes))
        corners = corners[heights.max(axis=1).min(axis=1) > 0.0]

        # The inverse of a triangle's homogeneous corners holds its edge functions, whether or
        # not a corner is behind the eye (Olano and Greer, 1997).
        pixels = corners @ view.world_to_pixel.T
        distances = np.maximum(np.abs(pixels[:, :, 2]), 1e-3 * np.abs(pixels[:, :, 2:]).max(axis=1))
        cofactors = maps.cofactors(pixels)
        determinants = np.einsum("ij,ij->i", cofactors[:, 0], pixels[:, 0])
        sizes = np.abs(determinants) / (2.0 * distances.prod(axis=1) + 1e-300)
        order = np.argsort(-sizes, kind="stable")
        order = order[sizes[order] > 1e-4]
        self._sizes = sizes[order]
        corners, edges = corners[order], cofactors[order] / determinants[order, None, None]

        # What is linear on a triangle, divided by w, is linear on the screen.
        eye_z = view.world_to_eye[2]
        own = view.world_to_eye[3] if view.lens.perspective else eye_z
        drawn = [-view.nearer_than(view.near), *view.depth_planes]
        fields = (corners @ np.array((own, *drawn)).T).transpose(0, 2, 1) @ edges

        regions = np.concatenate((edges, fields[:, 1:]), axis=1)
        regions /= np.maximum(np.hypot(regions[:, :, 0], regions[:, :, 1]), 1e-12)[:, :, None]
        regions[:, :, 2] += _OVERLAP
        self._nearness, self._regions = maps.array(fields[:, 0]), maps.array(regions)

    def _over(self, polygon: Polygon, before: Array, worthwhile: float) -> Array:
        """The regions in which occluders are nearer than `before`, on a polygon."""
        count = np.count_nonzero(self._sizes > worthwhile * polygons.area(polygon))
        lead = self._nearness[:count] - before
        regions = np.concatenate((lead[:, None], self._regions[:count]), axis=1)
        values = regions @ maps.array([(x, y, 1.0) for x, y in polygon]).T
        return regions[values.max(axis=2).min(axis=1) > 0.0]

    def _lead(self, behind: Array, care: Thoroughness = _ON_WALL) -> Array:
        if self._view.lens.perspective:
            return behind * care.lead
        if care is not _ON_WALL:
            return maps.array((0.0, 0.0, care.lead))
        return maps.array((0.0, 0.0, self._view.lens.pixel_size + 1e-5 * self._view.far))

    def visible(
        self,
        polygon: Polygon,
        behind: Array,
        portals: Iterable[tuple[Polygon, Array]],
        care: Thoroughness,
    ) -> list[Polygon]:
        """What is left of a polygon with nearness `behind`, after the walls and other portals."""
        left = [polygon]
        for outline, own in portals:
            lead = (own - behind - self._lead(behind)).tolist()
            left = _without(left, [lead, *polygons.sides(outline, _OVERLAP)])[0]
        if left and len(self._regions):
            before = behind + self._lead(behind, care)
            for region in self._over(polygon, before, care.least_share)[:MOST_OCCLUDERS].tolist():
                left = _without(left, region)[0]
                if not 0 < len(left) <= care.most_parts:
                    break
        return left

    def horizon(
        self,
        margin: float,
        portals: Iterable[tuple[Polygon, Array]],
        doubted: Iterable[tuple[Polygon, Array]] = (),
    ) -> float:
        """A distance beyond which walls and portals hide everything near the window."""
        view = self._view
        x0, y0, x1, y1 = polygons.bounds(view.window)
        box = polygons.rectangle(x0 - margin, y0 - margin, x1 + margin, y1 + margin)
        left = [polygons.clip(box, polygons.sides(view.window, margin))]
        least = math.inf

        def cover(region: Sequence[Sequence[float]], own: Array) -> None:
            nonlocal left, least
            left, covered = _without(left, region)
            least = min([least, *(polygons.extremes(part, own.tolist())[0] for part in covered)])

        for outline, own in portals:
            cover(polygons.sides(outline, _OVERLAP), own)
        spare = [(maps.array(polygons.sides(outline, _OVERLAP)), own) for outline, own in doubted]
        for _ in range(MOST_OCCLUDERS):
            if not left:
                distance = 1.0 / max(least, 1e-12) if view.lens.perspective else -least
                return min(distance + abs(distance) * _ON_WALL.lead + 1e-3, view.far)
            # The largest wall over some uncovered point, of those that are about as near as any.
            point = np.append(np.mean(left[-1], axis=0), 1.0)
            rows = np.flatnonzero((self._regions @ point).min(axis=1) >= 0.0)
            near = self._nearness[rows] @ point
            nearest = near.max(initial=-math.inf)
            for sides, own in spare:
                if own @ point >= nearest and (sides @ point).min() >= 0.0:
                    cover(sides.tolist(), own)
                    break
            else:
                if not len(rows):
                    break
                row = rows[np.argmax(near >= nearest - 0.3 * abs(nearest))]
                cover(self._regions[row].tolist(), self._nearness[row])
        return view.far


def _without(
    parts: list[Polygon], region: Sequence[Sequence[float]]
) -> tuple[list[Polygon], list[Polygon]]:
    left: list[Polygon] = []
    covered: list[Polygon] = []
    for part in parts:
        rest, inside = polygons.subtract(part, region)
        if inside:
            covered.append(inside)
            left += [piece for piece in rest if polygons.area(piece) > _LEAST_AREA]
        else:
            left.append(part)
    return left, covered
