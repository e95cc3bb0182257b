"""What is under the mouse for the Place Portals tool, and its preview.

The preview is drawn as the cursor, over the finished viewport. Moving the mouse then costs no
redraw of the scene and its portals.
"""

from typing import Any

import bpy
import gpu
import numpy as np
from bpy_extras import view3d_utils
from mathutils.geometry import tessellate_polygon

from ...blender import units
from ...blender.convert import to_array
from ...blender.handler_errors import draw_errors
from ...core.geometry import clipping, maps
from ...core.geometry.maps import Array
from ...edit import build
from ...edit.placing import clicking
from ...edit.placing.aiming import Aim
from ...edit.placing.clicking import PlaceOptions
from ...play.snapshots import current_snapshot
from ...render import view_space
from ...render.gpu import drawing
from ...sync.cache import current_level
from .. import cards, picking
from ..draw_handlers import viewports
from .measurement import active_tool

TOOL = "gothrough.place_portals"
OPERATOR = "gothrough.place"

_COLOURS = {"DOORWAY": (0.2, 1.0, 0.45), "PORTAL": (1.0, 0.8, 0.15)}
_BLUE = 0.15, 0.7, 1.0
#: An arrow out of the front, in the frame's X and Y.
_ARROW = maps.array([(0, 0), (0, -0.5), (-0.12, -0.34), (0, -0.5), (0.12, -0.34)])


def options_of(settings: Any) -> PlaceOptions:
    """From the properties of the tool's operator."""
    return PlaceOptions(
        settings.outline,
        settings.width * units.metre(),
        settings.height * units.metre(),
        settings.fit,
        settings.on_floors == "LIE",
        settings.double_sided,
        settings.cut,
        tuple(settings.rim_color) if settings.use_rim else None,
    )


def under(pixel: tuple[int, int], options: PlaceOptions) -> Aim | None:
    """What a click on a pixel of the current region would do."""
    context, snapshot = bpy.context, current_snapshot()
    level, roles = snapshot.level, snapshot.level.roles
    space: Any = context.space_data
    view: Any = context.region, context.region_data, pixel
    origin = to_array(view3d_utils.region_2d_to_origin_3d(*view))
    way = to_array(view3d_utils.region_2d_to_vector_3d(*view))
    sector = picking.eye_of(snapshot).passages.space.sector

    def shows(key: int) -> bool:
        is_here = sector == view_space.EVERY or roles.sector_of(key) in (0, sector)
        return is_here and roles.objects[key].visible_get(viewport=space)

    culls_backs = space.shading.type == "SOLID" and space.shading.show_backface_culling
    return clicking.preview(level, origin, way, options, shows, culls_backs)


def draw(xy: tuple[int, int]) -> None:
    """Draw the preview for a point of the window, in the window's pixels."""
    context = bpy.context
    region = context.region
    # Blender goes on calling this until the tool of a disabled add-on has been put away.
    is_enabled = hasattr(bpy.types, "GOTHROUGH_OT_place")
    if not is_enabled or context.region_data is None or context.mode != "OBJECT":
        return
    if region.as_pointer() in viewports.taken or active_tool(context.workspace) != TOOL:
        return
    with draw_errors.caught():
        tool: Any = context.workspace.tools.from_space_view3d_mode("OBJECT")
        found = under(
            (xy[0] - region.x, xy[1] - region.y), options_of(tool.operator_properties(OPERATOR))
        )
        if found is not None:
            _outline(found)
            _hint(_caption(found), xy)
            gpu.state.blend_set("NONE")


def _caption(found: Aim) -> list[str]:
    level = current_level()
    first = clicking.waiting(level)
    width, height = np.ptp(maps.array(found.fit.outline), axis=0) / units.metre()
    size = f"{width:.4g} × {height:.4g} m"
    if found.kind == "PORTAL":
        portal = level.roles.objects[found.key]
        target = build.destination(portal)
        lines = [f'"{portal.name}" leads to "{target.name}"' if target else f'"{portal.name}"']
        first = None if first == portal else first
    else:
        lines = [f"Doorway {size}" if found.kind == "DOORWAY" else size]
    return lines + ([f'Link to "{first.name}". Esc: leave it'] if first else [])


def _pixels(points: Array, closed: bool) -> Array:
    """A line or a polygon in the window, without what is behind the eye."""
    region, world_to_clip = bpy.context.region, to_array(bpy.context.region_data.perspective_matrix)
    near = world_to_clip[3] + world_to_clip[2]
    if closed:
        points = maps.array(clipping.split(points.tolist(), near.tolist())[0]).reshape(-1, 3)
    elif (points @ near[:3] + near[3]).min() <= 0.0:
        points = points[:0]
    clip = np.insert(points, 3, 1.0, axis=1) @ world_to_clip.T
    pixels = (clip[:, :2] / clip[:, 3:] + 1.0) / 2.0 * (region.width, region.height)
    return np.insert(pixels + np.array((region.x, region.y)), 2, 0.0, axis=1)


def _outline(found: Aim) -> None:
    colour, scale = _COLOURS.get(found.kind, _BLUE), cards.ui_scale()
    corners = _pixels(found.fit.corners, closed=True).tolist()
    if len(corners) < 3:
        return
    arrow = maps.apply(found.fit.frame, np.insert(_ARROW * units.metre(), 2, 0.0, axis=1))
    ring, barbs = maps.array(corners), _pixels(arrow, closed=False)
    lines = np.stack((np.vstack((ring, barbs[:-1])), np.vstack((ring[1:], ring[:1], barbs[1:]))), 1)
    gpu.state.blend_set("ALPHA")
    drawing.fill(ring[np.array(tessellate_polygon([corners]), int), :2], (*colour, 0.22))
    drawing.stroke(lines, 4.5 * scale, (0.0, 0.0, 0.0, 0.6))
    drawing.stroke(lines, 2.0 * scale, (*colour, 1.0))


def _hint(lines: list[str], xy: tuple[int, int]) -> None:
    """A card beside the pointer, which covers any label under it."""
    region, scale = bpy.context.region, cards.ui_scale()
    width, height = cards.extent(lines, 13.0 * scale)
    left = min(xy[0] + 16.0 * scale, region.x + region.width - width)
    bottom = max(xy[1] - 12.0 * scale - height, region.y)
    gpu.state.blend_set("ALPHA")
    cards.card(lines, left, bottom, 13.0 * scale)
