"""Finding the doorway that a ray passes through, or the room for a portal on a wall.

A doorway is a hole in the plane of some wall faces: they border it on both sides, or on one side
and above. Its portal stands half-way through the wall, and has the outline that is empty there.
Lengths here are metres.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...core.geometry import maps, polygons
from ...core.geometry.maps import Array
from ...core.geometry.polygons import Polygon
from . import outline_tracing, sections
from .faces import Faces
from .sections import WAYS, Section

#: The least and greatest width and height of a doorway.
SMALLEST, LARGEST = 0.25, 6.0
#: An opening deeper than this is a corridor. It gets its portal at the mouth, if it is no wider.
DEEPEST, WIDEST_CORRIDOR = 1.5, 2.6
#: A shallow frame on a wall is a doorway up to this size.
LARGEST_PANEL = 3.2
#: A gap with nothing above it is a doorway from this height.
_LOWEST_GAP = 1.5
#: A click on the floor this near a doorway's wall means the doorway.
_THRESHOLD = 0.3
#: Mouldings and bevels change the width of a doorway by less than this.
_TRIM = 0.12
#: A portal on a wall goes down to a floor that is up to this far under the top of its outline.
_FLOOR_SNAP = 0.6
_MOST_PLANES = 32
_UP = maps.array((0.0, 0.0, 1.0))


@dataclass(frozen=True, eq=False)
class PortalFit:
    """A portal's frame, and its outline there."""

    frame: Array
    outline: Polygon

    @property
    def corners(self) -> Array:
        return maps.apply(self.frame, maps.array([(x, 0.0, z) for x, z in self.outline]))

    def scaled(self, factor: float) -> "PortalFit":
        """About the world's origin."""
        frame = maps.placed(self.frame, maps.scaling(factor, np.zeros(3)))
        return PortalFit(frame, [(x * factor, z * factor) for x, z in self.outline])


def doorway(
    faces: Faces, origin: Array, way: Array, length: float, on_floor: bool
) -> PortalFit | None:
    """The first doorway on a ray that ends after `length`, facing its start."""
    upright = (np.abs(faces.normals[:, 2]) < 0.7) & (faces.areas > 1e-4)
    heights = np.einsum("ij,ij->i", faces.normals, faces.triangles[:, 0] - origin)
    closing = faces.normals @ way
    along = heights / np.where(np.abs(closing) < 1e-6, 1e-6, closing)
    points = origin + along[:, None] * way
    crossed = upright & (np.abs(closing) > 0.02) & (along > 0.0) & (along < length - 1e-4)
    for frame in _planes(faces, crossed, along, points):
        if fit := _doorway_at(faces, frame):
            return _facing(fit, -way)
    if on_floor:
        start = origin + way * length + _UP * SMALLEST
        heights = np.einsum("ij,ij->i", faces.normals, faces.triangles[:, 0] - start)
        points, apart = start + heights[:, None] * faces.normals, np.abs(heights)
        for frame in _planes(faces, upright & (apart < _THRESHOLD), apart, points):
            if fit := _doorway_at(faces, frame):
                from_above = abs(way @ fit.frame[:3, 1]) < 0.2
                return _facing(fit, start - fit.frame[:3, 3] if from_above else -way)
    return None


def _planes(faces: Faces, chosen: Array, order: Array, points: Array) -> Iterator[Array]:
    """A frame at the point of each plane of the chosen faces, where they seem to leave a hole."""
    rows = np.flatnonzero(np.logical_and(chosen, faces.gaps(points) < LARGEST))
    rows = rows[np.argsort(order[rows], kind="stable")]
    groups = np.split(rows, np.flatnonzero(np.diff(order[rows]) > 1e-3) + 1)
    groups = [group for group in groups if len(group) > 1]
    broadest = np.argsort([-faces.areas[group].max() for group in groups])[:_MOST_PLANES]
    for group in (groups[i] for i in sorted(broadest)):
        row = group[faces.areas[group].argmax()]
        frame = sections.upright_frame(faces.normals[row], _UP, points[row])
        wall = Section.of(faces.triangles[group], frame)
        left, right, _, up = sections.cast(wall.edges, np.zeros(2))[0] < LARGEST
        if int(left) + int(right) + int(up) >= 2 and not wall.covers(np.zeros(2)):
            yield frame


def _doorway_at(faces: Faces, frame: Array) -> PortalFit | None:
    triangles = faces.near(frame[:3, 3], LARGEST)
    mouth = Section.of(triangles, frame)
    outline = _hole(mouth, np.zeros(2))
    if outline is None:
        return None
    x0, z0, x1, z1 = polygons.bounds(outline)
    centre = maps.array(((x0 + x1) / 2.0, (z0 + z1) / 2.0))
    free = sections.cast(mouth.segments, centre)[0]
    left, right, _, lintel = sections.cast(mouth.edges, centre)[0] < free + _TRIM
    is_gap = left and right and z1 - z0 >= max(_LOWEST_GAP, 0.8 * (x1 - x0))
    if not (is_gap or (lintel and (left or right))):
        return None

    frame = frame @ maps.translation((centre[0], 0.0, centre[1]))
    outline = [(x - centre[0], z - centre[1]) for x, z in outline]
    near, far = _depth(triangles, frame, free[:2])
    if max(x1 - x0, z1 - z0) > LARGEST_PANEL and _is_panel(triangles, frame):
        return None
    if far - near > DEEPEST:
        if x1 - x0 > WIDEST_CORRIDOR:
            return None
    elif far > near:
        middle = frame @ maps.translation((0.0, (near + far) / 2.0, 0.0))
        if inner := _hole(Section.of(triangles, middle), np.zeros(2)):
            frame, outline = middle, inner

    x0, z0, x1, z1 = box = polygons.bounds(outline)
    if polygons.area(polygons.hull(outline)) > 0.997 * (x1 - x0) * (z1 - z0):
        outline = polygons.rectangle(*box)
    x = (x0 + x1) / 2.0
    return PortalFit(frame @ maps.translation((x, 0.0, z0)), [(u - x, v - z0) for u, v in outline])


def _is_panel(triangles: Array, frame: Array) -> bool:
    """Whether a hole is only a shallow recess, as is a wall between pilasters."""
    return bool(np.abs(sections.crossings(triangles, frame[:3, 3], frame[:3, 1])).min() < _TRIM)


def _hole(section: Section, point: Array) -> Polygon | None:
    """The outline around a point. With no lintel or no floor, it ends where the jambs do."""
    segments = section.segments
    left, right = sections.cast(segments, point)[0][:2]
    if not 0.0 < left + right <= LARGEST:
        return None
    point = point + sections.RIGHT * (right - left) / 2.0
    half = (left + right) / 2.0
    jambs = (
        segments[(np.abs(segments[:, :, 0] - point[0] - x) < _TRIM).all(axis=1)]
        for x in (-half, half)
    )
    lows, highs = zip(
        *(sections.run(jamb[:, :, 1] - point[1], 1e-3) for jamb in jambs), strict=True
    )
    bottom, top = (
        point + maps.array([[(-LARGEST, z), (LARGEST, z)]]) for z in (max(lows), min(highs))
    )
    has_jambs = min(highs) - max(lows) >= SMALLEST
    for caps in ((), (bottom,), (top,), (bottom, top)) if has_jambs else ((),):
        closed = np.concatenate((segments, *caps))
        down, up = sections.cast(closed, point)[0][2:]
        if not SMALLEST <= down + up <= LARGEST:
            continue
        outline = outline_tracing.trace(closed, point + sections.UP * (up - down) / 2.0, LARGEST)
        if outline is not None:
            x0, _, x1, _ = polygons.bounds(outline)
            # Over two walls that stop short of the ceiling, the space is as wide as the room.
            middle = sections.cast(closed, point + sections.UP * (up - down) / 2.0)[0][:2].sum()
            if SMALLEST <= x1 - x0 <= min(1.6 * middle, LARGEST):
                return outline
    return None


def _depth(triangles: Array, frame: Array, sides: Array) -> tuple[float, float]:
    """From where to where along a frame's Y the jambs stay about as far to each side."""
    plan = Section.of(triangles, frame[:, (0, 2, 1, 3)]).cuts
    spans = [
        sections.run(plan[(np.abs(plan[:, :, 0] - x) < _TRIM).all(axis=1)][:, :, 1], 1e-3)
        for x in (-sides[0], sides[1])
    ]
    return max(span[0] for span in spans), min(span[1] for span in spans)


def _facing(fit: PortalFit, towards: Array) -> PortalFit:
    if fit.frame[:3, 1] @ towards <= 0.0:
        return fit
    turned = fit.frame @ np.diag((-1.0, -1.0, 1.0, 1.0))
    return PortalFit(turned, [(-x, z) for x, z in reversed(fit.outline)])


def on_surface(faces: Faces, wish: PortalFit, is_wall: bool) -> PortalFit:
    """An outline centred on a frame's origin, then slid onto the flat surface there.

    On a wall it goes down to the floor, if that is near.
    """
    frame, outline = wish.frame, wish.outline
    x0, _, x1, height = polygons.bounds(outline)
    triangles = faces.near(frame[:3, 3], x1 - x0 + height + _FLOOR_SNAP)
    surface = Section.of(triangles, frame)
    spans = sections.intersections(surface.edges, np.zeros(2), WAYS[1::2]).reshape(2, -1, 3)
    ends = []
    for met in spans:
        found = np.isfinite(met)
        pairs = np.stack((met.min(axis=1), np.where(found, met, -np.inf).max(axis=1)), axis=1)
        ends += sections.run(pairs[found.any(axis=1)], 1e-3)
    # Far enough out to pass a skirting board.
    ahead = Section.of(triangles, frame @ maps.translation((0.0, -_TRIM / 2.0, 0.0)))
    free = sections.cast(ahead.cuts, np.zeros(2))[0]
    (left, right, down, up), floor = np.minimum(np.abs(ends), free), free[2]
    if floor < down + 2.0 * _TRIM:
        down = floor

    def slid(half: float, before: float, after: float) -> float:
        if before + after < 2.0 * half:
            return (after - before) / 2.0
        return min(max(0.0, half - before), after - half)

    z = slid(height / 2.0, down, up) - height / 2.0
    if is_wall and down < height + _FLOOR_SNAP:
        z = -down
    return PortalFit(
        frame @ maps.translation((slid((x1 - x0) / 2.0, left, right), 0.0, z)), outline
    )
