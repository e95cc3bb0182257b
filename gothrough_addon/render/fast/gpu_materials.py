"""Materials on the GPU, and the compiling of their nodes a little at a time."""

import math
import time
from collections.abc import Hashable
from typing import Any

import numpy as np
from gpu.types import Buffer, GPUShader, GPUTexture, GPUUniformBuf

from ...core.shading.graph import TABLE_SIZE
from ...core.shading.program import NodeCode
from ...sync.records import ImageKey, Material, SkyImage, TileSheet
from ..gpu import shaders
from ..gpu.image_textures import image_texture
from ..gpu.rendered_images import RenderedImages

#: A frame that somebody is watching starts no compilation once it has spent this many seconds so.
_COMPILING = 0.1

Variant = tuple[tuple[str, ...], NodeCode]


class GpuMaterial:
    """A material on the GPU. It has flags and code for its colour, and for its holes alone."""

    def __init__(self, material: Material, *flags: str) -> None:
        self.one_sided, self.is_tinted = material.one_sided, material.is_tinted
        self.is_seen, self.blends, self.alpha = material.is_seen, material.blends, material.alpha
        self.shape = ("ALPHA_INPUT",) * (material.is_masked or any(material.transmission))
        self.colour = (*flags, *self.shape, *("GLOSSY",) * material.is_glossy)

        program = self.program = material.program
        self.surface_code = program and program.surface
        self.alpha_code = program.alpha if program and material.is_masked else None
        self.attributes = program.attributes if program else ()
        self.images = program.images if program else ()
        self.rendered = [each for each in self.images if isinstance(each, SkyImage | TileSheet)]
        plain = material.base, material.emission, material.specular, material.transmission
        rows: list[Any] = [(*colour, material.roughness) for colour in plain]
        rows += program.values if program else ()
        data: Any = np.zeros((4 + shaders.value_rows(len(rows) - 4), 4), np.float32)
        data[: len(rows)] = rows
        self.buffer = GPUUniformBuf(data)
        self._tables: GPUTexture | None = None
        if program and program.tables:
            samples: Any = np.frombuffer(b"".join(t.samples for t in program.tables), np.float32)
            size, texels = (TABLE_SIZE, len(program.tables)), Buffer("FLOAT", len(samples), samples)
            self._tables = GPUTexture(size, format="RGBA32F", data=texels)

    def bind_textures(self, shader: GPUShader, code: NodeCode, nodes: "NodeShaders") -> None:
        for number in range(code.images):
            shader.uniform_sampler(f"node_image{number}", nodes.texture(self.images[number]))
        if code.has_tables and self._tables:
            shader.uniform_sampler("node_tables", self._tables)


class NodeShaders:
    """Gives out the shaders and textures of node materials, or says that one is not ready yet."""

    def __init__(self) -> None:
        self.rendered = RenderedImages()
        #: Whether the last frame drew a plain colour in place of some nodes.
        self.is_behind = False
        #: Whether it spent time on compiling, which says nothing of the next frame's cost.
        self.has_compiled = False
        self._seconds_left = math.inf
        self._textures: dict[Hashable, GPUTexture] = {}
        self._foreseen: dict[Variant, None] = {}

    def clear(self) -> None:
        self.rendered.clear()
        self._textures.clear()
        self._foreseen.clear()

    def start_frame(self, is_live: bool) -> None:
        self._textures.clear()
        self.has_compiled = False
        # What a step through a portal will need is compiled ahead, or the level would flash then.
        if is_live and self._foreseen and not self.is_behind:
            (flags, code), _ = self._foreseen.popitem()
            self._compile(flags, code)
        self.is_behind = False
        self._seconds_left = _COMPILING if is_live else math.inf

    def is_ready(self, material: GpuMaterial) -> bool:
        if missing := [each for each in material.rendered if self.rendered.get(each) is None]:
            self.is_behind = True
        return not missing

    def scene(self, flags: tuple[str, ...], code: NodeCode) -> GPUShader | None:
        """A shadow map is kept from frame to frame, so its shader cannot wait."""
        found = shaders.compiled_scene(flags, code)
        if found is None and (self._seconds_left > 0.0 or "SHADOW" in flags):
            found = self._compile(flags, code)
            if "SHADED" in flags and "CUT" not in flags and self._seconds_left < math.inf:
                self._foreseen[(*flags, "CUT"), code] = None
        self.is_behind |= found is None
        return found

    def _compile(self, flags: tuple[str, ...], code: NodeCode) -> GPUShader:
        started = time.perf_counter()
        shader = shaders.scene(*flags, nodes=code)
        # A driver may finish the job at the first draw, which takes about as long again.
        self._seconds_left -= 2.0 * (time.perf_counter() - started)
        self.has_compiled = True
        return shader

    def texture(self, image: Any) -> GPUTexture:
        """Looked up once a frame: Blender may make an image's texture anew at any other time."""
        if image not in self._textures:
            rendered = None if isinstance(image, ImageKey) else self.rendered.get(image)
            self._textures[image] = rendered or image_texture(
                image if isinstance(image, ImageKey) else None
            )
        return self._textures[image]
