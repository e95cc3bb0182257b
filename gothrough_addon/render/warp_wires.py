"""The outlines of warps in an editing viewport.

Blender's own wire lies along the edges of a warp's faces, where pasting and mending break it up.
"""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import bpy
import numpy as np
from bpy.types import Object, SpaceView3D

from ..blender.convert import to_array
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.visibility.view import View
from ..sync.level import Level
from .compositor import Painter
from .gpu import canvas as flat
from .gpu.canvas import Canvas, Corners

#: Marks a wire's pixels for `portal_edge.glsl`.
_ALPHA = 0.25
#: A wire comes this far forward, and this share of its distance, to win over the faces round it.
_FORWARD, _SHARE = 0.015, 0.004
_EDGES = [(a, b) for a, b in itertools.combinations(range(8), 2) if a ^ b in (1, 2, 4)]


@dataclass(frozen=True)
class _Wire:
    corners: Array
    colour: tuple[float, ...]


@dataclass(frozen=True)
class WarpWires:
    """The warps' boxes by key, drawn `pixels` wide."""

    wires: Mapping[int, _Wire]
    pixels: float = 1.0

    @classmethod
    def of(cls, level: Level, space: SpaceView3D) -> "WarpWires":
        overlay = space.overlay
        if not (overlay.show_overlays and overlay.show_extras and space.show_object_viewport_empty):
            return cls({})
        own = level.portals.warps.keys() - level.roles.copies.keys()
        wires = {key: _wire(level.roles.warps[key]) for key in own}
        return cls(wires, 1.2 * bpy.context.preferences.system.pixel_size)

    def draw(self, view: View, canvas: Canvas) -> None:
        """Draw into the bound framebuffer, which has the depth of the scene and its portals."""
        ways = (child.doorway.passage for child in view.children if child.doorway)
        spaces = (view.space, *(way.exit_space for way in ways if way.warp))
        for key in {space.warp.key for space in spaces if space.warp} & self.wires.keys():
            wire = self.wires[key]
            corners = maps.apply(view.space.from_world, wire.corners)
            ends = _clipped(corners, view.frustum(2.0 * self.pixels * view.coarseness))
            if strips := [p for pair in ends for p in self._strip(view, canvas, pair)]:
                flat.use_depth()
                flat.fill(strips, (*wire.colour, _ALPHA))

    def _strip(self, view: View, canvas: Canvas, ends: Array) -> Corners:
        points = maps.apply(view.world_to_eye, ends)
        if view.lens.perspective:
            distances = np.maximum(np.linalg.norm(points, axis=1, keepdims=True), 1e-9)
            points *= np.maximum(1.0 - _SHARE - _FORWARD / distances, 0.1)
        else:
            points[:, 2] += _FORWARD + 3.0 * view.lens.pixel_size
        clip = np.insert(points, 3, 1.0, axis=1) @ canvas.eye_to_clip.T
        a, b = clip[:, :3] / np.maximum(clip[:, 3:], 1e-12)
        a[2], b[2] = max(a[2], -1.0), max(b[2], -1.0)
        width, height = canvas.extent
        x, y = (b[0] - a[0]) * width, (b[1] - a[1]) * height
        side = maps.array((-y / width, x / height, 0.0)) * self.pixels / max(np.hypot(x, y), 1e-9)
        return flat.fan([tuple(p.tolist()) for p in (a - side, a + side, b + side, b - side)])


@dataclass(frozen=True)
class Wired:
    """One of Blender's painters, with wires."""

    painter: Painter
    wires: WarpWires

    def begin(self, view: View) -> Canvas:
        return self.painter.begin(view)

    def finish(self, view: View, canvas: Canvas) -> Canvas:
        if self.wires.wires:
            with canvas.bound():
                self.wires.draw(view, canvas)
        return self.painter.finish(view, canvas)


def _wire(obj: Object) -> _Wire:
    theme = bpy.context.preferences.themes[0].view_3d
    chosen = theme.object_active if obj == bpy.context.object else theme.object_selected
    half = np.full(3, obj.empty_display_size)
    corners = maps.apply(to_array(obj.matrix_world), maps.box_corners(-half, half))
    return _Wire(corners, tuple((chosen if obj.select_get() else theme.empty)[:3]))


def _clipped(corners: Array, planes: Array) -> Iterator[Array]:
    """The ends of what is left of a box's edges in front of some planes."""
    heights = (corners @ planes[:, :3].T + planes[:, 3]).tolist()
    for a, b in _EDGES:
        start, end = 0.0, 1.0
        for first, last in zip(heights[a], heights[b], strict=True):
            if first < 0.0:
                start = max(start, first / (first - last) if last > 0.0 else 1.0)
            elif last < 0.0:
                end = min(end, first / (first - last))
        if start < end:
            yield corners[a] + np.outer((start, end), corners[b] - corners[a])
