"""Sending draw calls to the GPU."""

from collections.abc import Callable, Iterable
from typing import Any, Self

import gpu
from gpu.types import GPUShader

from ..gpu import shaders
from .draw_calls import Draw
from .gpu_materials import NodeShaders


class Submitter:
    """Sends draws with the variant of the scene's shader that each needs, changing little state.

    Nothing else may draw between its calls. `bind` sets the uniforms that they all share, in a
    shader with certain flags.
    """

    def __init__(
        self, bind: Callable[[GPUShader, tuple[str, ...]], None], nodes: NodeShaders
    ) -> None:
        self.triangles = 0
        self._bind, self._nodes = bind, nodes
        self._state: Any = (None,) * 7
        self._culling: Any = "NONE"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._culling != "NONE":
            gpu.state.face_culling_set("NONE")

    def submit(self, draws: Iterable[Draw], flags: tuple[str, ...], reverse: bool = False) -> None:
        """With `reverse` the other side of each face is culled: in a mirror, or inside glass."""
        shaded, glass = "SHADED" in flags, "GLASS" in flags
        sided = "SHADOW" not in flags and "CAP" not in flags
        shader, variant, material, to_world, matrices, light, ready = self._state
        for call, first, count in draws:
            own = call.gpu_material
            needs = own.colour if shaded else own.shape
            if shaded and call.light:
                needs += call.light.flags
            code = own.surface_code if shaded else own.alpha_code
            if code and own.rendered and not self._nodes.is_ready(own):
                code = None
            if variant != (flags, needs, call.matrices is None, code):
                variant = flags, needs, call.matrices is None, code
                every = *flags, *needs, *("INSTANCED",) * (not variant[2])
                shader = code and self._nodes.scene(every, code)
                ready = code if shader else None
                shader = shader or shaders.scene(*every)
                shader.bind()
                self._bind(shader, every)
                material = to_world = matrices = light = None
            if shaded and call.light and call.light is not light:
                light = call.light
                light.bind(shader)
            if own is not material and (shaded or needs):
                material = own
                shader.uniform_block("material", own.buffer)
                if ready:
                    own.bind_textures(shader, ready, self._nodes)
            culling = "NONE"
            if glass or (sided and own.one_sided):
                culling = "BACK" if call.mirrored == reverse else "FRONT"
            if culling != self._culling:
                self._culling = culling
                gpu.state.face_culling_set(culling)
            if call.to_world is not to_world:
                to_world = call.to_world
                shader.uniform_float("to_world", to_world)
            if call.matrices is None:
                call.batch.draw_range(shader, elem_start=3 * first, elem_count=3 * count)
            else:
                if call.matrices is not matrices:
                    matrices = call.matrices
                    shader.uniform_sampler("matrices", matrices)
                call.batch.draw_instanced(shader, instance_count=call.copies)
            self.triangles += count * call.copies
        self._state = shader, variant, material, to_world, matrices, light, ready
