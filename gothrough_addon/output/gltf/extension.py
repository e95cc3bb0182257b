"""What makes a scene a level, as the JSON of the `GOTHROUGH_level` extension.

`player/src/level/format.ts` has its types. Coordinates are Blender's, with Z up.
"""

from typing import Any

import bpy
from bpy.types import Object

from ...blender import generated, units
from ...poses import viewer
from ...settings import properties
from ...sync.level import Level
from ...sync.rules import placement
from .glb import matrix

VERSION = 1


class LevelIndex:
    """Numbers a level's objects and sectors. Sector 0 is no sector."""

    def __init__(self, level: Level) -> None:
        roles = level.roles
        own = (key for key, obj in roles.objects.items() if not generated.is_generated(obj))
        keys = [*(key for key in own if key not in roles.misplaced), *roles.copies]
        self.level = level
        self.objects = {key: number for number, key in enumerate(keys)}
        self.sectors = {key: number for number, key in enumerate((0, *roles.sector_collections))}

    def number_of(self, obj: Object | None) -> int | None:
        return None if obj is None else self.objects.get(obj.session_uid)


def describe(index: LevelIndex, hidden: set[int]) -> dict[str, Any]:
    """`hidden` has the keys of the objects that do not show when the level starts."""
    scene, roles = bpy.context.scene, index.level.roles
    return {
        "version": VERSION,
        "title": scene.name,
        "metre": units.metre(),
        "depth": properties.scene_settings(scene).depth,
        "camera": index.number_of(scene.camera),
        "resolution": (scene.render.resolution_x, scene.render.resolution_y),
        "sectors": [collection.name for collection in roles.sector_collections.values()],
        "objects": [_object(index, key, key in hidden) for key in index.objects],
    }


def _object(index: LevelIndex, key: int, is_hidden: bool) -> dict[str, Any]:
    roles, portals = index.level.roles, index.level.portals
    obj = roles.holder(key)
    found: dict[str, Any] = {
        "name": roles.name(key),
        "matrix": matrix(placement(obj)),
        "parent": index.number_of(obj if key in roles.copies else obj.parent),
        "sector": index.sectors[roles.sector_of(key)] or None,
        "carrier": index.objects.get(roles.carriers.get(key, -1)),
        "hidden": is_hidden or None,
    }
    if key in portals.openings:
        found["portal"] = _portal(index, key)
    elif (warp := portals.warps.get(key)) is not None:
        sizes = {"half": warp.half.tolist(), "stretch": warp.stretch.tolist()}
        found["warp"] = {"frame": matrix(warp.frame), **sizes}
    elif obj.type == "CAMERA":
        found["camera"] = _camera(index, obj)
    return {name: value for name, value in found.items() if value is not None}


def _portal(index: LevelIndex, key: int) -> dict[str, Any]:
    roles, opening = index.level.roles, index.level.portals.openings[key]
    settings = properties.portal(roles.portals[key])
    target = None if settings.mirror else settings.destination
    destination = target and roles.find(target, key)
    return {
        "frame": matrix(opening.frame),
        "width": opening.width,
        "height": opening.height,
        "parts": opening.parts,
        "destination": index.objects.get(destination or -1),
        "mirror": settings.mirror,
        "fill": settings.fill_color[:3],
    }


def _camera(index: LevelIndex, camera: Object) -> dict[str, Any]:
    data: Any = camera.data
    own = properties.renderer(camera) if properties.is_renderer(camera) else None
    sensor = data.sensor_height if data.sensor_fit == "VERTICAL" else data.sensor_width
    is_parallel = data.type == "ORTHO"
    return {
        "perspective": not is_parallel,
        "size": data.ortho_scale if is_parallel else sensor / data.lens,
        "fit": data.sensor_fit,
        "shift": (data.shift_x, data.shift_y),
        "near": data.clip_start,
        "far": data.clip_end,
        "depth": viewer.depth_of(camera),
        "body": own and index.number_of(own.body),
        "showsBody": own is None or own.show_body,
    }
