"""The portals of one viewport region, painted again only when something has changed."""

import math
import time
from dataclasses import dataclass
from typing import Any

import bpy
from gpu.types import GPUTexture

from ..blender.convert import to_array
from ..core.geometry.spaces import Space
from ..core.visibility.lens import Lens, Rect
from ..core.visibility.tree import VisibilityTree
from ..poses.clones import whole_clones
from ..poses.snapshot import Snapshot
from ..render import budget, frame, repeating, resources, view_space
from ..render.budget import Budget, Demand
from ..render.colour_settings import read_colour_settings
from ..render.compositor import Compositor
from ..render.fast.forward import count_triangles
from ..render.frame_input import FrameInput
from ..render.gpu import canvas
from ..render.gpu.canvas import Canvas
from ..render.gpu.pool import RenderTexturePool, buffer_size
from ..render.native.blender_view import BlenderView
from ..render.native.stand_ins import StandIns
from ..render.stopwatch import Stopwatch
from ..render.warp_wires import WarpWires, Wired
from ..settings import properties
from ..sync.level import Level
from . import overlay_layer, picking
from .overlay_layer import Coverage
from .statistics import Statistics

#: Pixels around the portals that mending their edges reads.
_HEM = 4
#: In other modes, strokes change the picture without telling the dependency graph.
_QUIET_MODES = {"OBJECT", "POSE", "EDIT_MESH"}


@dataclass(frozen=True)
class _PaintJob:
    inputs: FrameInput
    demand: Demand
    step: int
    depth: GPUTexture | None


class RegionPortals:
    """Plans and paints one region's views, and keeps the picture while nothing changes."""

    def __init__(self) -> None:
        self.layer: Canvas | None = None
        self.cover = Coverage.PORTALS
        self.statistics: Statistics | None = None
        #: When the picture, which the budget has cut, may next be improved.
        self.refine_at: float | None = None
        #: How many views have ever been painted.
        self.painted = 0
        self._own = RenderTexturePool()
        self._budgets = {"SOLID": Budget("SOLID", 2), "EEVEE": Budget("EEVEE", 2)}
        self._budgets["FAST"] = Budget("FAST", 3, last_step=5)
        self._state: object = None
        self._turn = 0
        # The next redraw is one that our own painting has caused.
        self._echo = False
        self._rect: Rect | None = None
        self._job: _PaintJob | None = None

    def release(self) -> None:
        self._own.clear()
        self.layer = self._state = self._job = None

    def plan(self, snapshot: Snapshot, blender: BlenderView) -> Rect | None:
        """Work out the views while the scene's depth is fresh. Gives the part they will cover."""
        watch = Stopwatch()
        state = _state(snapshot, blender)
        echo, self._echo = self._echo, False
        if state != self._state or not (echo or bpy.context.mode in _QUIET_MODES):
            self._turn = 0
        elif self.refine_at is not None and time.monotonic() >= self.refine_at:
            self._turn += 1
        else:
            return self._rect
        self._state = self._job = self.layer = self.refine_at = self._rect = self.statistics = None

        settings = properties.scene_settings(bpy.context.scene)
        seconds, patience = settings.frame_budget / 1e3 or math.inf, budget.PATIENCE[self._turn]
        spending = self._budget(blender)
        if blender.has_fast_look:
            snapshot.level.read_geometry()
            watch.lap("Scene")
        tree = _tree(snapshot, blender, spending, seconds, patience)
        self.cover = _cover(snapshot.level, blender, tree.space)
        whole = self.cover is not Coverage.PORTALS
        screen = tree.lens.screen
        if (rect := screen if whole else tree.rect) is not None:
            self._rect = rect.grown(_HEM, screen)
            demand = Demand.of(tree, with_root=whole)
            step = spending.step(demand, seconds, patience)
            budget.coarsen(tree, step, with_root=whole)
            has_depth = not whole and _leaves_depth(blender)
            size = buffer_size(screen[2:], *self._rect[2:])
            depth = overlay_layer.copy_depth(self._rect, size) if has_depth else None
            inputs = FrameInput(snapshot, tree, lambda: whole_clones(snapshot))
            inputs.watch, inputs.repeats, inputs.is_live = watch, settings.repeats, True
            watch.lap("Views")
            self._job = _PaintJob(inputs, demand, step, depth)
        self._state = state
        return self._rect

    def paint(self, blender: BlenderView) -> None:
        """Paint what `plan` found, if that was anything new."""
        job, self._job = self._job, None
        if job is None or self._rect is None:
            return
        state, self._state = self._state, None
        started = time.perf_counter()
        job.inputs.watch.skip()
        layer = self._paint(job, blender, self._rect)
        if not blender.has_fast_look:
            repeating.repeat(job.inputs, layer, resources.pool)
        job.inputs.watch.lap("Drawing")
        layer.wait()
        job.inputs.watch.lap("GPU")
        self.painted += job.demand.views
        seconds = time.perf_counter() - started
        nodes = resources.forward.nodes
        if not (blender.has_fast_look and nodes.has_compiled):
            self._budget(blender).record(job.inputs.tree, job.demand, job.step, seconds)

        if (
            properties.scene_settings(bpy.context.scene).show_statistics
            and not blender.has_fast_look
        ):
            job.inputs.triangles = count_triangles(job.inputs)
        size = resources.pool.frame_bytes + self._own.frame_bytes
        self.statistics = Statistics.of(job.inputs, size, job.step)
        if self.statistics.degraded and (
            self._turn + 1 < len(budget.PATIENCE) and bpy.context.mode in _QUIET_MODES
        ):
            self.refine_at = time.monotonic() + budget.REST
        if blender.has_fast_look and nodes.is_behind:
            state, self.refine_at = None, time.monotonic()
        self.layer, self._state, self._echo = layer, state, blender.is_disturbed_by_drawing

    def _paint(self, job: _PaintJob, blender: BlenderView, rect: Rect) -> Canvas:
        inputs, pool, forward = job.inputs, resources.pool, resources.forward
        lens = inputs.tree.lens
        self._own.start_frame()
        eye_to_clip = lens.projection(rect, lens.near, lens.far)
        eye_to_clip[2] = lens.eye_to_clip[2]
        layer = Canvas(
            self._own.acquire(*buffer_size(lens.screen[2:], *rect[2:])), rect, 1, eye_to_clip
        )
        wires = WarpWires.of(inputs.level, blender.space)
        pool.start_frame()
        if blender.has_fast_look:
            _copy(frame.draw_fast(inputs, pool, wires), layer)
            return layer

        root, travellers = inputs.tree.root, StandIns(inputs)
        if inputs.level.portals.warps:
            travellers.add_travellers()
        painter = frame.blender_painter(inputs, blender, pool, travellers)
        compositor = Compositor(inputs, Wired(painter, wires), pool)
        if self.cover is not Coverage.PORTALS:
            _copy(compositor.picture(root), layer)
            return layer

        with layer.bound() as framebuffer:
            framebuffer.clear(color=(0.0, 0.0, 0.0, 0.0), depth=1.0)
            if job.depth is None:
                for part in view_space.by_sector(root, inputs.level.roles):
                    forward.draw_depth(inputs, part, eye_to_clip)
        for child in root.children:
            source = compositor.picture(child) if child.open else None
            with layer.bound(job.depth):
                compositor.paste(root, layer, child, source)
        with layer.bound(job.depth):
            wires.draw(root, layer)
        return layer

    def _budget(self, blender: BlenderView) -> Budget:
        if blender.has_fast_look:
            return self._budgets["FAST"]
        return self._budgets["SOLID" if blender.is_workbench else "EEVEE"]


def _copy(picture: Canvas, layer: Canvas) -> None:
    """The alpha comes along, since it marks the portals."""
    source, smooth = picture.texture.offscreen.texture_color, picture.coarseness > 1
    flags = ("WITH_ALPHA", *("SMOOTH",) * smooth)
    with layer.bound():
        canvas.paste(canvas.EVERYWHERE, source, picture.extent, picture.screen_to_pixel, *flags)


def _tree(
    snapshot: Snapshot, blender: BlenderView, spending: Budget, seconds: float, patience: float
) -> VisibilityTree:
    level, space, region = snapshot.level, blender.space, blender.region

    def shows(key: int) -> bool:
        return level.roles.holder(key).visible_get(viewport=space)

    picky = space.local_view or space.use_local_collections or not space.show_object_viewport_mesh
    eye = picking.eye_of(snapshot, shows if picky else None)
    lens = Lens.of(to_array(blender.data.window_matrix), region.width, region.height)
    limits = spending.limits(eye.depth, seconds, patience)
    walls = (lambda: level.geometry.static) if blender.shows_all_walls else None
    return VisibilityTree(
        eye.passages, lens, eye.eye_to_world, limits, walls, not blender.has_fast_look
    )


def _cover(level: Level, blender: BlenderView, space: Space) -> Coverage:
    if space.warp is not None:
        return Coverage.ALL
    if blender.has_fast_look:
        return Coverage.SCENE
    return Coverage.ALL if view_space.hides_sectors(level, space.sector) else Coverage.PORTALS


def _leaves_depth(blender: BlenderView) -> bool:
    """X-ray leaves no depth in the viewport, and EEVEE leaves it only for the overlays."""
    if blender.sees_through_walls:
        return False
    return blender.is_workbench or blender.space.overlay.show_overlays


def _state(snapshot: Snapshot, blender: BlenderView) -> object:
    """Everything that the picture depends on."""
    space, data, region, scene = blender.space, blender.data, blender.region, bpy.context.scene
    return (
        snapshot.version,
        (blender.has_fast_look, read_colour_settings(scene), scene.view_settings.exposure),
        # EEVEE draws plain grey until a material is compiled.
        bpy.app.is_job_running("SHADER_COMPILATION"),
        data.perspective_matrix.copy(),
        (data.view_perspective, view_space.sector(snapshot, blender.camera)),
        (region.width, region.height),
        (space.local_view is None, bpy.context.preferences.system.viewport_aa),
        [_settings(owner) for owner in (space, space.shading, space.overlay)],
    )


def _settings(owner: Any) -> list[object]:
    names = _SETTINGS.get(type(owner))
    if names is None:
        names = _SETTINGS[type(owner)] = [
            (p.identifier, getattr(p, "is_array", False))
            for p in owner.bl_rna.properties
            if p.type in {"BOOLEAN", "INT", "FLOAT", "ENUM"} and p.identifier not in _IGNORED
        ]
    return [getattr(owner, name)[:] if many else getattr(owner, name) for name, many in names]


_SETTINGS: dict[type, list[tuple[str, bool]]] = {}
# Reading an enum whose choice does not suit the current shading prints a warning.
_IGNORED = {"render_pass", "show_region_ui", "show_region_toolbar", "show_region_hud"}
