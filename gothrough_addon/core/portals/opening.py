"""The shape and place of a portal."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...errors import UserError
from ..geometry import maps, polygons
from ..geometry.maps import Array
from ..geometry.polygons import HalfPlane, Polygon
from ..geometry.triangles import area_vectors

#: A point this near the outline counts as inside, so that feet on the threshold get through.
RIM = 2e-3
#: How far a corner may leave the plane, as a share of the portal's size.
FLATNESS = 1e-3
#: The least width and height of a portal.
SMALLEST = 1e-4


@dataclass(frozen=True, eq=False)
class Opening:
    """A flat outline with a rigid frame: X across, Z up, front facing -Y, origin at bottom centre.

    `hull` and the convex `parts` that tile the outline are in the frame's X and Z.
    """

    frame: Array
    width: float
    height: float
    hull: Polygon
    parts: list[Polygon]

    @cached_property
    def normal(self) -> Array:
        return -self.frame[:3, 1]

    @cached_property
    def plane(self) -> Array:
        return maps.plane_through(self.frame[:3, 3], self.normal)

    @cached_property
    def coefficients(self) -> list[float]:
        """The plane as plain floats."""
        return self.plane.tolist()

    @cached_property
    def bounds(self) -> tuple[Array, Array]:
        corners = maps.array([(x, z, 1.0) for x, z in self.hull]) @ self.surface[:3].T
        return corners.min(axis=0), corners.max(axis=0)

    @cached_property
    def world_to_frame(self) -> Array:
        return maps.inverse(self.frame)

    @cached_property
    def surface(self) -> Array:
        """The 4×3 map from the outline's `(x, z, 1)` to the world."""
        return self.frame[:, (0, 2, 3)]

    @cached_property
    def centre(self) -> Array:
        return self.frame[:3, 3] + self.frame[:3, 2] * (self.height / 2.0)

    @property
    def radius(self) -> float:
        return math.hypot(self.width, self.height) / 2.0

    @cached_property
    def grain(self) -> float:
        """A length safely above the rounding of Blender's float32 positions at this place."""
        return 5e-5 + 3e-7 * (float(np.abs(self.centre).max()) + self.radius)

    @cached_property
    def _sides(self) -> list[list[HalfPlane]]:
        return [polygons.sides(part) for part in self.parts]

    def is_like(self, other: "Opening") -> bool:
        return self.parts == other.parts and self.frame.tobytes() == other.frame.tobytes()

    def covers(self, point: Array, margin: float = 0.0) -> bool:
        """Whether a point, moved straight onto the plane, is within `margin` of the outline."""
        x, _, z = maps.apply(self.world_to_frame, point).tolist()
        if abs(x) > self.width / 2.0 + margin or not -margin <= z <= self.height + margin:
            return False
        return any(all(a * x + b * z + c >= -margin for a, b, c in part) for part in self._sides)

    def moved(self, matrix: Array) -> "Opening":
        """This outline under any affine map that keeps handedness."""
        fans = [
            (part[0], part[i], part[i + 1]) for part in self.parts for i in range(1, len(part) - 1)
        ]
        triangles = (
            maps.array([[(x, z, 1.0) for x, z in fan] for fan in fans])
            @ (matrix @ self.surface)[:3].T
        )
        normal = maps.unit((self.plane @ maps.inverse(matrix))[:3])
        return fit(triangles, normal, matrix[:3, :3] @ self.frame[:3, 2])

    def way_inside(self, point: Array, margin: float) -> Array:
        """A short move along the plane that puts a point `margin` inside the outline."""
        x, _, z = maps.apply(self.world_to_frame, point).tolist()
        moves = []
        for part in self._sides:
            u, v = x, z
            for a, b, c in part * 2:
                lacking = max(margin - (a * u + b * v + c), 0.0)
                u, v = u + a * lacking, v + b * lacking
            moves.append((u - x, v - z))
        return self.surface[:3, :2] @ min(moves, key=lambda move: math.hypot(*move))

    def clearance(self, point: Array) -> Array:
        """The least move that puts a point two grains in front of the plane."""
        return self.normal * max(0.0, 2.0 * self.grain - maps.height_above(self.plane, point))

    def prisms(self, margin: float) -> list[list[list[float]]]:
        """For each part, the world planes that stand on its sides, moved out by `margin`."""
        local = [maps.array([(a, 0.0, b, c + margin) for a, b, c in part]) for part in self._sides]
        return [(planes @ self.world_to_frame).tolist() for planes in local]


def facing(triangles: Array) -> Array:
    """The unit normal of flat triangles. Raises `UserError` with what is wrong with them."""
    if not len(triangles):
        raise UserError("has no faces")
    if not np.isfinite(triangles).all():
        raise UserError("has corners that are not finite")
    normals = area_vectors(triangles)
    areas = np.linalg.norm(normals, axis=1)
    points = triangles.reshape(-1, 3)
    size = maps.length(np.ptp(points, axis=0))
    if areas.sum() <= SMALLEST * max(size, SMALLEST):
        raise UserError("has no area")
    agree = np.where(normals @ normals[areas.argmax()] < 0.0, -1.0, 1.0)
    normal = maps.unit(maps.array(agree @ normals))
    rounding = 3e-7 * np.abs(points).max()
    if np.ptp(points @ normal) > FLATNESS * size + rounding:
        raise UserError("is not flat")
    if areas[agree < 0.0].sum() > 1e-4 * areas.sum():
        raise UserError("has faces that point both ways")
    return normal


def upright(normal: Array, fallback: Array) -> Array:
    """The way up on a plane: towards the sky, or along `fallback` on a floor or ceiling."""
    for wish in (maps.array((0.0, 0.0, 1.0)), fallback, maps.array((0.0, 1.0, 0.0))):
        flat = wish - normal * (wish @ normal)
        if maps.length(flat) > 0.05 * maps.length(wish):
            return maps.unit(flat)
    raise UserError("has no front")


def fit(triangles: Array, normal: Array, up: Array) -> Opening:
    """The opening made by flat world-space triangles, given their unit normal and the way up."""
    z = maps.unit(up - normal * (up @ normal))
    x = maps.cross(z, normal)
    axes = np.array((x, -normal, z))
    local = triangles @ axes.T
    low, high = local.min(axis=(0, 1)), local.max(axis=(0, 1))
    origin = (low + high) / 2.0
    origin[2] = low[2]
    width, _, height = (high - low).tolist()
    if min(width, height) < SMALLEST:
        raise UserError("has no area")

    flat = [[(a, b) for a, _, b in triangle] for triangle in (local - origin).tolist()]
    parts = [part if polygons.area(part) > 0.0 else part[::-1] for part in flat]
    once = {frozenset(part): part for part in parts}.values()
    parts = [part for part in once if polygons.area(part) > 1e-9 * width * height]
    hull = polygons.hull(point for part in parts for point in part)
    if abs(sum(map(polygons.area, parts)) / polygons.area(hull) - 1.0) < 1e-5:
        parts = [hull]
    return Opening(maps.frame(x, -normal, z, origin @ axes), width, height, hull, parts)
