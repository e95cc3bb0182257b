"""The world's image: behind everything, and as light from all round."""

import math
from typing import Any

import gpu
import numpy as np
from gpu.types import GPUFrameBuffer, GPUTexture

from ...blender.convert import to_array
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.visibility.lens import Lens
from ...sync import images
from ...sync.records import Sky
from ..gpu import canvas as flat
from ..gpu import shaders
from ..gpu.canvas import Canvas
from ..gpu.display_transform import DisplayTransform
from ..gpu.image_textures import image_texture

_CHART = 256, 128


def draw(
    sky: Sky, lens: Lens, eye_to_world: Array, canvas: Canvas, display: DisplayTransform
) -> None:
    """Fill what is still empty of the bound canvas."""
    pixel_to_eye = maps.array(((0, 0, 0), (0, 0, 0), (0, 0, -1)))
    if lens.perspective:
        pixel_to_eye = lens.pixel_to_eye[:3, :3] @ canvas.pixel_to_screen
    tint = [c * display.exposure for c in sky.colour]
    gpu.state.depth_test_set("LESS_EQUAL")
    shader = shaders.sky(*display.flags)
    display.bind(shader)
    _aim(shader, sky, eye_to_world[:3, :3] @ pixel_to_eye, (0.0, 0.0, 0.0), tint)
    flat.draw(shader, flat.FARTHEST)


def ambient(sky: Sky) -> Array:
    """What a white surface shows, as three colours that go with the powers of its normal's Z.

    Only height counts, so that a door which turns the world leaves no seam in this light.
    """
    if (image := images.find(sky.image)) is None:
        return maps.array((sky.colour, (0, 0, 0), (0, 0, 0)))
    width, height = _CHART
    chart = GPUTexture(_CHART, format="RGBA32F")
    target: Any = GPUFrameBuffer(color_slots=chart)
    with target.bind():
        flat.plain_state()
        level = max(math.log2(to_array(image.size)[0] / width), 0.0)
        shader = shaders.sky("CHART", "LINEAR_OUT")
        _aim(shader, sky, np.identity(3), (1.0 / width, 1.0 / height, level), sky.colour)
        flat.draw(shader, flat.EVERYWHERE)
        data = target.read_color(0, 0, width, height, 4, 0, "FLOAT")
    data.dimensions = width * height * 4
    bands = np.frombuffer(data, np.float32).reshape(height, width, 4)[:, :, :3].mean(axis=1)
    z = (np.arange(height) + 0.5) * (2.0 / height) - 1.0
    # The first three zonal harmonics, with a cosine's weights (Ramamoorthi and Hanrahan, 2001).
    mean, slope, bulge = np.array((z**0, 2.0 * z, 0.625 * (3.0 * z**2 - 1.0))) @ bands / height
    return maps.array((mean - bulge / 2.0, slope, 1.5 * bulge))


def _aim(shader: Any, sky: Sky, to_world: Array, last: tuple[float, ...], tint: Any) -> None:
    shader.uniform_sampler("source", image_texture(sky.image))
    shader.uniform_float("tint", (*tint, 1.0))
    rows = (maps.array(sky.world_to_image) @ to_world).tolist()
    for name, row, extra in zip(("row_x", "row_y", "row_z"), rows, last, strict=True):
        shader.uniform_float(name, (*row, extra))
