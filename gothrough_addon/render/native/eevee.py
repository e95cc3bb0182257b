"""The painter for Material Preview and EEVEE, and for Solid where its clipping is faulty.

EEVEE has no clipping planes, and with an oblique near plane it loses shadows and culls walls
that are in sight. So each view is drawn by an ordinary camera that faces the portal squarely and
has the portal's plane as its near plane. That picture is then warped onto the screen. A portal
that reaches from near the eye to far from it is drawn in several such patches.

The camera is rigid in Blender's world, so the same warping does for mirrors and warps.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...core.geometry import maps, polygons
from ...core.geometry.maps import Array
from ...core.geometry.polygons import Polygon
from ...core.visibility.lens import Rect, depth_row
from ...core.visibility.occlusion import nearness
from ...core.visibility.view import View
from .. import view_space
from ..gpu import canvas as flat
from ..gpu import shaders
from ..gpu.canvas import Canvas
from .own_canvas import draw_depth, own_canvas
from .painter import BlenderPainter, can_mend

#: The greatest ratio of far to near distance in one patch.
_DEEPEST_PATCH = 4.0
_MOST_PATCHES = 5


@dataclass(frozen=True)
class _Patch:
    """A camera, relative to the view's own eye, that serves one part of the screen."""

    polygon: Polygon
    eye_to_camera: Array
    camera_to_clip: Array
    #: From the screen to the camera's normalised device coordinates.
    screen_to_ndc: Array
    #: The buffer pixels across that keep the screen's resolution.
    pixels: float


class EeveePainter(BlenderPainter):
    """Has EEVEE draw each view."""

    stains_edges = True

    def begin(self, view: View) -> Canvas:
        canvas = own_canvas(view, self.pool)
        with canvas.bound() as framebuffer:
            framebuffer.clear(color=(0.0, 0.0, 0.0, 1.0), depth=1.0)
        for patch in _patches(view):
            self._paint(view, canvas, patch)
        if view.children:
            for part in view_space.by_sector(view, self.inputs.level.roles):
                draw_depth(self.forward, self.inputs, part, canvas)
        return canvas

    def finish(self, view: View, canvas: Canvas) -> Canvas:
        return canvas.filtered(shaders.mend(False), self.pool) if can_mend(view) else canvas

    def _paint(self, view: View, canvas: Canvas, patch: _Patch) -> None:
        # Each size of buffer holds a whole EEVEE with its shadow maps, so there are few sizes.
        lens = view.lens
        size = canvas.extent
        if view.doorway is not None:
            side = max(lens.width, lens.height)
            while side > 64 and side // 2 >= 0.85 * patch.pixels / view.coarseness:
                side //= 2
            size = side, side
        texture = self.pool.acquire(*size, "EEVEE")
        self.draw(view, texture, patch.eye_to_camera @ view.world_to_eye, patch.camera_to_clip)

        w, h = size[0] / 2.0, size[1] / 2.0
        ndc_to_texel = maps.array(((w, 0, w), (0, h, h), (0, 0, 1)))
        x0, y0, width, height = canvas.rect
        corners = [
            (2.0 * (x - x0) / width - 1.0, 2.0 * (y - y0) / height - 1.0, 0.0)
            for x, y in patch.polygon
        ]
        with canvas.bound():
            to_texel = ndc_to_texel @ patch.screen_to_ndc @ canvas.pixel_to_screen
            flat.paste(flat.fan(corners), texture.offscreen.texture_color, size, to_texel, "SMOOTH")
        self.pool.release(texture)


def _patches(view: View) -> Iterator[_Patch]:
    lens = view.lens
    x, y, width, height = view.rect
    margin = view.coarseness
    area = polygons.rectangle(x, y, x + width + margin, y + height + margin)
    if view.clip_plane is None:
        yield _straight(view, area, view.rect)
        return
    area = polygons.clip(area, polygons.sides(view.window, margin))
    plane = maps.unit_plane(view.clip_plane @ view.eye_to_world)
    if not lens.perspective:
        yield _parallel(view, area, plane)
        return
    if plane[3] > -1e-3 * view.near:
        plane[3] = -1e-3 * view.near

    near = nearness(view, plane)
    # Nearer than the lens's near plane the portal needs no clipping of its own.
    touching, area = polygons.split(area, (near - (0.0, 0.0, 1.0 / view.near)).tolist())
    if touching:
        yield _straight(view, touching, _around(touching))
    least = 0.7 / max(view.span[1], view.near)
    area = polygons.clip(area, [(near - (0.0, 0.0, least)).tolist()])
    if not area:
        return
    least, most = polygons.extremes(area, near.tolist())
    count = min(max(math.ceil(math.log(most / least, _DEEPEST_PATCH)), 1), _MOST_PATCHES)
    for border in np.geomspace(most, least, count + 1)[1:-1].tolist():
        part, area = polygons.split(area, (near - (0.0, 0.0, border)).tolist())
        yield _square_on(view, part, plane)
    yield _square_on(view, area, plane)


def _around(polygon: Polygon) -> Rect:
    x0, y0, x1, y1 = polygons.bounds(polygon)
    x, y = math.floor(x0), math.floor(y0)
    return Rect(x, y, math.ceil(x1) - x + 1, math.ceil(y1) - y + 1)


def _rect_to_ndc(rect: Rect) -> Array:
    w, h = 2.0 / rect.width, 2.0 / rect.height
    return maps.array(((w, 0, -1 - rect.x * w), (0, h, -1 - rect.y * h), (0, 0, 1)))


def _to_rigid(view: View) -> Array:
    """From the eye's space to one that is not mirrored or stretched in Blender's world.

    It keeps distances along the eye's axis.
    """
    eye_to_world = view.space.to_world @ view.eye_to_world
    x, y, z = eye_to_world[:3, :3].T
    normal = maps.unit(maps.cross(x, y))
    normal *= math.copysign(1.0, normal @ z)
    across = maps.unit(maps.cross(y, normal))
    matrix = maps.IDENTITY.copy()
    matrix[:3, :3] = np.array((across, maps.unit(y), normal)) @ eye_to_world[:3, :3] / (normal @ z)
    return maps.IDENTITY if np.allclose(matrix, maps.IDENTITY, atol=1e-4) else matrix


def _straight(view: View, polygon: Polygon, rect: Rect) -> _Patch:
    if view.lens.perspective and _to_rigid(view) is not maps.IDENTITY:
        return _square_on(view, polygon, maps.array((0.0, 0.0, -1.0, -view.near)))
    projection = view.lens.projection(rect, view.near, view.far)
    return _Patch(polygon, maps.IDENTITY, projection, _rect_to_ndc(rect), max(rect[2:]))


def _parallel(view: View, polygon: Polygon, plane: Array) -> _Patch:
    """A parallel view cannot face the portal, so it gets an oblique plane after all.

    Blender culls by the depths at which the eye's axis meets the clip planes, so the axis is
    moved to the corner where the portal is nearest.
    """
    rect = _around(polygon)
    near = nearness(view, plane)
    x, y = max(polygons.rectangle(*polygons.bounds(polygon)), key=lambda p: near @ (*p, 1.0))
    axis = view.lens.pixel_to_eye @ (x, y, 1.0, 0.0)
    projection = view.lens.oblique(rect, plane, view.far) @ maps.translation(axis[:3])
    shift = maps.translation(-axis[:3])
    return _Patch(polygon, shift, projection, _rect_to_ndc(rect), max(rect[2:]))


def _square_on(view: View, polygon: Polygon, plane: Array) -> _Patch:
    to_rigid = _to_rigid(view)
    plane = maps.unit_plane(plane @ maps.inverse(to_rigid))
    z = -plane[:3]
    level = maps.cross(z, maps.array((0.0, 0.0, 1.0)))
    # Along `level` the portal keeps its distance from the eye, so the patch is a strip.
    y = maps.unit(level if maps.length(level) > 0.05 else maps.cross(z, maps.array((1, 0, 0))))
    eye_to_camera = maps.frame(maps.cross(y, z), y, z, np.zeros(3)).T @ to_rigid
    rays = view.lens.pixel_to_eye[:3, :3]
    to_slopes = np.diag((1.0, 1.0, -1.0)) @ eye_to_camera[:3, :3] @ rays

    left, bottom, right, top = polygons.bounds(polygons.project(polygon, to_slopes.tolist()))
    w, h = 2.0 / max(right - left, 1e-9), 2.0 / max(top - bottom, 1e-9)
    slopes_to_ndc = maps.array(((w, 0, -1 - left * w), (0, h, -1 - bottom * h), (0, 0, 1)))
    projection = np.zeros((4, 4))
    projection[(0, 1, 3), :3] = slopes_to_ndc * (1.0, 1.0, -1.0)
    projection[2] = depth_row(-plane[3], view.far * maps.greatest_scale(to_rigid), True)

    screen_to_ndc = slopes_to_ndc @ to_slopes
    return _Patch(
        polygon, eye_to_camera, projection, screen_to_ndc, _pixels(polygon, screen_to_ndc)
    )


def _pixels(polygon: Polygon, screen_to_ndc: Array) -> float:
    """How many screen pixels the patch's side would span at its most stretched corner."""
    ndc_to_screen = maps.inverse(screen_to_ndc)
    most = 1.0
    for x, y in polygon:
        weight = float(screen_to_ndc[2] @ (x, y, 1.0))
        jacobian = (ndc_to_screen[:2, :2] - np.outer((x, y), ndc_to_screen[2, :2])) * weight
        most = max(most, 2.0 * float(np.linalg.norm(jacobian, axis=0).max()))
    return most
