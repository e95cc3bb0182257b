"""Drawing lines and marks over a viewport, where they are and where portals show them."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import bpy
import gpu
import numpy as np

from ...blender.convert import to_array
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.geometry.spaces import Space
from ...core.navigation import warp_segments
from ...core.portals.passage import Passages
from ...core.visibility.lens import Lens
from ...core.visibility.tree import TreeLimits, VisibilityTree
from ...core.visibility.view import View
from ...poses.snapshot import Snapshot
from ...queries import Location
from ...render import view_space
from ...render.gpu import drawing
from ...settings import properties
from ...sync.records import Colour
from .. import cards, picking
from ..picking import shows

#: Lines are repeated in this many views at most.
_MOST_VIEWS = 24
#: The opacity of what lies behind a wall.
_HIDDEN = 0.5
#: The share of its distance by which a line comes forward, to win over the floor that it is on.
_FORWARD = 0.02


class Polyline(NamedTuple):
    """Corners in the world, and the key of their sector."""

    corners: Array
    sector: int


class _LineSegment(NamedTuple):
    """In the coordinates of `space`."""

    start: Array
    end: Array
    space: Space


def draw(
    snapshot: Snapshot,
    ends: Sequence[Location],
    legs: Sequence[Polyline],
    label: str,
    colour: Colour,
) -> None:
    """Draw in the current region."""
    context, level, scale = bpy.context, snapshot.level, cards.ui_scale()
    root, *beyond = _views(snapshot)
    passages = Passages()
    if properties.scene_settings(context.scene).show_portals:
        passages = level.portals.passages
    segments = [segment for leg in legs for segment in _segments(passages, leg)]
    direct = _strokes(root, segments)
    through = [point for view in beyond for point in _strokes(view, segments)]
    # Walls may hide every face of a warp, and there is then no view of its inside.
    unseen = [s for s in segments if not any(shows(v.space, s.space) for v in (root, *beyond))]
    hidden = direct + _strokes(root, [_outside(segment) for segment in unseen])

    thresholds = [
        spot
        for leg, after in itertools.pairwise(legs)
        for spot in (
            Location(leg.corners[-1], leg.sector),
            Location(after.corners[0], after.sector),
        )
    ]
    # An end that shows through a portal was most likely clicked there.
    views = (*beyond[:1], root, *beyond[1:])
    marks = [
        (place, radius * scale)
        for spots, radius in ((ends, 5.5), (thresholds, 3.5))
        for spot in spots
        for place in _places(passages, views, root, spot)
    ]

    # EEVEE leaves the scene's depth only for the overlays.
    has_depth = context.space_data.overlay.show_overlays
    # Blender's depth is that of all sectors together, from outside every warp.
    if root.space.warp or view_space.hides_sectors(level, root.space.sector):
        has_depth = False
    with drawing.projected(maps.IDENTITY):
        drawing.stroke(maps.array(hidden), 3.5 * scale, (0.0, 0.0, 0.0, _HIDDEN / 2.0))
        drawing.stroke(maps.array(hidden), 1.5 * scale, (*colour, _HIDDEN))
        for points, test in ((direct, has_depth), (through, False)):
            gpu.state.depth_test_set("LESS_EQUAL" if test else "NONE")
            drawing.stroke(maps.array(points), 5.5 * scale, (0.0, 0.0, 0.0, 0.6))
            drawing.stroke(maps.array(points), 3.0 * scale, (*colour, 1.0))

    def pixel(place: Array) -> list[float]:
        return ((place[:2] + 1.0) / 2.0 * (root.lens.width, root.lens.height)).tolist()

    with drawing.in_pixels():
        for rim, tint in ((1.3 * scale, (0.0, 0.0, 0.0, 0.7)), (0.0, (*colour, 1.0))):
            for place, radius in marks:
                drawing.fill(drawing.pill(pixel(place), 0.0, 2.0 * (radius + rim)), tint)
        if label and (places := _places(passages, views, root, ends[-1])):
            x, y = pixel(places[0])
            cards.card([label], x + 8.0 * scale, y + 8.0 * scale, 14.0 * scale)


def _views(snapshot: Snapshot) -> list[View]:
    """The region's own view, and then those through portals, nearest first."""
    data, region, level = bpy.context.region_data, bpy.context.region, snapshot.level
    lens = Lens.of(to_array(data.window_matrix), region.width, region.height)
    at = picking.eye_of(snapshot)
    limits = TreeLimits(at.depth, _MOST_VIEWS)
    tree = VisibilityTree(at.passages, lens, at.eye_to_world, limits, lambda: level.geometry.static)
    return sorted((view for view in tree if view.open), key=lambda view: view.depth)


def _segments(passages: Passages, leg: Polyline) -> list[_LineSegment]:
    warps, segments = warp_segments.warps_in(passages, leg.sector), []
    for line in itertools.pairwise(leg.corners):
        for part in warp_segments.split(warps, *line):
            space = Space(leg.sector, part.warp)
            start, end = maps.apply(space.from_world, maps.array((part.start, part.end)))
            segments.append(_LineSegment(start, end, space))
    return segments


def _outside(segment: _LineSegment) -> _LineSegment:
    start, end = maps.apply(segment.space.to_world, maps.array(segment[:2]))
    return _LineSegment(start, end, Space(segment.space.sector))


def _places(passages: Passages, views: Sequence[View], root: View, spot: Location) -> list[Array]:
    """Where a point shows, in clip space. In a warp that hides it, that is its place in the box."""
    space = passages.locate(spot.sector, spot.point)
    point = maps.apply(space.from_world, spot.point)
    found = [_on_screen(view, point) for view in views if shows(view.space, space)]
    if all(place is None for place in found) and shows(root.space, Space(spot.sector)):
        found = [_on_screen(root, spot.point)]
    return [place for place in found if place is not None]


def _strokes(view: View, segments: list[_LineSegment]) -> list[Array]:
    """Pairs of points in the region's clip space, for all that is inside a view."""
    points: list[Array] = []
    planes = _planes(view)
    for start, end, _ in (segment for segment in segments if shows(view.space, segment.space)):
        before, after = (planes[:, :3] @ point + planes[:, 3] for point in (start, end))
        if (np.maximum(before, after) >= 0.0).all():
            shares = before / np.where(before == after, 1.0, before - after)
            first, last = (
                shares[before < 0.0].max(initial=0.0),
                shares[after < 0.0].min(initial=1.0),
            )
            if first < last:
                points += (_to_clip(view, start + (end - start) * t) for t in (first, last))
    return points


def _planes(view: View) -> Array:
    return np.vstack((view.frustum(0.0), -view.nearer_than(view.near)))


def _on_screen(view: View, point: Array) -> Array | None:
    planes = _planes(view)
    return _to_clip(view, point) if (planes[:, :3] @ point + planes[:, 3]).min() >= 0.0 else None


def _to_clip(view: View, point: Array) -> Array:
    seen = np.append(maps.apply(view.world_to_eye, point), 1.0)
    if view.lens.perspective:
        seen[:3] *= 1.0 - _FORWARD
    else:
        seen[2] += _FORWARD / view.lens.eye_to_clip[0, 0]
    clip = view.lens.eye_to_clip @ seen
    return np.clip(clip[:3] / clip[3], -1.0, 1.0)
