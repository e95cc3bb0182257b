"""Baked light on the GPU, as `baked_light.glsl` wants it.

Baked light has no shadow map, so a traveller shades it as a capsule. Each has four rows:

| Row | Holds                                                                     |
|-----|---------------------------------------------------------------------------|
| 0   | Its centre and radius                                                     |
| 1   | Half of its axis                                                          |
| 2   | The way to where most light comes from, and the share that comes that way |
| 3   | The plane in front of which it casts a shadow                             |
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar
from weakref import WeakKeyDictionary

import numpy as np
from gpu.types import Buffer, GPUShader, GPUTexture, GPUUniformBuf

from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.geometry.meshes import bounds_in
from ...core.geometry.spaces import Space
from ...core.lightmaps.bake import Bake, InstanceLight
from ...core.portals.pieces import Piece
from ...poses import traveller_light
from ...poses.clones import Clone
from ...poses.traveller_light import TravellerLight
from ..frame_input import FrameInput

#: The most travellers that shade baked light in a frame, and the most capsules: see `CapsuleData`.
MOST_CASTERS, _MOST_CAPSULES = 12, 64
_LUMINANCE = maps.array((0.2126, 0.7152, 0.0722))
_EVERYWHERE = maps.array((0.0, 0.0, 0.0, 1.0))


@dataclass(frozen=True, eq=False)
class GpuLightmap:
    """What all draws with lightmap coordinates share."""

    flags: ClassVar = ("BAKED", "LIGHTMAP")
    texture: GPUTexture
    clearances: GPUTexture
    capsules: GPUUniformBuf

    def bind(self, shader: GPUShader) -> None:
        shader.uniform_sampler("baked_atlas", self.texture)
        shader.uniform_sampler("baked_clearances", self.clearances)
        shader.uniform_block("capsules", self.capsules)


class GpuProbe:
    """One probe's light, for all of a draw."""

    flags = ("BAKED", "PROBE")

    def __init__(self, light: Array, is_stale: bool = False) -> None:
        x, y, z, mean = light.tolist()
        self._columns = [*x, 0.0, *y, 0.0, *z, 0.0, *mean, float(is_stale)]

    def bind(self, shader: GPUShader) -> None:
        shader.uniform_float("probe_rows", self._columns)


GpuLight = GpuLightmap | GpuProbe


class BakedLighting:
    """Owns the GPU's copy of each bake."""

    def __init__(self) -> None:
        self._lightmaps: WeakKeyDictionary[Bake, GpuLightmap] = WeakKeyDictionary()
        self._capsules: WeakKeyDictionary[TravellerLight, Any] = WeakKeyDictionary()

    def clear(self) -> None:
        self._lightmaps.clear()

    def lightmap(self, light: InstanceLight | None) -> GpuLightmap | None:
        return light and self._lightmap(light.bake)

    def of(self, light: InstanceLight | None) -> GpuLight | None:
        """For an instance that is drawn by itself."""
        if light is None or light.start is not None:
            return self.lightmap(light)
        return GpuProbe(light.probe, light.is_stale)

    def _lightmap(self, bake: Bake) -> GpuLightmap:
        if bake not in self._lightmaps:
            textures = _texture(bake.image), _texture(bake.clearances)
            rows: Any = np.zeros((_MOST_CAPSULES, 4, 4), np.float32)
            self._lightmaps[bake] = GpuLightmap(*textures, GPUUniformBuf(rows))
        return self._lightmaps[bake]

    def send_capsules(self, inputs: FrameInput, spaces: list[Space]) -> dict[Space, range]:
        """Upload this frame's, and give those of each space."""
        bake = inputs.geometry.baked.bake
        if bake is None or not inputs.clones:
            return {}
        capsules = []
        for clone in _casters(inputs):
            light = inputs.traveller_light[clone.key]
            if light not in self._capsules:
                self._capsules[light] = list(_capsules(clone, light))
            capsules += self._capsules[light]
        rows: Any = np.zeros((_MOST_CAPSULES, 4, 4), np.float32)
        ranges, count = {}, 0
        for space in spaces:
            own = [values for home, values in capsules if space.has(home)][: _MOST_CAPSULES - count]
            ranges[space] = range(count, count := count + len(own))
            rows[ranges[space]] = np.reshape(own, (-1, 4, 4))
        self._lightmap(bake).capsules.update(rows)
        return ranges


def _texture(image: Any) -> GPUTexture:
    data = Buffer("FLOAT", image.size, image.astype(np.float32).ravel())
    return GPUTexture(image.shape[1::-1], format="RGBA16F", data=data)


def probe_of(inputs: FrameInput, clone: Clone, piece: Piece) -> GpuProbe:
    light = inputs.traveller_light[clone.key].light
    return GpuProbe(traveller_light.turned(light, piece.to_world) if piece.cuts else light)


def _casters(inputs: FrameInput) -> list[Clone]:
    """Those that look largest from the eye of any view."""
    clones = [c for c in inputs.clones if c.pieces and c.instances[0].casts_shadow and c.radius]
    if len(clones) <= MOST_CASTERS:
        return clones
    offsets = (
        maps.array([clone.centre for clone in clones])[:, None]
        - inputs.tree.rows["eye_to_world"][:, :3, 3]
    )
    away = np.sqrt((offsets * offsets).sum(axis=2).min(axis=1)) / [c.radius for c in clones]
    return [clones[row] for row in away.argsort(kind="stable")[:MOST_CASTERS].tolist()]


def _capsules(clone: Clone, found: TravellerLight) -> Iterator[tuple[Space, Array]]:
    """A traveller's own, and near a portal another behind the exit."""
    pose = clone.pose
    box = bounds_in(clone.instances, pose.in_world)
    axes = pose.matrix[:3, :3] * (box[-1] - box[0]) / 2.0
    lengths = np.sqrt((axes * axes).sum(axis=0))
    least, middle, most = np.sort(lengths).tolist()
    radius = (least * middle) ** 0.5
    rows = np.zeros((4, 4))
    rows[0] = *(clone.centre + pose.from_world[:3, 3]), radius
    rows[1, :3] = axes[:, lengths.argmax()] * (1.0 - radius / max(most, 1e-12))
    x, y, z, mean = (found.light @ _LUMINANCE).tolist()
    slope = max((x * x + y * y + z * z) ** 0.5, 1e-12)
    rows[2] = x / slope, y / slope, z / slope, min(slope / max(2.0 * mean, 1e-9), 1.0)
    rows[3] = _EVERYWHERE
    if (passage := found.near) is not None:
        step, far = passage.entry_to_exit, rows.copy()
        far[:3, :3] = rows[:3, :3] @ step[:3, :3].T
        far[0] += *step[:3, 3], radius * (passage.scale - 1.0)
        far[2, :3] /= passage.scale
        far[3] = passage.exit.plane + _EVERYWHERE * 2.0 * passage.exit.grain
        yield passage.exit_space, far
    yield pose.space, rows
