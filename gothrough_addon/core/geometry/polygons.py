"""Convex polygons in the plane, counter-clockwise.

They have a handful of corners, where plain tuples are several times faster than arrays.
A half-plane `(a, b, c)` holds the points with `a·x + b·y + c >= 0`.
"""

import math
from collections.abc import Iterable, Sequence

Point = tuple[float, float]
Polygon = list[Point]
HalfPlane = Sequence[float]


def rectangle(x0: float, y0: float, x1: float, y1: float) -> Polygon:
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]


def bounds(polygon: Polygon) -> tuple[float, float, float, float]:
    xs, ys = zip(*polygon, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def area(polygon: Polygon) -> float:
    """Signed: negative for a clockwise polygon."""
    if len(polygon) < 3:
        return 0.0
    ox, oy = polygon[0]
    total = px = py = 0.0
    for x, y in polygon[1:]:
        total += px * (y - oy) - py * (x - ox)
        px, py = x - ox, y - oy
    return total / 2.0


def split(polygon: Polygon, half_plane: HalfPlane) -> tuple[Polygon, Polygon]:
    """The parts inside and outside a half-plane. Either may be empty."""
    a, b, c = half_plane
    heights = [a * x + b * y + c for x, y in polygon]
    if min(heights) >= 0.0:
        return polygon, []
    if max(heights) <= 0.0:
        return [], polygon
    inside: Polygon = []
    outside: Polygon = []
    (px, py), before = polygon[-1], heights[-1]
    for (x, y), height in zip(polygon, heights, strict=True):
        if (height > 0.0) != (before > 0.0):
            t = before / (before - height)
            meeting = (px + (x - px) * t, py + (y - py) * t)
            inside.append(meeting)
            outside.append(meeting)
        (inside if height > 0.0 else outside).append((x, y))
        px, py, before = x, y, height
    return inside, outside


def clip(polygon: Polygon, half_planes: Iterable[HalfPlane]) -> Polygon:
    for half_plane in half_planes:
        if not polygon:
            break
        polygon = split(polygon, half_plane)[0]
    return polygon


def subtract(polygon: Polygon, half_planes: Iterable[HalfPlane]) -> tuple[list[Polygon], Polygon]:
    """Convex parts that lie outside the half-planes' common region, and the part inside it."""
    rest: list[Polygon] = []
    inside = polygon
    for half_plane in half_planes:
        inside, outside = split(inside, half_plane)
        if not inside:
            return [polygon], []
        if outside:
            rest.append(outside)
    return rest, inside


def hull(points: Iterable[Point]) -> Polygon:
    """The convex hull, by Andrew's monotone chain."""

    def chain(ordered: Iterable[Point]) -> Polygon:
        kept: Polygon = []
        for x, y in ordered:
            while len(kept) > 1:
                (ax, ay), (bx, by) = kept[-2:]
                if (bx - ax) * (y - ay) > (by - ay) * (x - ax):
                    break
                kept.pop()
            kept.append((x, y))
        return kept[:-1]

    ordered = sorted(set(points))
    return chain(ordered) + chain(reversed(ordered))


def sides(polygon: Polygon, margin: float = 0.0) -> list[HalfPlane]:
    """The half-planes that bound a polygon, with unit normals, each moved out by `margin`."""
    x0, y0, x1, y1 = bounds(polygon)
    # An edge this short has a direction made of rounding error.
    shortest = 1e-7 * max(x1 - x0, y1 - y0)
    found: list[HalfPlane] = []
    px, py = polygon[-1]
    for x, y in polygon:
        size = math.hypot(x - px, y - py)
        if size > shortest:
            a, b = (py - y) / size, (x - px) / size
            found.append((a, b, margin - a * x - b * y))
        px, py = x, y
    return found


def project(polygon: Polygon, homography: Sequence[Sequence[float]]) -> Polygon:
    """The image under a 3×3 projective map, turned counter-clockwise again if need be."""
    (a, b, c), (d, e, f), (g, h, i) = homography
    image: Polygon = []
    for x, y in polygon:
        w = max(g * x + h * y + i, 1e-12)
        image.append(((a * x + b * y + c) / w, (d * x + e * y + f) / w))
    return image if area(image) >= 0.0 else image[::-1]


def extremes(polygon: Polygon, function: HalfPlane) -> tuple[float, float]:
    """The least and greatest value of `a·x + b·y + c` on a polygon."""
    a, b, c = function
    values = [a * x + b * y + c for x, y in polygon]
    return min(values), max(values)
