"""Reading the current frame into a plan."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import bpy
from bpy.types import LayerCollection, Object, RegionView3D, Scene, SpaceView3D

from ...blender import generated
from ...blender.convert import to_array
from ...core.geometry import maps
from ...play import animated_crossings
from ...play.snapshots import animated_snapshot, is_playing
from ...poses import clones, viewer
from ...poses.clones import Clone
from ...poses.snapshot import Snapshot
from ...poses.viewer import Viewer
from ...settings import properties
from ...sync.level import Level
from . import camera_box, clone_nodes, lamps, plans, ray_portals, sectors
from .camera_box import RayOrigin
from .plans import FramePlan, GeneratedObject
from .sectors import SectorInstances, SectorLayout
from .shutter import Shutter

_MOST_BOUNCES = 1024


@dataclass(frozen=True)
class Purpose:
    """A final render through the scene's camera, or else the viewports.

    `traced` are the viewports that Cycles draws. `depth` overrides the camera's.
    """

    is_final: bool = True
    depth: int | None = None
    traced: tuple[tuple[SpaceView3D, RegionView3D], ...] = ()

    @property
    def uses_camera(self) -> bool:
        return self.is_final or any(view.view_perspective == "CAMERA" for _, view in self.traced)


def plan_frame(scene: Scene, purpose: Purpose) -> FramePlan:
    """The user's objects must be as the user left them."""
    plan = FramePlan()
    # Following a path runs the animation from its start, which a viewport must seldom wait for.
    in_haste = not purpose.is_final
    with animated_snapshot(scene, purpose.uses_camera, in_haste) as (snapshot, paths):
        level = snapshot.level
        for path in paths:
            anchor = GeneratedObject("Fold", path.obj.name_full, plans.placing(path.shown))
            plan.anchored += [(top, anchor) for top in path.tops]
        is_traced = scene.render.engine == "CYCLES" if purpose.is_final else bool(purpose.traced)
        eyes = list(_eyes(scene, snapshot, purpose, paths))
        travellers = _clones(snapshot, eyes[0].viewer if eyes else None, is_traced)
        shown = _rendered(level) if purpose.is_final else _visible(level)

        watched = [eye.camera for eye in eyes if eye.camera] + list(level.roles.travellers.values())
        is_open = purpose.is_final and scene.render.use_motion_blur and not is_playing()
        moves = Shutter(scene, watched, is_open)
        layout, passages = SectorLayout(), level.portals.passages
        if is_traced:
            starts = [eye.viewer.space.sector for eye in eyes] or [0]
            layout = sectors.lay_out(snapshot, starts, [eye.frame[:3, 3] for eye in eyes])
        copies = SectorInstances(plan, snapshot, layout, shown)
        if layout.sectors:
            copies.add_level()
        if is_traced:
            depths = [eye.viewer.depth for eye in eyes] or [viewer.depth_of(None)]
            depth = max(depths) if purpose.depth is None else purpose.depth
            add_ray_portals(plan, scene, snapshot, layout, depth)
        for key, portal in level.roles.portals.items():
            if key not in level.roles.mirrors and (is_traced or purpose.is_final):
                _hide(plan, portal, purpose)
        for key in level.roles.misplaced if purpose.is_final else ():
            _hide(plan, level.roles.objects[key], purpose)
        # These two may ask the shutter, after which the level is read anew.
        _add_travellers(plan, level, travellers, shown, purpose, copies, moves)
        for eye in eyes if is_traced else ():
            camera_box.add_to(plan, passages, eye, layout, moves)
    if is_open:
        plan.change(scene, "render.motion_blur_shutter", moves.length)
    return plan


def _eyes(
    scene: Scene, snapshot: Snapshot, purpose: Purpose, paths: list[animated_crossings.AnimatedPath]
) -> Iterator[RayOrigin]:
    camera = scene.camera if scene.camera and scene.camera.type == "CAMERA" else None
    if camera is not None and purpose.uses_camera:
        yield camera_box.of_camera(viewer.through_camera(snapshot, camera), camera, paths)
    for space, view in purpose.traced:
        if view.view_perspective == "PERSP":
            frame = maps.without_scale(maps.inverse(to_array(view.view_matrix)))
            sector = viewer.view_sector(scene, snapshot.level.roles)
            yield RayOrigin(
                viewer.at(snapshot.level, sector, frame, viewer.depth_of(None)),
                frame,
                space.clip_start,
            )


def _clones(snapshot: Snapshot, eye: Viewer | None, is_traced: bool) -> list[Clone]:
    found = clones.clipped_clones(snapshot, eye or Viewer(maps.IDENTITY, 0))
    return found if is_traced else [replace(clone, eye=None) for clone in found]


def _visible(level: Level) -> list[int]:
    roles = level.roles
    own = (key for key, obj in roles.objects.items() if not generated.is_generated(obj))
    return list(filter(roles.shows, own))


def _rendered(level: Level) -> list[int]:
    """The objects of the collections that render. Each may still be hidden itself."""

    def members(layer: LayerCollection) -> Iterator[Object]:
        if not (layer.collection.hide_render or generated.is_generated(layer.collection)):
            if not layer.exclude:
                yield from layer.collection.objects
            for child in layer.children:
                yield from members(child)

    found = {obj.session_uid for obj in members(bpy.context.view_layer.layer_collection)}
    found -= level.roles.misplaced
    return [key for key in level.roles.objects if key in found]


def add_ray_portals(
    plan: FramePlan, scene: Scene, snapshot: Snapshot, layout: SectorLayout, depth: int
) -> None:
    level = snapshot.level
    passages = [p for p in level.portals.passages.everywhere if layout.shows(p.entry_space.sector)]
    settings: Any = getattr(scene, "cycles")  # noqa: B009
    has_doors = any(passage.teleports for passage in passages)
    lit_by = lamps.targets(snapshot) if has_doors else []
    blur = properties.scene_settings(scene).cycles.light_blur
    plan.objects += [
        ray_portals.surface(level, passage, layout, depth, lit_by, blur) for passage in passages
    ]
    if has_doors:
        lamps.give_sizes(plan)
        # Light that comes through a portal comes in few strong rays, which a clamp would weaken.
        for kind in ("direct", "indirect"):
            plan.change(scene, f"cycles.sample_clamp_{kind}", 0.0)
    # Each portal costs a transparent bounce, and so do the backs and warps between two of them.
    needed = min(16 + (8 if level.portals.warps else 4) * (depth + 1), _MOST_BOUNCES)
    plan.change(
        scene, "cycles.transparent_max_bounces", max(settings.transparent_max_bounces, needed)
    )


def _hide(plan: FramePlan, obj: Object, purpose: Purpose) -> None:
    if purpose.is_final:
        plan.change(obj, "hide_render", True)
        return
    # Hidden in the viewport, it could not be selected, and would be gone from the level.
    plan.change(obj, "display_type", "WIRE")
    for kind in clone_nodes.RAY_KINDS if purpose.traced else ():
        plan.change(obj, kind, False)


def _add_travellers(
    plan: FramePlan,
    level: Level,
    travellers: list[Clone],
    shown: list[int],
    purpose: Purpose,
    copies: SectorInstances,
    moves: Shutter,
) -> None:
    roles, families = level.roles, {clone.key: {} for clone in travellers}
    for key in shown:
        obj = roles.objects[key]
        is_door = key in roles.portals and key not in roles.mirrors
        if roles.carriers.get(key) in families and clone_nodes.has_faces(obj) and not is_door:
            families[roles.carriers[key]][obj] = to_array(obj.matrix_world)
    for clone in travellers:
        family = families[clone.key]
        if clone_nodes.is_whole(clone):
            for obj in family:
                plan.change(obj, "hide_render", obj.hide_render)
            continue
        for obj in family:
            _hide(plan, obj, purpose)
        sources = {o: m for o, m in family.items() if not (purpose.is_final and o.hide_render)}
        # The cut moves with the body, and must stay behind the portal while the shutter is open.
        is_cut = len(clone.pieces) > 1
        overlap = (
            max(map(maps.length, moves.moves(roles.objects[clone.key])[1:])) if is_cut else 0.0
        )
        for number, piece in enumerate(clone.pieces):
            copies.add(
                piece.space.sector, clone_nodes.add_piece(plan, clone, number, sources, overlap)
            )
