"""What walls and nearer portals leave visible, worked out exactly on the CPU.

Nothing is read back from the GPU, so the answer is for this very frame. A plane is known here
by its nearness: a linear function of the pixel that grows as the plane comes closer (1/distance
in perspective, minus the distance otherwise). Each blocker is then a few half-planes.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from . import maps, polygons
from .geometry import Placement
from .maps import Array
from .polygons import Polygon
from .view import View

#: Only this many objects near the eye, and this many of their triangles, are tried as blockers.
MOST_OBJECTS = 48
MOST_BLOCKERS = 96
#: Pixels by which triangles overlap, so that the seam between two leaves no sliver.
_WELD = 1e-3
#: Square pixels below which a remainder is rounding error.
_CRUMB = 1e-6
#: A wall must be nearer by this share of the distance to hide a portal; one that hosts it is not.
_LEAD = 2e-3


def nearness(view: View, plane: Array) -> Array:
    """The nearness of an eye-space plane, as `(a, b, c)` for `a·x + b·y + c`."""
    a, b, c, d = plane @ view.lens.pixel_to_eye
    return maps.array((a, b, c)) / -d


class Blockers:
    """The wall triangles in one view."""

    def __init__(self, view: View, placements: Sequence[Placement]) -> None:
        self._view = view
        walls = [placement.walls for placement in placements[:MOST_OBJECTS]]
        corners = np.concatenate(walls) if walls else np.empty((0, 3, 4))
        heights = (corners.reshape(-1, 4) @ view.planes.T).reshape(-1, 3, len(view.planes))
        corners = corners[heights.max(axis=1).min(axis=1) > 0.0]

        # The inverse of a triangle's homogeneous corners holds its edge functions, whether or
        # not a corner is behind the eye (Olano and Greer, 1997).
        pixels = corners @ view.world_to_pixel.T
        solid = np.abs(np.linalg.det(pixels)) > 1e-7 * np.abs(pixels[:, :, 2]).max(axis=1) ** 3
        corners, pixels = corners[solid], pixels[solid]
        edges = np.linalg.inv(pixels).transpose(0, 2, 1)

        # What is linear on a triangle, divided by w, is linear on the screen.
        eye_z = view.world_to_eye[2]
        own = view.world_to_eye[3] if view.lens.perspective else eye_z
        drawn = [-view.nearer_than(view.near), *view.depth_planes]
        fields = (corners @ np.array((own, *drawn)).T).transpose(0, 2, 1) @ edges

        edges = edges / np.maximum(np.hypot(edges[:, :, 0], edges[:, :, 1]), 1e-300)[:, :, None]
        edges[:, :, 2] += _WELD
        self._nearness = fields[:, 0]
        self._regions = np.concatenate((edges, fields[:, 1:]), axis=1)

    def _over(self, polygon: Polygon, behind: Array | None) -> tuple[Array, Array]:
        """The regions and nearness of the blockers that may cover some of a polygon."""
        regions = self._regions
        if behind is not None:
            lead = self._nearness - behind - self._lead(behind)
            regions = np.concatenate((lead[:, None], regions), axis=1)
        points = maps.array([(x, y, 1.0) for x, y in polygon])
        values = regions @ points.T
        rows = np.flatnonzero(values.max(axis=2).min(axis=1) > 0.0)
        return regions[rows], self._nearness[rows]

    def _lead(self, behind: Array) -> Array:
        if self._view.lens.perspective:
            return behind * _LEAD
        return maps.array((0.0, 0.0, self._view.lens.pixel_size + 1e-5 * self._view.far))

    def visible(
        self, polygon: Polygon, behind: Array, portals: Iterable[tuple[Polygon, Array]]
    ) -> list[Polygon]:
        """What is left of a polygon with nearness `behind`, after the walls and other portals."""
        left = [polygon]
        for outline, own in portals:
            lead = (own - behind - self._lead(behind)).tolist()
            left = _without(left, [lead, *polygons.sides(outline, _WELD)])[0]
        if left and len(self._regions):
            for region in self._over(polygon, behind)[0][:MOST_BLOCKERS].tolist():
                left = _without(left, region)[0]
                if not left:
                    break
        return left

    def horizon(self, margin: float, portals: Iterable[tuple[Polygon, Array]]) -> float:
        """A distance beyond which walls and portals hide everything near the window."""
        view = self._view
        x0, y0, x1, y1 = polygons.bounds(view.window)
        box = polygons.rectangle(x0 - margin, y0 - margin, x1 + margin, y1 + margin)
        left = [polygons.clip(box, polygons.sides(view.window, margin))]
        regions, nearnesses = self._over(left[0], None)
        blockers = [(polygons.sides(outline, _WELD), own.tolist()) for outline, own in portals]
        blockers += zip(regions[:MOST_BLOCKERS].tolist(), nearnesses.tolist(), strict=False)

        least = np.inf
        for region, own in blockers:
            left, covered = _without(left, region)
            for part in covered:
                least = min(least, polygons.extremes(part, own)[0])
            if not left:
                distance = 1.0 / max(least, 1e-12) if view.lens.perspective else -least
                return min(distance + abs(distance) * _LEAD + 1e-3, view.far)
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
            left += [piece for piece in rest if polygons.area(piece) > _CRUMB]
        else:
            left.append(part)
    return left, covered
