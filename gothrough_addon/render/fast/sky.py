"""Drawing the world's nodes: behind everything, and into a panorama to measure their light."""

import math
from contextlib import suppress
from typing import Any

import gpu
import numpy as np
from gpu.types import GPUFrameBuffer, GPUTexture

from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.visibility.lens import Lens
from ...sync.records import BLACK, Material, Sky
from ..gpu import canvas as flat
from ..gpu import shaders
from ..gpu.canvas import Canvas
from ..gpu.display_transform import DisplayTransform
from ..gpu.view_data import ViewData
from .gpu_materials import GpuMaterial, NodeShaders
from .sky_light import PANORAMA, SkyLight


class GpuSky:
    """One `Sky` on the GPU. Until its nodes are ready it is their plain colour."""

    def __init__(self, sky: Sky, nodes: NodeShaders, data: ViewData) -> None:
        self.sky, self.light = sky, SkyLight(sky.colour)
        self._nodes, self._data = nodes, data
        self._material = GpuMaterial(Material(BLACK, sky.colour, program=sky.program))
        self._is_measured = sky.program is None

    def measure(self) -> None:
        """Give `light` the light of the nodes, once they can be drawn."""
        if self._is_measured or not self._nodes.is_ready(self._material):
            return
        width, height = PANORAMA
        chart = GPUTexture(PANORAMA, format="RGBA32F")
        target: Any = GPUFrameBuffer(color_slots=chart)
        rows = (
            (2.0 * math.pi / width, 0, -math.pi),
            (0, math.pi / height, -math.pi / 2.0),
            (0, 0, 0),
        )
        with target.bind():
            flat.plain_state()
            flat.draw(self._aimed(("CHART",), maps.array(rows)), flat.EVERYWHERE)
            data = target.read_color(0, 0, width, height, 4, 0, "FLOAT")
        data.dimensions = width * height * 4
        panorama = np.frombuffer(data, np.float32).reshape(height, width, 4)[:, :, :3]
        self.light, self._is_measured = SkyLight.of(panorama), True

    def draw(
        self, lens: Lens, eye_to_world: Array, canvas: Canvas, display: DisplayTransform
    ) -> None:
        """Fill what is still empty of the bound canvas, whose `ViewData` has been sent."""
        if not self._is_measured:
            return
        pixel_to_eye = maps.array(((0, 0, 0), (0, 0, 0), (0, 0, -1)))
        if lens.perspective:
            pixel_to_eye = lens.pixel_to_eye[:3, :3] @ canvas.pixel_to_screen
        gpu.state.depth_test_set("LESS_EQUAL")
        shader = self._aimed(display.flags, eye_to_world[:3, :3] @ pixel_to_eye)
        display.bind(shader)
        flat.draw(shader, flat.FARTHEST)

    def _aimed(self, flags: tuple[str, ...], rows: Array) -> Any:
        code = self._material.surface_code
        assert code is not None
        shader = shaders.sky(code, *flags)
        shader.bind()
        shader.uniform_block("view", self._data.buffer)
        shader.uniform_block("material", self._material.buffer)
        self._material.bind_textures(shader, code, self._nodes)
        for name, row in zip(("row_x", "row_y", "row_z"), rows.tolist(), strict=True):
            # The compiler drops what the nodes make no use of.
            with suppress(ValueError):
                shader.uniform_float(name, (*row, 0.0))
        return shader
