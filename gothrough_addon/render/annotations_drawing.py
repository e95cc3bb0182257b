"""Drawing lines and marks over a viewport, where they are and where portals show them."""

import itertools
from collections.abc import Sequence
from typing import Any

import blf
import bpy
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader
from mathutils import Matrix

from ..scene import level, properties
from ..scene.convert import to_array
from ..scene.records import Colour
from ..space import maps
from ..space.lens import Lens
from ..space.maps import Array
from ..space.tree import Limits, VisibilityTree
from ..space.view import View

#: Lines are repeated in this many views at most.
_MOST_VIEWS = 12
#: The opacity of what lies behind a wall.
_HIDDEN = 0.5
#: The share of its distance by which a line comes forward, to win over the floor that it is on.
_FORWARD = 0.02
_RING = maps.array([(np.cos(a), np.sin(a), 0.0) for a in np.linspace(0.0, 2.0 * np.pi, 21)])


def draw(ends: Sequence[Array], legs: Sequence[Array], label: str, colour: Colour) -> None:
    """Draw in the current region. Each leg is an array of corners, in the world."""
    context = bpy.context
    scale = context.preferences.system.ui_scale
    segments = [pair for leg in legs for pair in itertools.pairwise(leg)]
    thresholds = [point for leg, after in itertools.pairwise(legs) for point in (leg[-1], after[0])]
    marks = [(point, 5.5 * scale) for point in ends] + [(p, 3.5 * scale) for p in thresholds]
    root, *beyond = _views()
    direct = _strokes(root, segments)
    through = [point for view in beyond for point in _strokes(view, segments)]

    # EEVEE leaves the scene's depth only for the overlays.
    has_depth = context.space_data.overlay.show_overlays
    stacks: Any = gpu.matrix
    with stacks.push_pop(), stacks.push_pop_projection():
        gpu.matrix.load_identity()
        gpu.matrix.load_projection_matrix(Matrix.Identity(4))
        gpu.state.blend_set("ALPHA")
        _lines(direct, (0.0, 0.0, 0.0, _HIDDEN / 2.0), 3.5 * scale)
        _lines(direct, (*colour, _HIDDEN), 1.5 * scale)
        for points, test in ((direct, has_depth), (through, False)):
            gpu.state.depth_test_set("LESS_EQUAL" if test else "NONE")
            _lines(points, (0.0, 0.0, 0.0, 0.6), 5.5 * scale)
            _lines(points, (*colour, 1.0), 3.0 * scale)
        for rim, tint in ((1.3 * scale, (0.0, 0.0, 0.0, 0.7)), (0.0, (*colour, 1.0))):
            _discs((root, *beyond), [(point, radius + rim) for point, radius in marks], tint)
        gpu.state.blend_set("NONE")

    # An end that shows through a portal was most likely clicked there.
    places = (_on_screen(view, ends[-1]) for view in (*beyond[:1], root, *beyond[1:]))
    place = next((place for place in places if place is not None), None)
    if place is not None and label:
        _write(label, root.lens, place, scale)


def _views() -> list[View]:
    """The region's own view, and then those through portals, nearest first."""
    context = bpy.context
    data, region, here = context.region_data, context.region, level.current()
    settings = properties.scene_settings(context.scene)
    lens = Lens.of(to_array(data.window_matrix), region.width, region.height)
    limits = Limits(settings.depth if settings.show_portals else 0, _MOST_VIEWS)
    eye_to_world = maps.inverse(to_array(data.view_matrix))
    tree = VisibilityTree(
        here.portals.passages, lens, eye_to_world, limits, lambda: here.scenery.fixed
    )
    return sorted((view for view in tree if view.open), key=lambda view: view.depth)


def _strokes(view: View, segments: list[tuple[Array, Array]]) -> list[Array]:
    """Pairs of points in the region's clip space, for all that is inside a view."""
    points: list[Array] = []
    planes = _planes(view)
    for start, end in segments:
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


def _discs(views: Sequence[View], marks: list[tuple[Array, float]], tint: Sequence[float]) -> None:
    corners: list[Array] = []
    for view, (point, radius) in itertools.product(views, marks):
        centre = _on_screen(view, point)
        if centre is not None:
            ring = centre + _RING * (2.0 * radius) / (view.lens.width, view.lens.height, 1.0)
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
