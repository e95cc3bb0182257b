"""Draw calls: an instance's triangles and materials, ready to send."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import gpu
import numpy as np
from gpu.types import GPUBatch, GPUShader, GPUUniformBuf

from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...sync.records import Material, ShadedInstance, Texture
from ..gpu import shaders
from ..gpu.batches import Batches
from ..gpu.image_textures import image_texture

_LUMINANCE = (0.2126, 0.7152, 0.0722, 0.0)


class GpuMaterial:
    """A material on the GPU. It has shader flags for its colour, and for its holes alone."""

    def __init__(self, material: Material) -> None:
        base, emission, alpha = material.base, material.emission, material.alpha
        self.layer = next((p.layer for p in (base, emission, alpha) if p.layer is not None), None)
        self.blends = alpha.blends
        #: The most that its alpha can be.
        self.alpha = 1.0 if alpha.varies else alpha.share

        images = _images(material)
        holes = () if alpha.is_full else ("ALPHA_INPUT",)
        self.colour = (*holes, *_tinted(self.layer), *(k for k, v in images.items() if v))
        self.shape = (*holes, *_tinted(alpha.layer), *("MASK_IMAGE",) * bool(alpha.texture))

        cutoff = -1.0 if alpha.cutoff is None else max(alpha.cutoff, 0.0)
        rows: list[Any] = [
            (*base.colour, base.layer is not None),
            (*emission.colour, emission.layer is not None),
            (alpha.share, cutoff, alpha.inverted, alpha.layer is not None),
            _LUMINANCE if alpha.from_grey else (0, 0, 0, 1),
        ]
        for texture in images.values():
            rows += [(*texture.u, 0), (*texture.v, 0)] if texture else [(0,) * 4] * 2
        data: Any = np.array(rows, np.float32)
        self.buffer = GPUUniformBuf(data)


def _images(material: Material) -> dict[str, Texture | None]:
    return {
        "BASE_IMAGE": material.base.texture,
        "EMISSION_IMAGE": material.emission.texture,
        "MASK_IMAGE": material.alpha.texture,
    }


def _tinted(layer: str | None) -> tuple[str, ...]:
    return () if layer is None else ("TINTED",)


@dataclass(frozen=True, slots=True)
class DrawCall:
    """One submesh of one instance, with its material and matrix."""

    batch: GPUBatch
    triangles: int
    material: Material
    gpu_material: GpuMaterial
    to_world: list[float]
    mirrored: bool
    #: The middle of its bounds, with a fourth coordinate of one.
    centre: Array


class DrawCalls:
    """Owns the GPU copies of the scene."""

    def __init__(self) -> None:
        self.batches = Batches()
        self._calls: WeakKeyDictionary[ShadedInstance, list[DrawCall]] = WeakKeyDictionary()
        self._gpu_materials: WeakKeyDictionary[Material, GpuMaterial] = WeakKeyDictionary()

    def clear(self) -> None:
        self.batches.clear()
        self._calls.clear()
        self._gpu_materials.clear()

    def of(
        self, instances: Iterable[ShadedInstance], shift: Array = maps.IDENTITY
    ) -> list[DrawCall]:
        if shift is not maps.IDENTITY:
            return [call for instance in instances for call in self._make(instance, shift)]
        calls: list[DrawCall] = []
        for instance in instances:
            known = self._calls.get(instance)
            if known is None:
                known = self._calls[instance] = self._make(instance, shift)
            calls += known
        return calls

    def _make(self, instance: ShadedInstance, shift: Array) -> list[DrawCall]:
        to_world, mesh = shift @ instance.to_world, instance.shape.mesh
        columns, mirrored = to_world.T.ravel().tolist(), bool(np.linalg.det(to_world) < 0.0)
        centre = to_world @ np.append(instance.shape.corners[::7].sum(axis=0) / 2.0, 1.0)
        calls = []
        for part in self.batches.parts(mesh):
            material = instance.materials[min(part.slot, len(instance.materials) - 1)]
            gpu_material = self._gpu_materials.get(material)
            if gpu_material is None:
                gpu_material = self._gpu_materials[material] = GpuMaterial(material)
            layer = gpu_material.layer
            batch = part.batch if layer is None else part.tinted(mesh, layer, material.fallback)
            calls.append(
                DrawCall(batch, part.triangles, material, gpu_material, columns, mirrored, centre)
            )
        return calls


def submit(
    calls: Iterable[DrawCall],
    flags: tuple[str, ...],
    bind: Callable[[GPUShader], None],
    reverse: bool = False,
) -> int:
    """Draw with the variant of the scene's shader that `flags` and each material ask for.

    `bind` sets the uniforms that the calls share. With `reverse` the other side of each face is
    culled: in a mirrored view, or for the inside of glass. Gives the number of triangles.
    """
    shaded, glass = "SHADED" in flags, "GLASS" in flags
    sided = "SHADOW" not in flags and "CAP" not in flags
    triangles, culling = 0, "NONE"
    shader: Any = None
    variant = gpu_material = None
    for call in calls:
        if call.gpu_material is not gpu_material:
            gpu_material = call.gpu_material
            needs = gpu_material.colour if shaded else gpu_material.shape
            if needs != variant:
                variant = needs
                shader = shaders.scene(*flags, *variant)
                shader.bind()
                bind(shader)
            if shaded or variant:
                shader.uniform_block("material", gpu_material.buffer)
            for flag, texture in _images(call.material).items() if needs else ():
                if texture and flag in needs:
                    shader.uniform_sampler(flag.lower(), image_texture(texture.image))
        wanted = "NONE"
        if glass or (sided and call.material.one_sided):
            wanted = "BACK" if call.mirrored == reverse else "FRONT"
        if wanted != culling:
            culling = wanted
            gpu.state.face_culling_set(wanted)
        shader.uniform_float("to_world", call.to_world)
        call.batch.draw(shader)
        triangles += call.triangles
    if culling != "NONE":
        gpu.state.face_culling_set("NONE")
    return triangles
