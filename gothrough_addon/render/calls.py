"""Draw calls: an instance's triangles and finishes, ready to send."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import gpu
import numpy as np
from gpu.types import GPUBatch, GPUShader, GPUUniformBuf

from ..scene.records import Finish, Instance, Texture
from ..space import maps
from ..space.maps import Array
from . import shaders
from .batches import Batches

_LUMINANCE = (0.2126, 0.7152, 0.0722, 0.0)


class Coat:
    """A finish on the GPU. It has shader flags for its colour, and for its holes alone."""

    def __init__(self, finish: Finish) -> None:
        base, emission, cover = finish.base, finish.emission, finish.cover
        self.layer = next((p.layer for p in (base, emission, cover) if p.layer is not None), None)
        self.blends = cover.blends
        #: The most that its alpha can be.
        self.alpha = 1.0 if cover.varies else cover.share

        images = _images(finish)
        holes = () if cover.is_full else ("COVERED",)
        self.colour = (*holes, *_tinted(self.layer), *(k for k, v in images.items() if v))
        self.shape = (*holes, *_tinted(cover.layer), *("MASK_IMAGE",) * bool(cover.texture))

        cutoff = -1.0 if cover.cutoff is None else max(cover.cutoff, 0.0)
        rows: list[Any] = [
            (*base.colour, base.layer is not None),
            (*emission.colour, emission.layer is not None),
            (cover.share, cutoff, cover.inverted, cover.layer is not None),
            _LUMINANCE if cover.from_grey else (0, 0, 0, 1),
        ]
        for texture in images.values():
            rows += [(*texture.u, 0), (*texture.v, 0)] if texture else [(0,) * 4] * 2
        data: Any = np.array(rows, np.float32)
        self.buffer = GPUUniformBuf(data)


def _images(finish: Finish) -> dict[str, Texture | None]:
    return {
        "BASE_IMAGE": finish.base.texture,
        "GLOW_IMAGE": finish.emission.texture,
        "MASK_IMAGE": finish.cover.texture,
    }


def _tinted(layer: str | None) -> tuple[str, ...]:
    return () if layer is None else ("TINTED",)


@dataclass(frozen=True, slots=True)
class Call:
    batch: GPUBatch
    triangles: int
    finish: Finish
    coat: Coat
    to_world: list[float]
    mirrored: bool
    #: The middle of its bounds, with a fourth coordinate of one.
    centre: Array


class Calls:
    """Owns the GPU copies of the scene."""

    def __init__(self) -> None:
        self.batches = Batches()
        self._calls: WeakKeyDictionary[Instance, list[Call]] = WeakKeyDictionary()
        self._coats: WeakKeyDictionary[Finish, Coat] = WeakKeyDictionary()

    def clear(self) -> None:
        self.batches.clear()
        self._calls.clear()
        self._coats.clear()

    def of(self, instances: Iterable[Instance], shift: Array = maps.IDENTITY) -> list[Call]:
        if shift is not maps.IDENTITY:
            return [call for instance in instances for call in self._make(instance, shift)]
        calls: list[Call] = []
        for instance in instances:
            known = self._calls.get(instance)
            if known is None:
                known = self._calls[instance] = self._make(instance, shift)
            calls += known
        return calls

    def _make(self, instance: Instance, shift: Array) -> list[Call]:
        to_world, mesh = shift @ instance.to_world, instance.shape.mesh
        columns, mirrored = to_world.T.ravel().tolist(), bool(np.linalg.det(to_world) < 0.0)
        centre = to_world @ np.append(instance.shape.corners[::7].sum(axis=0) / 2.0, 1.0)
        calls = []
        for part in self.batches.parts(mesh):
            finish = instance.finishes[min(part.slot, len(instance.finishes) - 1)]
            coat = self._coats.get(finish)
            if coat is None:
                coat = self._coats[finish] = Coat(finish)
            layer = coat.layer
            batch = part.batch if layer is None else part.tinted(mesh, layer, finish.fallback)
            calls.append(Call(batch, part.triangles, finish, coat, columns, mirrored, centre))
        return calls


def submit(
    calls: Iterable[Call],
    flags: tuple[str, ...],
    bind: Callable[[GPUShader], None],
    reverse: bool = False,
) -> int:
    """Draw with the variant of the scene's shader that `flags` and each finish ask for.

    `bind` sets the uniforms that the calls share. With `reverse` the other side of each face is
    culled: in a mirrored view, or for the inside of glass. Gives the number of triangles.
    """
    shaded, glass = "SHADED" in flags, "GLASS" in flags
    sided = "SHADOW" not in flags and "LID" not in flags
    triangles, culling = 0, "NONE"
    shader: Any = None
    variant = coat = None
    for call in calls:
        if call.coat is not coat:
            coat = call.coat
            needs = coat.colour if shaded else coat.shape
            if needs != variant:
                variant = needs
                shader = shaders.scene(*flags, *variant)
                shader.bind()
                bind(shader)
            if shaded or variant:
                shader.uniform_block("finish", coat.buffer)
            for flag, texture in _images(call.finish).items() if needs else ():
                if texture and flag in needs:
                    shader.uniform_sampler(flag.lower(), gpu.texture.from_image(texture.image))
        wanted = "NONE"
        if glass or (sided and call.finish.one_sided):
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
