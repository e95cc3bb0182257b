"""Drawing lines and marks over a viewport, where they are and where portals show them."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import blf
import bpy
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader
from mathutils import Matrix

from ...blender.convert import to_array
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.geometry.spaces import Space
from ...core.navigation import warp_segments
from ...core.portals.passage import Passages
from ...core.visibility.lens import Lens
from ...core.visibility.tree import TreeLimits, VisibilityTree
from ...core.visibility.view import View
from ...queries import Location
from ...render import view_space
from ...settings import properties
from ...sync.cache import current_level
from ...sync.records import Colour
from .. import picking
from ..picking import shows

#: Lines are repeated in this many views at most.
_MOST_VIEWS = 24
#: The opacity of what lies behind a wall.
_HIDDEN = 0.5
#: The share of its distance by which a line comes forward, to win over the floor that it is on.
_FORWARD = 0.02
_RING = maps.array([(np.cos(a), np.sin(a), 0.0) for a in np.linspace(0.0, 2.0 * np.pi, 21)])


class Polyline(NamedTuple):
    """Corners in the world, and the key of their sector."""

    corners: Array
    sector: int


class _LineSegment(NamedTuple):
    """In the coordinates of `space`."""

    start: Array
    end: Array
    space: Space


def draw(ends: Sequence[Location], legs: Sequence[Polyline], label: str, colour: Colour) -> None:
    """Draw in the current region."""
    context = bpy.context
    scale = context.preferences.system.ui_scale
    root, *beyond = _views()
    passages = Passages()
    if properties.scene_settings(context.scene).show_portals:
        passages = current_level().portals.passages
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
    if root.space.warp or view_space.hides_sectors(current_level(), root.space.sector):
        has_depth = False
    stacks: Any = gpu.matrix
    with stacks.push_pop(), stacks.push_pop_projection():
        gpu.matrix.load_identity()
        gpu.matrix.load_projection_matrix(Matrix.Identity(4))
        gpu.state.blend_set("ALPHA")
        _lines(hidden, (0.0, 0.0, 0.0, _HIDDEN / 2.0), 3.5 * scale)
        _lines(hidden, (*colour, _HIDDEN), 1.5 * scale)
        for points, test in ((direct, has_depth), (through, False)):
            gpu.state.depth_test_set("LESS_EQUAL" if test else "NONE")
            _lines(points, (0.0, 0.0, 0.0, 0.6), 5.5 * scale)
            _lines(points, (*colour, 1.0), 3.0 * scale)
        for rim, tint in ((1.3 * scale, (0.0, 0.0, 0.0, 0.7)), (0.0, (*colour, 1.0))):
            _discs(root.lens, [(place, radius + rim) for place, radius in marks], tint)
        gpu.state.blend_set("NONE")

    places = _places(passages, views, root, ends[-1])
    if places and label:
        _write(label, root.lens, places[0], scale)


def _views() -> list[View]:
    """The region's own view, and then those through portals, nearest first."""
    data, region, level = bpy.context.region_data, bpy.context.region, current_level()
    lens = Lens.of(to_array(data.window_matrix), region.width, region.height)
    at = picking.current()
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


def _discs(lens: Lens, marks: list[tuple[Array, float]], tint: Sequence[float]) -> None:
    corners: list[Array] = []
    for centre, radius in marks:
        ring = centre + _RING * (2.0 * radius) / (lens.width, lens.height, 1.0)
        corners += (corner for side in itertools.pairwise(ring) for corner in (centre, *side))
    if corners:
        shader = gpu.shader.from_builtin("UNIFORM_COLOR")
        shader.uniform_float("color", tint)
        batch_for_shader(shader, "TRIS", {"pos": maps.array(corners).tolist()}).draw(shader)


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


def _lines(points: list[Array], colour: tuple[float, ...], width: float) -> None:
    if points:
        region = bpy.context.region
        shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
        shader.uniform_float("viewportSize", (region.width, region.height))
        shader.uniform_float("lineWidth", width)
        shader.uniform_float("color", colour)
        batch_for_shader(shader, "LINES", {"pos": maps.array(points).tolist()}).draw(shader)


def _write(label: str, lens: Lens, place: Array, scale: float) -> None:
    x, y = (place[:2] + 1.0) / 2.0 * (lens.width, lens.height) + 10.0 * scale
    blf.size(0, 15.0 * scale)
    blf.color(0, 1.0, 1.0, 1.0, 1.0)
    blf.enable(0, blf.SHADOW)
    # Level 6 is an outline.
    blf.shadow(0, 6, 0.0, 0.0, 0.0, 1.0)
    blf.position(0, round(x), round(y), 0.0)
    blf.draw(0, label)
    blf.disable(0, blf.SHADOW)
