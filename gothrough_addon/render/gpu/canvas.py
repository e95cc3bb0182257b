"""A buffer that holds part of the screen, and the flat drawing done on such buffers."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import gpu
import numpy as np
from gpu.types import GPUBatch, GPUFrameBuffer, GPUShader, GPUTexture, GPUVertBuf, GPUVertFormat
from numpy.typing import NDArray

from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.visibility.lens import Rect
from . import shaders
from .pool import RenderTexture, RenderTexturePool

Corners = Sequence[tuple[float, float, float]]

EVERYWHERE: Corners = ((-1.0, -1.0, 0.0), (3.0, -1.0, 0.0), (-1.0, 3.0, 0.0))
FARTHEST: Corners = tuple((x, y, 1.0) for x, y, _ in EVERYWHERE)


@dataclass(frozen=True)
class Canvas:
    """A render target for one view.

    The bottom left of `texture` shows `rect` of the screen, as `eye_to_clip` projects it.
    """

    texture: RenderTexture
    rect: Rect
    coarseness: int
    eye_to_clip: Array
    #: Where it starts, in a buffer that it shares with other views. Such a one is never `bound`.
    origin: tuple[int, int] = (0, 0)

    @property
    def extent(self) -> tuple[int, int]:
        return self.rect.width // self.coarseness, self.rect.height // self.coarseness

    @property
    def pixel_to_screen(self) -> Array:
        c, (x, y) = self.coarseness, self.origin
        return maps.array(((c, 0, self.rect.x - c * x), (0, c, self.rect.y - c * y), (0, 0, 1)))

    @property
    def screen_to_pixel(self) -> Array:
        c = 1.0 / self.coarseness
        return maps.array(((c, 0, -self.rect.x * c), (0, c, -self.rect.y * c), (0, 0, 1)))

    @contextmanager
    def bound(self, depth: GPUTexture | None = None) -> Iterator[Any]:
        """Draw here, with no blending and no depth test. Gives the framebuffer.

        `depth` stands in for the buffer's own, and must be as large: Metal allows no other.
        """
        target: Any = self.texture.offscreen
        if depth is not None:
            assert (depth.width, depth.height) == (self.texture.width, self.texture.height)
            target = GPUFrameBuffer(depth_slot=depth, color_slots=target.texture_color)
        with target.bind():
            gpu.state.viewport_set(0, 0, *self.extent)
            gpu.state.scissor_set(0, 0, *self.extent)
            gpu.state.scissor_test_set(True)
            plain_state()
            try:
                yield gpu.state.active_framebuffer_get()
            finally:
                plain_state()
                gpu.state.scissor_test_set(False)

    def filtered(self, shader: GPUShader, pool: RenderTexturePool, use: str = "PLAIN") -> "Canvas":
        """This picture after a whole-picture shader. This canvas goes back to the pool."""
        result = replace(self, texture=pool.acquire(self.texture.width, self.texture.height, use))
        with result.bound():
            shader.uniform_sampler("source", self.texture.offscreen.texture_color)
            shader.uniform_int("extent", self.extent)
            draw(shader, EVERYWHERE)
        pool.release(self.texture)
        return result

    def wait(self) -> None:
        """Return when the GPU has finished this picture."""
        with self.bound() as framebuffer:
            read_colour(framebuffer, Rect(0, 0, 1, 1))

    def read(self) -> NDArray[np.uint8]:
        """The pixels, top row first."""
        width, height = self.extent
        with self.bound() as framebuffer:
            pixels = read_colour(framebuffer, Rect(0, 0, width, height))
        return pixels[::-1].copy()

    def read_floats(self) -> NDArray[np.float32]:
        """The pixels of a `LINEAR` buffer, top row first."""
        width, height = self.extent
        with self.bound() as framebuffer:
            data = framebuffer.read_color(0, 0, width, height, 4, 0, "FLOAT")
        data.dimensions = width * height * 4
        return np.frombuffer(data, dtype=np.float32).reshape(height, width, 4)[::-1].copy()


def plain_state() -> None:
    gpu.state.blend_set("NONE")
    gpu.state.depth_test_set("NONE")
    gpu.state.depth_mask_set(False)
    gpu.state.face_culling_set("NONE")
    gpu.state.color_mask_set(True, True, True, True)


def use_depth() -> None:
    gpu.state.depth_test_set("LESS_EQUAL")
    gpu.state.depth_mask_set(True)


def read_colour(framebuffer: Any, rect: Rect) -> NDArray[np.uint8]:
    data = framebuffer.read_color(*rect, 4, 0, "UBYTE")
    # Blender reports wrong strides for a buffer of several dimensions.
    data.dimensions = rect.area * 4
    return np.frombuffer(data, dtype=np.uint8).reshape(rect.height, rect.width, 4)


def read_depth(rect: Rect) -> NDArray[np.float32] | None:
    """Of the bound framebuffer. None where it cannot be read: Vulkan in 4.3 gives only zeros."""
    data: Any = gpu.state.active_framebuffer_get().read_depth(*rect)
    data.dimensions = rect.area
    depths = np.frombuffer(data, np.float32).reshape(rect.height, rect.width)
    return depths if depths.any() else None


@cache
def _positions() -> GPUVertFormat:
    layout = GPUVertFormat()
    layout.attr_add(id="position", comp_type="F32", len=3, fetch_mode="FLOAT")
    return layout


def draw(shader: GPUShader, triangles: Corners) -> None:
    """Draw triangles that are given in normalised device coordinates."""
    batch(triangles).draw(shader)


def batch(triangles: Any) -> GPUBatch:
    vertices = GPUVertBuf(_positions(), len(triangles))
    vertices.attr_fill("position", triangles)
    return GPUBatch(type="TRIS", buf=vertices)


def fan(polygon: Corners) -> Corners:
    return [p for i in range(2, len(polygon)) for p in (polygon[0], polygon[i - 1], polygon[i])]


def paint(triangles: Corners, colour: Sequence[float]) -> None:
    """Fill with a scene-linear colour and an alpha."""
    shader = shaders.paste("COLOUR")
    shader.uniform_float("tint", colour)
    draw(shader, triangles)


def fill(triangles: Corners, value: Sequence[float]) -> None:
    """Fill with four numbers, as they are."""
    shader = shaders.paste("COLOUR", "LINEAR_OUT")
    shader.uniform_float("tint", value)
    draw(shader, triangles)


def paste(
    triangles: Corners,
    source: GPUTexture,
    extent: tuple[int, int],
    pixel_to_source: Array,
    *flags: str,
    tint: Sequence[float] = (1.0, 1.0, 1.0, 1.0),
) -> None:
    """Fill from a texture, through a homography. The flags choose a variant of `paste.frag`."""
    shader = shaders.paste(*flags)
    shader.uniform_sampler("source", source)
    shader.uniform_float("tint", tint)
    rows = zip(("row_x", "row_y", "row_w"), pixel_to_source.tolist(), (*extent, 0), strict=True)
    for name, row, last in rows:
        shader.uniform_float(name, (*row, last))
    draw(shader, triangles)
