"""The level as `fast` draws it, for the web player: the `drawing` of the extension.

Blender's exporter knows neither compiled nodes nor lightmaps, so a page has these meshes.
"""

from typing import Any

import bpy
import numpy as np

from ...core.geometry import maps
from ...core.lightmaps.probes import Probes
from ...core.shading.program import NodeCode, NodeProgram
from ...render import resources
from ...render.colour_settings import read_colour_settings
from ...render.fast.draw_calls import is_mirrored
from ...render.fast.sky import GpuSky
from ...render.gpu import shaders
from ...settings import properties
from ...sync import vertex_attributes
from ...sync.baked_light import Dynamic
from ...sync.records import Lamp, Material, ShadedInstance
from .extension import LevelIndex
from .glb import Glb, matrix
from .textures import TextureWriter

_FLIP = np.diag((-1.0, 1.0, 1.0, 1.0))
_NO_REACH = 1e9


class DrawingWriter:
    def __init__(self, index: LevelIndex, glb: Glb) -> None:
        self._index, self._glb, self.textures = index, glb, TextureWriter(glb)
        self._materials: dict[Material, int] = {}
        self._sources: dict[str, int] = {}
        self._meshes: list[dict[str, Any]] = []
        self._known: dict[object, list[int]] = {}

    def describe(self) -> dict[str, Any]:
        index, scene = self._index, bpy.context.scene
        geometry, settings = index.level.geometry, properties.scene_settings(scene)
        dynamic = Dynamic(index.level.roles)
        instances = [item for item in geometry.instances() if item.owner in index.objects]
        parts = [part for item in instances for part in self._parts(item)]
        fills = {index.objects[key]: fill.image for key, fill in index.level.portals.fills.items()}
        return {
            "parts": parts,
            "moving": [
                n
                for key, n in index.objects.items()
                if key in index.level.roles.objects and key in dynamic
            ],
            "meshes": self._meshes,
            "materials": [self._material(material) for material in self._materials],
            "lamps": [_lamp(index, key, lamp) for key, lamp in geometry.lamps_by_owner()],
            "sky": self._sky(),
            "bake": self._bake(),
            "fills": [
                [key, self.textures.number_of(image)] for key, image in fills.items() if image
            ],
            "display": self._display(),
            "lightDepth": settings.light.depth,
            "shadowSize": int(settings.light.shadow_size),
            "sources": list(self._sources),
            "textures": self.textures.described,
        }

    def _parts(self, instance: ShadedInstance) -> list[dict[str, Any]]:
        """A mirrored copy has a mirrored mesh, so that no matrix turns faces inside out."""
        flips = is_mirrored(instance.to_world)
        key = instance.drawn, instance.materials, flips, instance.info and instance
        if key not in self._known:
            slots = np.minimum(instance.drawn.slots, len(instance.materials) - 1)
            self._known[key] = [
                self._mesh(instance, slots == slot, instance.materials[slot], flips)
                for slot in np.unique(slots).tolist()
            ]
        placed = {
            "object": self._index.objects[instance.owner],
            "matrix": matrix(instance.to_world @ (_FLIP if flips else maps.IDENTITY)),
            "castsShadow": instance.casts_shadow,
        }
        return [{"mesh": mesh, **placed} for mesh in self._known[key]]

    def _mesh(self, instance: ShadedInstance, chosen: Any, material: Material, flips: bool) -> int:
        mesh, signs = (
            instance.drawn,
            np.float32(-1.0 if flips else 1.0) ** np.array((1, 0, 0), "f4"),
        )
        columns = {
            "position": mesh.positions * signs,
            "normal": np.nan_to_num(mesh.normals) * signs,
        }
        if mesh.lightmap is not None:
            columns["lightmap"] = mesh.lightmap
        for number, wanted in enumerate(material.program.attributes if material.program else ()):
            columns[f"input{number}"] = vertex_attributes.at_corners(instance, wanted)
        # Corners that agree in everything become one vertex.
        corners = mesh.triangles[chosen][:, :: -1 if flips else 1].ravel()
        rows = np.ascontiguousarray(np.hstack([each[corners] for each in columns.values()]), "f4")
        keys = rows.view(f"V{rows.shape[1] * 4}").ravel()
        _, firsts, indices = np.unique(keys, return_index=True, return_inverse=True)
        order, add = firsts.argsort(), self._glb.add_array
        kept = corners[firsts[order]]
        self._meshes.append(
            {
                "material": self._materials.setdefault(material, len(self._materials)),
                "index": add(order.argsort()[indices].astype(np.uint32)),
                "attributes": {
                    name: add(each[kept].astype("f4")) for name, each in columns.items()
                },
            }
        )
        return len(self._meshes) - 1

    def _material(self, material: Material) -> dict[str, Any]:
        colours = material.base, material.emission, material.specular, material.transmission
        return {
            "colours": colours,
            "roughness": material.roughness,
            "program": material.program and self._program(material.program),
            "isGlossy": material.is_glossy,
            "isMasked": material.is_masked,
            "blends": material.blends,
            "isTinted": material.is_tinted,
            "isOneSided": material.one_sided,
            "isSeen": material.is_seen,
        }

    def _program(self, program: NodeProgram) -> dict[str, Any]:
        def source(code: NodeCode) -> int:
            return self._sources.setdefault(shaders.with_library(code), len(self._sources))

        tables = np.frombuffer(b"".join(table.samples for table in program.tables), np.float32)
        return {
            "surface": source(program.surface),
            "alpha": source(program.alpha),
            "values": np.nan_to_num(np.array(program.values, "f4")).ravel().tolist(),
            "images": [self.textures.number_of(image) for image in program.images],
            "attributes": len(program.attributes),
            "tables": self._glb.add_array(tables.reshape(len(program.tables), -1, 4))
            if len(tables)
            else None,
        }

    def _sky(self) -> dict[str, Any]:
        sky, forward = self._index.level.geometry.sky, resources.forward
        forward.nodes.start_frame(is_live=False)
        measured = GpuSky(sky, forward.nodes, forward.data)
        measured.measure()
        forward.nodes.rendered.bake_wanted()
        measured.measure()
        light = measured.light
        return {
            "colour": sky.colour,
            "ambient": light.ambient.ravel().tolist(),
            "program": sky.program and self._program(sky.program),
            "reflections": sky.program and self._glb.add_array(light.blurred.astype(np.float16)),
        }

    def _bake(self) -> dict[str, Any] | None:
        baked, add = self._index.level.geometry.baked, self._glb.add_array
        if baked.bake is None:
            return None
        return {
            "image": add(baked.bake.image.astype(np.float16)),
            "clearances": add(baked.bake.clearances.astype(np.float16)),
            "probes": [self._probes(baked.probes(sector)) for sector in self._index.sectors],
        }

    def _probes(self, probes: Probes) -> dict[str, Any]:
        """Each cell is its three coordinates, as twenty bits each, and the number of its grid."""
        cells = (probes.keys[:, None] >> np.array((0, 20, 40, 60))) & (2**20 - 1)
        arrays = {"cells": cells.astype(np.uint32), "light": probes.light, "walls": probes.walls}
        if not len(cells):
            arrays = {"light": probes.light}
        return {"spacing": probes.spacing} | {k: self._glb.add_array(v) for k, v in arrays.items()}

    def _display(self) -> dict[str, Any]:
        scene = bpy.context.scene
        table = resources.tables.get(read_colour_settings(scene))
        texels = table and np.insert(table.colours * 255.0 + 0.5, 3, 255, axis=3).astype(np.uint8)
        return {
            "exposure": 2.0**scene.view_settings.exposure,
            "table": None if texels is None else self._glb.add_array(texels),
        }


def _lamp(index: LevelIndex, owner: int, lamp: Lamp) -> dict[str, Any]:
    return {
        "object": index.objects[owner],
        "kind": lamp.kind,
        "matrix": matrix(lamp.to_world),
        "strength": lamp.strength,
        "reach": min(lamp.reach, _NO_REACH),
        "castsShadow": lamp.casts_shadow,
        "radius": lamp.radius,
        "extent": lamp.extent,
        "angle": lamp.angle,
        "blend": lamp.blend,
    }
