"""Making a copy of the scene show Cycles what Play shows, with Ray Portals. Nothing is put back."""

from typing import Any

import bpy
from bpy.types import Object, Scene

from ...poses.snapshot import Snapshot
from ...settings import properties
from ...sync.baked_light import Dynamic
from ...sync.level import Level
from ..cycles import lamps, planning, rig, sectors
from ..cycles.plans import FramePlan
from ..cycles.sectors import SectorInstances, SectorLayout

#: Rays that gather light are not counted, so this only sets the transparent bounces.
_DEPTH = 8
#: Radians. Only bounced light is baked from lamps, so it may be blurred more than in a picture.
_LIGHT_BLUR = 0.25


def stage(scene: Scene, level: Level) -> SectorLayout:
    """Gives where each sector now is. The level cannot be read afterwards."""
    roles, snapshot, dynamic = level.roles, Snapshot(level), Dynamic(level.roles)
    contents = {key: own for key, own in level.geometry.contents().items() if key not in dynamic}
    layout = sectors.lay_out(snapshot, [0, *roles.sector_collections], [])
    plan = FramePlan()
    if layout.sectors:
        SectorInstances(plan, snapshot, layout, contents).add_level()
    properties.scene_settings(scene).cycles.light_blur = _LIGHT_BLUR
    planning.add_ray_portals(plan, scene, snapshot, layout, _DEPTH)
    shown = [roles.objects[key] for key in contents]
    doors = [obj for key, obj in roles.portals.items() if key not in roles.mirrors]

    # The upkeep of doors would take what follows for the user's edits.
    bpy.app.handlers.depsgraph_update_post.clear()
    keyframes = rig.PlanKeyframes()
    keyframes.add(scene.frame_current, plan)
    keyframes.build(scene, overrule_keys=False)
    _render_as_viewed(scene)
    for door in doors:
        door.hide_render = True
    _show_only(scene, [obj for obj in shown if not layout.sectors or lamps.is_sun(obj)])
    _set_up_cycles(scene)
    return layout


def _show_only(scene: Scene, objects: list[Object]) -> None:
    """By leaving the rest out of the scene: hiding an object would hide its instances too."""
    root = scene.collection
    for child in set(root.children) - set(rig.roots()):
        root.children.unlink(child)
    for obj in set(root.objects) - set(objects):
        root.objects.unlink(obj)
    for obj in set(objects) - set(root.objects):
        root.objects.link(obj)


def _render_as_viewed(scene: Scene) -> None:
    """The points that are measured lie on the viewport's meshes."""
    data: Any = bpy.data
    for block in (*data.objects, *data.collections):
        block.hide_render = block.hide_viewport
    for obj in data.objects:
        obj.show_instancer_for_render = obj.show_instancer_for_viewport
        for modifier in obj.modifiers:
            modifier.show_render = modifier.show_viewport
            for final, viewed in (("render_levels", "levels"), ("render_steps", "steps")):
                if hasattr(modifier, final):
                    setattr(modifier, final, getattr(modifier, viewed))
    for curve in data.curves:
        curve.render_resolution_u = curve.render_resolution_v = 0
    for ball in data.metaballs:
        ball.render_resolution = ball.resolution
    scene.render.simplify_subdivision_render = scene.render.simplify_subdivision


def _set_up_cycles(scene: Any) -> None:
    scene.render.engine, scene.render.use_motion_blur = "CYCLES", False
    bpy.context.view_layer.material_override = None
    cycles = scene.cycles
    cycles.use_adaptive_sampling = cycles.use_denoising = False
    cycles.time_limit, cycles.film_exposure = 0.0, 1.0
    # A path that has used up its bounces goes through no Ray Portal.
    for name in ("max_bounces", "diffuse_bounces"):
        setattr(cycles, name, max(getattr(cycles, name), 4))


def use_gpu(kind: str, devices: list[str]) -> None:
    """As the first Blender's preferences have it. The scene still says whether it is used."""
    preferences: Any = bpy.context.preferences.addons["cycles"].preferences
    if kind != "NONE":
        preferences.compute_device_type = kind
        preferences.refresh_devices()
        for device in preferences.devices:
            device.use = device.id in devices
