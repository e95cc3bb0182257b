"""Reading the current frame into a plan."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import bpy
from bpy.types import LayerCollection, Object, RegionView3D, Scene, SpaceView3D

from ..scene import figures, folds, generated, level, properties, viewer
from ..scene.convert import to_array
from ..scene.figures import Figure
from ..scene.level import Level
from ..scene.viewer import Viewer
from ..space import maps
from . import clones, gates, lamps, lens, parts, sectors
from .lens import Eye
from .parts import Part, Plan
from .sectors import Copies, Layout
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


def plan_frame(scene: Scene, purpose: Purpose) -> Plan:
    """The user's objects must be as the user left them."""
    plan = Plan()
    # Following a path runs the animation from its start, which a viewport must seldom wait for.
    with folds.folded(scene, purpose.uses_camera, in_haste=not purpose.is_final) as tracks:
        here = level.current()
        for track in tracks:
            anchor = Part("Fold", track.obj.name_full, parts.placing(track.shown))
            plan.folds += [(top, anchor) for top in track.tops]
        is_traced = scene.render.engine == "CYCLES" if purpose.is_final else bool(purpose.traced)
        eyes = list(_eyes(scene, here, purpose, tracks))
        cast = _figures(here, eyes[0].viewer if eyes else None, is_traced)
        shown = _rendered(here) if purpose.is_final else _visible(here)

        watched = [eye.camera for eye in eyes if eye.camera] + list(here.roster.travellers.values())
        is_open = purpose.is_final and scene.render.use_motion_blur and not here.simulated
        moves = Shutter(scene, watched, is_open)
        layout, passages = Layout(), here.portals.passages
        if is_traced:
            starts = [eye.viewer.space.sector for eye in eyes] or [0]
            layout = sectors.lay_out(here, starts, [eye.frame[:3, 3] for eye in eyes])
        copies = Copies(plan, here, layout, shown)
        if layout.sectors:
            copies.add_level()
        if is_traced:
            depths = [eye.viewer.depth for eye in eyes] or [viewer.depth_of(None)]
            depth = max(depths) if purpose.depth is None else purpose.depth
            _add_gates(plan, scene, here, layout, depth)
        for key, portal in here.roster.portals.items():
            if key not in here.roster.mirrors and (is_traced or purpose.is_final):
                _hide(plan, portal, purpose)
        # These two may ask the shutter, after which the level is read anew.
        _add_travellers(plan, here, cast, shown, purpose, copies, moves)
        for eye in eyes if is_traced else ():
            lens.add_lens(plan, passages, eye, layout, moves)
    if is_open:
        plan.change(scene, "render.motion_blur_shutter", moves.length)
    return plan


def _eyes(scene: Scene, here: Level, purpose: Purpose, tracks: list[folds.Track]) -> Iterator[Eye]:
    camera = scene.camera if scene.camera and scene.camera.type == "CAMERA" else None
    if camera is not None and purpose.uses_camera:
        yield lens.of_camera(viewer.through_camera(here, camera), camera, tracks)
    for space, view in purpose.traced:
        if view.view_perspective == "PERSP":
            frame = maps.without_scale(maps.inverse(to_array(view.view_matrix)))
            sector = viewer.view_sector(scene, here.roster)
            yield Eye(
                viewer.at(here, sector, frame, viewer.depth_of(None)), frame, space.clip_start
            )


def _figures(here: Level, eye: Viewer | None, is_traced: bool) -> list[Figure]:
    found = figures.read_figures(here, eye or Viewer(maps.IDENTITY, 0))
    return found if is_traced else [replace(figure, eye=None) for figure in found]


def _visible(here: Level) -> list[int]:
    roster = here.roster
    own = (key for key, obj in roster.objects.items() if not generated.is_generated(obj))
    return list(filter(roster.shows, own))


def _rendered(here: Level) -> list[int]:
    """The objects of the collections that render. Each may still be hidden itself."""

    def members(layer: LayerCollection) -> Iterator[Object]:
        if not (layer.collection.hide_render or generated.is_generated(layer.collection)):
            if not layer.exclude:
                yield from layer.collection.objects
            for child in layer.children:
                yield from members(child)

    found = {obj.session_uid for obj in members(bpy.context.view_layer.layer_collection)}
    return [key for key in here.roster.objects if key in found]


def _add_gates(plan: Plan, scene: Scene, here: Level, layout: Layout, depth: int) -> None:
    passages = [p for p in here.portals.passages.everywhere if layout.shows(p.entry_space.sector)]
    settings: Any = getattr(scene, "cycles")  # noqa: B009
    has_doors = not all(passage.is_seam for passage in passages)
    lit_by = lamps.targets(here) if has_doors else []
    blur = properties.scene_settings(scene).cycles.light_blur
    plan.parts += [gates.gate(here, passage, layout, depth, lit_by, blur) for passage in passages]
    if has_doors:
        lamps.give_sizes(plan)
        # Light that comes through a portal comes in few strong rays, which a clamp would weaken.
        for kind in ("direct", "indirect"):
            plan.change(scene, f"cycles.sample_clamp_{kind}", 0.0)
    # Each portal costs a transparent bounce, and so do the backs and warps between two of them.
    needed = min(16 + (8 if here.portals.warps else 4) * (depth + 1), _MOST_BOUNCES)
    plan.change(
        scene, "cycles.transparent_max_bounces", max(settings.transparent_max_bounces, needed)
    )


def _hide(plan: Plan, obj: Object, purpose: Purpose) -> None:
    if purpose.is_final:
        plan.change(obj, "hide_render", True)
        return
    # Hidden in the viewport, it could not be selected, and would be gone from the level.
    plan.change(obj, "display_type", "WIRE")
    for kind in clones.RAY_KINDS if purpose.traced else ():
        plan.change(obj, kind, False)


def _add_travellers(
    plan: Plan,
    here: Level,
    cast: list[Figure],
    shown: list[int],
    purpose: Purpose,
    copies: Copies,
    moves: Shutter,
) -> None:
    roster, families = here.roster, {figure.key: {} for figure in cast}
    for key in shown:
        obj = roster.objects[key]
        is_door = key in roster.portals and key not in roster.mirrors
        if roster.carriers.get(key) in families and clones.has_faces(obj) and not is_door:
            families[roster.carriers[key]][obj] = to_array(obj.matrix_world)
    for figure in cast:
        family = families[figure.key]
        if clones.is_whole(figure):
            for obj in family:
                plan.change(obj, "hide_render", obj.hide_render)
            continue
        for obj in family:
            _hide(plan, obj, purpose)
        sources = {o: m for o, m in family.items() if not (purpose.is_final and o.hide_render)}
        # The cut moves with the body, and must stay behind the portal while the shutter is open.
        is_cut = len(figure.pieces) > 1
        overlap = (
            max(map(maps.length, moves.moves(roster.objects[figure.key])[1:])) if is_cut else 0.0
        )
        for number, piece in enumerate(figure.pieces):
            copies.add(piece.space.sector, clones.add_piece(plan, figure, number, sources, overlap))
