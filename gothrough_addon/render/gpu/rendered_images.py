"""Textures that Cycles bakes for us: a Sky Texture's panorama, and the tiles of a UDIM image."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bpy
import numpy as np
from gpu.types import Buffer, GPUTexture
from numpy.typing import NDArray

from ...blender import compat
from ...blender.nodes import NodeBuilder
from ...sync import images
from ...sync.records import SkyImage, TileSheet

_PANORAMA = 512, 256
#: The most texels across one tile, and across all of them.
_TILE, _SHEET = 2048, 4096
_MOST_SKIES = 4
_NAME = "GoThrough Texture"


class RenderedImages:
    """Baking makes data, which cannot be done while Blender draws. So asking only notes a want."""

    def __init__(self) -> None:
        self.wanted: set[SkyImage | TileSheet] = set()
        self._known: dict[SkyImage | TileSheet, GPUTexture] = {}

    def clear(self) -> None:
        self.wanted.clear()
        self._known.clear()

    def get(self, image: SkyImage | TileSheet) -> GPUTexture | None:
        if image not in self._known:
            self.wanted.add(image)
        return self._known.get(image)

    def bake_wanted(self) -> None:
        while self.wanted:
            image = self.wanted.pop()
            texels: Any = bake(image)
            data = Buffer("FLOAT", texels.size, texels.ravel())
            self._known[image] = GPUTexture(texels.shape[1::-1], format="RGBA16F", data=data)
            for old in [each for each in self._known if isinstance(each, SkyImage)][:-_MOST_SKIES]:
                del self._known[old]


def bake(image: SkyImage | TileSheet) -> NDArray[np.float32]:
    """Scene-linear RGBA, bottom row first."""
    return _sky(image) if isinstance(image, SkyImage) else _tiles(image)


def _sky(image: SkyImage) -> NDArray[np.float32]:
    with _bakery((0.0, 0.0, 1.0, 1.0)) as (tree, bake_output):
        nodes, half = NodeBuilder(tree), math.pi / 2.0
        # The X axis is tilted to each texel's latitude, and then turned to its longitude.
        place, turn = nodes.output("ShaderNodeNewGeometry"), (0.0, half, 0.0)
        angles = nodes.call(
            "ShaderNodeMapping", place, (0, half, math.pi), turn, (math.tau, -math.pi, 0)
        )
        way = nodes.call("ShaderNodeMapping", (1, 0, 0), (0, 0, 0), angles)
        return bake_output(nodes.call("ShaderNodeTexSky", way, **dict(image.options)), _PANORAMA)


def _tiles(sheet: TileSheet) -> NDArray[np.float32]:
    image: Any = images.find(sheet.image)
    if image is None:
        return np.ones((1, 1, 4), np.float32)
    counts = [int(count) for count in sheet.tiles[2:]]
    size = [n * min(own, _TILE, _SHEET // n) for n, own in zip(counts, image.size, strict=True)]
    with _bakery(sheet.tiles) as (tree, bake_output):
        node = tree.nodes.new("ShaderNodeTexImage")
        node.image, node.interpolation = image, "Closest"
        tree.links.new(tree.nodes.new("ShaderNodeNewGeometry").outputs[0], node.inputs[0])
        texels = bake_output(node.outputs["Color"], size)
        if sheet.has_alpha:
            alpha = texels[:, :, 3] = bake_output(node.outputs["Alpha"], size)[:, :, 0]
            if image.alpha_mode != "CHANNEL_PACKED" and not image.colorspace_settings.is_data:
                texels[:, :, :3] /= np.maximum(alpha, 1e-4)[:, :, None]
    return texels


@contextmanager
def _bakery(rectangle: tuple[float, ...]) -> Iterator[tuple[Any, Any]]:
    """A material's tree on a rectangle in a scene of its own, and a function that bakes an output.

    A render would do as well, but would replace the user's Render Result.
    """
    x, y, width, height = rectangle
    scene: Any = bpy.data.scenes.new(_NAME)
    mesh: Any = bpy.data.meshes.new(_NAME)
    material, sheet = bpy.data.materials.new(_NAME), bpy.data.objects.new(_NAME, mesh)
    made: list[Any] = [sheet, mesh, material]

    def bake_output(output: Any, size: Any) -> NDArray[np.float32]:
        made.append(target := bpy.data.images.new(_NAME, *size, float_buffer=True))
        tree.nodes.active = tree.nodes.new("ShaderNodeTexImage")
        tree.nodes.active.image = target
        tree.links.new(output, tree.get_output_node("ALL").inputs["Surface"])
        chosen = {"active_object": sheet, "object": sheet, "selected_objects": [sheet]}
        with bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0], **chosen):
            bpy.ops.object.bake(type="EMIT", margin=0)
        texels = np.empty((size[1], size[0], 4), np.float32)
        target.pixels.foreach_get(texels.ravel())
        return texels

    try:
        corners = (0, 0), (1, 0), (1, 1), (0, 1)
        mesh.from_pydata([(x + u * width, y + v * height, 0) for u, v in corners], [], [range(4)])
        mesh.uv_layers.new()
        mesh.materials.append(material)
        scene.collection.objects.link(sheet)
        scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 1, False
        tree = compat.ensure_node_tree(material)
        yield tree, bake_output
    finally:
        bpy.data.scenes.remove(scene)
        bpy.data.batch_remove(made)
