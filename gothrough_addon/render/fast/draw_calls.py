"""Draw calls: an instance's triangles and materials, ready to send."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self
from weakref import WeakKeyDictionary

import gpu
import numpy as np
from gpu.types import GPUBatch, GPUIndexBuf, GPUShader, GPUTexture, GPUUniformBuf, GPUVertBuf

from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.geometry.meshes import Mesh
from ...sync.records import WHITE, ColourInput, Material, ShadedInstance, Texture
from ..gpu import shaders
from ..gpu.batches import Batches, attributes_of, vertex_buffer
from ..gpu.image_textures import image_texture
from .baked_light import BakedLighting, GpuLight

#: Editing the material of a mesh with more triangles must not send the mesh again.
_MOST_PAINTED = 5000
_LUMINANCE = (0.2126, 0.7152, 0.0722, 0.0)


class GpuMaterial:
    """A material on the GPU. It has shader flags for its colour, and for its holes alone."""

    def __init__(self, material: Material, *flags: str) -> None:
        self.one_sided = material.one_sided
        base, emission, alpha = material.base, material.emission, material.alpha
        self.layer = next((p.layer for p in (base, emission, alpha) if p.layer is not None), None)
        self.blends = alpha.blends
        #: The most that its alpha can be.
        self.alpha = 1.0 if alpha.varies else alpha.share

        images = _images(material)
        holes = () if alpha.is_full else ("ALPHA_INPUT",)
        self.images = [(flag, each.image) for flag, each in images.items() if each]
        self.colour = (*flags, *holes, *_tinted(self.layer), *(k for k, v in images.items() if v))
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


@dataclass(frozen=True, slots=True, eq=False)
class DrawCall:
    """Triangles with one material, and the matrix that places them."""

    batch: GPUBatch
    triangles: int
    gpu_material: GpuMaterial
    to_world: list[float]
    mirrored: bool
    casts_shadow: bool
    #: The middle of its bounds, with a fourth coordinate of one.
    centre: Array
    #: With a texture of their matrices, it is drawn this many times in one call.
    copies: int = 1
    matrices: GPUTexture | None = None
    light: GpuLight | None = None


#: A call, and the first and the number of those of its triangles that are to be drawn.
Draw = tuple[DrawCall, int, int]


def whole(calls: Iterable[DrawCall]) -> list[Draw]:
    return [(call, 0, call.triangles) for call in calls]


class DrawCalls:
    """Owns the GPU copies of the scene."""

    def __init__(self) -> None:
        self.batches = Batches()
        self.baked = BakedLighting()
        self._calls: WeakKeyDictionary[ShadedInstance, list[DrawCall]] = WeakKeyDictionary()
        self._gpu_materials: WeakKeyDictionary[Material, GpuMaterial] = WeakKeyDictionary()
        self._painted: dict[bool, GpuMaterial] = {}
        self._paints: WeakKeyDictionary[Mesh, tuple[object, GPUBatch]] = WeakKeyDictionary()

    def clear(self) -> None:
        self.batches.clear()
        self.baked.clear()
        self._calls.clear()
        self._gpu_materials.clear()
        self._painted.clear()
        self._paints.clear()

    def carried(self, instances: Iterable[ShadedInstance], shift: Array) -> list[DrawCall]:
        """For meshes that move, shifted by a map. A small one of plain colours is one call."""
        if shift is not maps.IDENTITY:
            return [call for instance in instances for call in self._carry(instance, shift)]
        calls: list[DrawCall] = []
        for instance in instances:
            known = self._calls.get(instance)
            if known is None:
                known = self._calls[instance] = self._carry(instance, shift)
            calls += known
        return calls

    def gpu_material(self, material: Material) -> GpuMaterial:
        if (found := self._gpu_materials.get(material)) is None:
            found = self._gpu_materials[material] = GpuMaterial(material)
        return found

    def painted(self, one_sided: bool) -> GpuMaterial:
        """What stands for all plain materials, whose colours are in the vertices."""
        if one_sided not in self._painted:
            white = Material(ColourInput(WHITE), ColourInput(WHITE), one_sided=one_sided)
            self._painted[one_sided] = GpuMaterial(white, "PAINTED")
        return self._painted[one_sided]

    def _carry(self, instance: ShadedInstance, shift: Array) -> list[DrawCall]:
        mesh, materials = instance.drawn_alone, instance.materials
        known = self._paints.get(mesh)
        if known is None or known[0] != materials:
            sides = {material.one_sided for material in materials}
            is_small = 0 < len(mesh.triangles) <= _MOST_PAINTED and len(sides) == 1
            # Objects that share a mesh may differ in their materials.
            if known is not None or not (is_small and all(map(is_plain, materials))):
                return self.of(instance, shift)
            slots = np.minimum(mesh.slots, len(materials) - 1)
            indices = GPUIndexBuf(type="TRIS", seq=mesh.triangles)  # pyright: ignore
            batch = GPUBatch(
                type="TRIS", buf=painted_vertices(mesh, materials, slots), elem=indices
            )
            known = self._paints[mesh] = materials, batch
            self.batches.uploaded += len(mesh.triangles)
        material = self.painted(materials[0].one_sided)
        placing, light = _placing(instance, shift), self.baked.of(instance.light)
        return [DrawCall(known[1], len(mesh.triangles), material, *placing, light=light)]

    def of(self, instance: ShadedInstance, shift: Array = maps.IDENTITY) -> list[DrawCall]:
        """One for each of its mesh's submeshes."""
        mesh, placing, calls = instance.drawn_alone, _placing(instance, shift), []
        light = self.baked.of(instance.light)
        for part in self.batches.parts(mesh):
            material = instance.materials[min(part.slot, len(instance.materials) - 1)]
            gpu_material = self.gpu_material(material)
            layer = gpu_material.layer
            batch = part.batch if layer is None else part.tinted(mesh, layer, material.fallback)
            calls.append(DrawCall(batch, part.triangles, gpu_material, *placing, light=light))
        return calls


def _placing(instance: ShadedInstance, shift: Array) -> tuple[list[float], bool, bool, Array]:
    to_world, corners = shift @ instance.to_world, instance.shape.corners
    centre = to_world[:, :3] @ ((corners[0] + corners[7]) / 2.0) + to_world[:, 3]
    return to_world.T.ravel().tolist(), is_mirrored(to_world), instance.casts_shadow, centre


def is_plain(material: Material) -> bool:
    """Whether two colours are all there is to it."""
    colours = material.base, material.emission
    return material.alpha.is_full and not any(c.texture or c.layer is not None for c in colours)


def painted_vertices(mesh: Mesh, materials: Sequence[Material], numbers: Any) -> GPUVertBuf:
    """With each corner's colours. `numbers` has the material of each triangle."""
    table = np.array([(each.base.colour, each.emission.colour) for each in materials], np.float32)
    matte, glow = np.zeros((2, len(mesh.positions), 3), np.float32)
    matte[mesh.triangles], glow[mesh.triangles] = table[numbers, :1], table[numbers, 1:]
    return vertex_buffer(**attributes_of(mesh), matte=matte, glow=glow)


def is_mirrored(matrix: Array) -> bool:
    (a, b, c), (d, e, f), (g, h, i) = matrix[:3, :3].tolist()
    return a * (e * i - f * h) + b * (f * g - d * i) + c * (d * h - e * g) < 0.0


class Submitter:
    """Sends draws with the variant of the scene's shader that each needs, changing little state.

    Nothing else may draw between its calls. `bind` sets the uniforms that they all share.
    """

    def __init__(self, bind: Callable[[GPUShader], None]) -> None:
        self.triangles = 0
        self._bind = bind
        self._state: Any = (None,) * 6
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
        shader, variant, material, to_world, matrices, light = self._state
        for call, first, count in draws:
            own = call.gpu_material
            needs = own.colour if shaded else own.shape
            if shaded and call.light:
                needs += call.light.flags
            if variant != (flags, needs, call.matrices is None):
                variant = flags, needs, call.matrices is None
                shader = shaders.scene(*flags, *needs, *("INSTANCED",) * (not variant[2]))
                shader.bind()
                self._bind(shader)
                material = to_world = matrices = light = None
            if shaded and call.light and call.light is not light:
                light = call.light
                light.bind(shader)
            if own is not material and (shaded or needs):
                material = own
                shader.uniform_block("material", own.buffer)
                for flag, image in own.images:
                    if flag in needs:
                        shader.uniform_sampler(flag.lower(), image_texture(image))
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
        self._state = shader, variant, material, to_world, matrices, light
