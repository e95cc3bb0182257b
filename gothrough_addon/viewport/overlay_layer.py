"""Getting a picture into a live viewport without covering its gizmos.

Blender refuses to draw a view offscreen until the viewport is finished, gizmos and all. So once
the scene is drawn we take a copy of the overlay layer and empty it; Blender adds its gizmos and
text; and at the end we put the copy, the portals and the gizmos together in that order.
"""

from enum import Enum, auto
from typing import Any

import bpy
import gpu
import numpy as np
from gpu.types import Buffer, GPUTexture

from ..core.geometry import maps
from ..core.visibility.lens import Rect
from ..render.gpu import canvas as flat
from ..render.gpu import shaders
from ..render.gpu.canvas import Canvas, Corners


class Coverage(Enum):
    """How much of a viewport a picture replaces."""

    PORTALS = auto()
    #: The room round the portals too, under the viewport's own overlays.
    SCENE = auto()
    #: The overlays as well, which are for other objects or another perspective.
    ALL = auto()


class OverlayLayer:
    """Blender's overlays, set aside while portals are put under them.

    Make one in `POST_VIEW`, and call `merge` in `POST_PIXEL`.
    """

    def __init__(self, rect: Rect) -> None:
        self._rect = rect
        self._under = _copy_colour(rect)
        flat.plain_state()
        flat.paint(covering(rect), (0.0, 0.0, 0.0, 0.0))

    def merge(self, portals: Canvas | None, outlined: bool, cover: Coverage) -> None:
        """`portals` covers the same rectangle. With None, the viewport is just put back."""
        if portals is not None and cover is Coverage.ALL:
            self._under.clear(format="FLOAT", value=(0.0, 0.0))
        over = _copy_colour(self._rect)
        theme = bpy.context.preferences.themes[0].view_3d
        shader = shaders.merge(outlined, cover is not Coverage.PORTALS and portals is not None)
        source = portals.texture.offscreen.texture_color if portals else over
        shader.uniform_sampler("source", source)
        shader.uniform_sampler("under", self._under)
        shader.uniform_sampler("over", over)
        shader.uniform_float("active_colour", (*theme.object_active[:], 1.0))
        shader.uniform_float("selected_colour", (*theme.object_selected[:], 1.0))
        wires = bpy.context.space_data.overlay.show_overlays
        shader.uniform_float("wire_colour", (*theme.wire[:], wires))
        shader.uniform_float("backdrop_colour", (*_backdrop(theme), 1.0))
        shader.uniform_int("extent", self._rect[2:])
        shader.uniform_int("origin", self._rect[:2])
        flat.plain_state()
        flat.draw(shader, covering(self._rect))


def _backdrop(theme: Any) -> tuple[float, ...]:
    """The viewport's background, in linear colour."""
    shading, world = bpy.context.space_data.shading, bpy.context.scene.world
    if shading.background_type == "WORLD" and world is not None:
        return tuple(world.color[:])
    if shading.background_type == "VIEWPORT":
        return tuple(shading.background_color[:])
    # Without the copy, Blender converts a colour that it has not yet read, which is black.
    return theme.space.gradients.high_gradient.copy().from_srgb_to_scene_linear()[:]


def cover(picture: Canvas) -> None:
    """Stretch a picture over the whole of the viewport that is being drawn."""
    _, _, width, height = gpu.state.viewport_get()
    x, y = picture.extent
    flat.plain_state()
    flat.paste(
        flat.EVERYWHERE,
        picture.texture.offscreen.texture_color,
        picture.extent,
        maps.array(((x / width, 0, 0), (0, y / height, 0), (0, 0, 1))),
        "TO_OVERLAY",
        *(() if (x, y) == (width, height) else ("SMOOTH",)),
    )


def copy_depth(rect: Rect, size: tuple[int, int]) -> GPUTexture | None:
    """Part of the bound framebuffer's depth, at the bottom left of a texture of some size."""
    if (found := flat.read_depth(rect)) is None:
        return None
    depths: Any = np.ones(size[::-1], np.float32)
    depths[: rect.height, : rect.width] = found
    data = Buffer("FLOAT", depths.size, depths.ravel())
    return GPUTexture(size, format="DEPTH_COMPONENT32F", data=data)


def _copy_colour(rect: Rect) -> GPUTexture:
    """Python can upload only floats, so each holds two of the bytes."""
    pairs: Any = flat.read_colour(gpu.state.active_framebuffer_get(), rect).view("<u2")
    pairs = pairs.astype(np.float32).ravel()
    return GPUTexture(rect[2:], format="RG32F", data=Buffer("FLOAT", pairs.size, pairs))


def covering(rect: Rect) -> Corners:
    _, _, width, height = gpu.state.viewport_get()
    x0, x1 = (2.0 * x / width - 1.0 for x in (rect.x, rect.x + rect.width))
    y0, y1 = (2.0 * y / height - 1.0 for y in (rect.y, rect.y + rect.height))
    return flat.fan(((x0, y0, 0.0), (x1, y0, 0.0), (x1, y1, 0.0), (x0, y1, 0.0)))
