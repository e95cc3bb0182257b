"""A Ray Portal surface for each passage.

All is in world coordinates. A warp needs no stretched copy: what is straight inside it is straight
in the world too, so its faces only bend rays.
"""

import bpy
import numpy as np
from bpy.types import Object

from ...blender.convert import to_array
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.geometry.spaces import Space
from ...core.portals.opening import Opening
from ...core.portals.passage import Passage
from ...sync import images
from ...sync.level import Level
from . import depth_counter, lamps, materials, plans
from .lamps import LampTarget
from .plans import GeneratedData, GeneratedObject
from .sectors import SectorLayout


def world_map(passage: Passage) -> Array:
    return passage.exit_space.to_world @ passage.entry_to_exit @ passage.entry_space.from_world


def world_plane(opening: Opening, space: Space) -> Array:
    return maps.unit_plane(opening.plane @ space.from_world)


def wall_offset(opening: Opening, shift: Array) -> float:
    """How far a surface stands off its wall. Rays come out twice as far, clear of the exit's."""
    return 4.0 * opening.grain + 1e-6 * maps.length(shift)


def surface(
    level: Level,
    passage: Passage,
    layout: SectorLayout,
    depth: int,
    lit_by: list[LampTarget],
    blur: float,
) -> GeneratedObject:
    entry, here, there = passage.entry, passage.entry_space, passage.exit_space
    shift, exit_shift = layout.shift(here.sector), layout.shift(there.sector)
    plane, exit_normal = world_plane(entry, here), world_plane(passage.exit, there)[:3]
    portal = level.roles.objects.get(passage.entry_key)
    # Its mesh is in the portal's own coordinates, so that it follows that within the shutter.
    if portal is None or abs(np.linalg.det(to_world := to_array(portal.matrix_world))) < 1e-12:
        portal, to_world = None, maps.translation(maps.apply(here.to_world, entry.centre))
    outline = maps.array([(x, z, 1.0) for part in entry.parts for x, z in part])
    corners = outline @ (maps.inverse(to_world) @ here.to_world @ entry.surface)[:3].T

    onto_plane = maps.IDENTITY - np.outer(np.append(plane[:3], 0.0), plane)
    gap = 2.0 * wall_offset(passage.exit, exit_shift)
    if not passage.has_rim:
        # A ray that enters at an edge must still start within the neighbouring faces.
        sides = maps.length(corners[1] - corners[0]), maps.length(corners[2] - corners[1])
        onto_plane = maps.scaling(1.0 - 4.0 * gap / min(sides), to_world[:3, 3]) @ onto_plane
    step = world_map(passage)
    place = maps.translation(exit_shift + exit_normal * gap) @ step @ onto_plane @ to_world

    fill = level.portals.fills.get(passage.entry_key)
    image = images.find(fill.image) if fill else None
    location = shift + plane[:3] * wall_offset(entry, shift) + (0.0 if portal else to_world[:3, 3])
    values = {"location": tuple(location.tolist())} | plans.rows(place=place, turn=step)
    values |= plans.custom(
        front=(*plane[:3], depth_counter.modulus(depth)),
        fill=(*(fill.colour if fill else (0, 0, 0)), depth + 0.5),
    )
    if passage.teleports:
        seen = [lamp for lamp in lit_by if lamp.sector in (0, there.sector)]
        centre = maps.apply(there.to_world, passage.exit.centre)
        values |= lamps.brightest(seen, centre, exit_normal, exit_shift, blur)

    def make(store: GeneratedData) -> Object:
        obj = plans.surface(store.get("Outline", key, lambda: _mesh(store)))
        if portal is not None:
            plans.follow(obj, portal)
        obj.visible_shadow = obj.visible_diffuse = passage.teleports
        return obj

    def _mesh(store: GeneratedData) -> bpy.types.Mesh:
        mesh, numbers = bpy.data.meshes.new("Outline"), iter(range(len(corners)))
        mesh.from_pydata(corners.tolist(), [], [[next(numbers) for _ in p] for p in entry.parts])
        uvs = outline[:, :2] / (entry.width, entry.height) + (0.5, 0.0)
        mesh.uv_layers.new().uv.foreach_set("vector", uvs.ravel().tolist())
        mesh.materials.append(materials.ray_portal(store, passage, image))
        return mesh

    shape = (corners.round(4) + 0.0).tolist()
    key = passage.entry_key, here.sector, portal is None, shape, image and image.name_full
    return GeneratedObject("Gate", key, values, make, is_shown=True)
