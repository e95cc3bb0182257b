"""Play's picture: painted between events, and laid over a viewport that draws next to nothing."""

import math
import time

import bpy

from ...blender.overrides import Overrides, overridden
from ...core.geometry import maps
from ...core.visibility.lens import Lens, depth_row
from ...poses import viewer
from ...poses.snapshot import Snapshot
from ...poses.viewer import Viewer
from ...render import budget, frame, resources
from ...render.budget import Budget, Demand
from ...render.gpu.canvas import Canvas
from ...render.gpu.pool import RenderTexturePool
from ...render.native.blender_view import BlenderView, stop_smoothing
from ...render.stopwatch import Stopwatch
from ...settings import properties
from .. import overlay_layer
from ..statistics import Statistics

#: The root and a few doors, however slow the machine: a level cannot be played with none.
_LEAST_VIEWS = 5
_COARSEST_STEP = 5


class LivePicture:
    """Paints Play's frames within the budget. Borrows a viewport until `close`."""

    def __init__(self, blender: BlenderView, own_look: bool) -> None:
        self.statistics: Statistics | None = None
        self._blender, self.own_look = blender, own_look
        self._pool = RenderTexturePool()
        self._picture: Canvas | None = None
        painter = "FAST" if not own_look else "SOLID" if blender.is_workbench else "EEVEE"
        self._budget = Budget(painter, _LEAST_VIEWS, _COARSEST_STEP)
        self._demand = Demand()
        self._state: object = None
        self._turn = 0
        self._painted_at = 0.0
        self._is_behind = False
        if own_look and blender.is_workbench:
            blender.allow_clipping()

        space = blender.space
        kinds = [name for name in dir(space) if name.startswith("show_object_viewport_")]
        self._look = {name: getattr(space, name) for name in kinds}
        self._overrides = Overrides()
        self._overrides.set(space, show_gizmo=False, **dict.fromkeys(kinds, False))
        self._overrides.set(space.overlay, show_overlays=False)
        self._shading = space.shading.type
        self._overrides.set(space.shading, type="WIREFRAME")
        self._overrides.set(space.shading, show_xray_wireframe=False, show_object_outline=False)
        self._preferences = Overrides()
        stop_smoothing(self._preferences)

    def close(self, viewport_exists: bool) -> None:
        self._preferences.restore()
        if viewport_exists:
            self._overrides.restore()
        self._picture = None
        self._pool.clear()

    def update(
        self, snapshot: Snapshot, eye: Viewer, camera: bpy.types.Object | None, watch: Stopwatch
    ) -> bool:
        """Paint again if anything has changed, or if a resting picture can be better."""
        region = self._blender.region
        state = (
            snapshot.version,
            eye.eye_to_world.round(7).tolist(),
            eye.space,
            region.width,
            region.height,
            bpy.app.is_job_running("SHADER_COMPILATION"),
        )
        if state != self._state or self._is_behind:
            self._turn = 0
        elif (
            self.statistics
            and self.statistics.degraded
            and self._turn + 1 < len(budget.PATIENCE)
            and time.monotonic() > self._painted_at + budget.REST
        ):
            self._turn += 1
        else:
            return False
        with overridden() as overrides:
            if self.own_look:
                overrides.set(self._blender.space, **self._look)
                overrides.set(self._blender.space.shading, type=self._shading)
            self._paint(snapshot, eye, camera, watch)
        # Blender's painters hide and show travellers, which counts as a change.
        snapshot.level.refresh()
        self._state = (snapshot.version, *state[1:])
        self._painted_at = time.monotonic()
        return True

    def _paint(
        self, snapshot: Snapshot, eye: Viewer, camera: bpy.types.Object | None, watch: Stopwatch
    ) -> None:
        snapshot.level.read_geometry()
        watch.lap("Scene")
        started = time.perf_counter()
        seconds = properties.scene_settings(bpy.context.scene).frame_budget / 1e3 or math.inf
        patience = budget.PATIENCE[self._turn]
        step = self._budget.step(self._demand, seconds, patience)
        # The whole frame shrinks together: a portal coarser than its room would show.
        shrunk = budget.STEPS[step][0]
        region = self._blender.region
        lens = _lens(camera, max(region.width // shrunk, 1), max(region.height // shrunk, 1))

        blender = self._blender if self.own_look else None
        limits = self._budget.limits(eye.depth, seconds, patience)
        inputs = frame.prepare(snapshot, eye, lens, limits, blender)
        self._demand = Demand.of(inputs.tree, with_root=True, shrunk=shrunk)
        budget.coarsen(inputs.tree, step, shrunk)
        inputs.is_live = inputs.is_play = True
        resources.forward.nodes.rendered.bake_wanted()
        inputs.watch, inputs.repeats = watch, properties.scene_settings(bpy.context.scene).repeats
        watch.lap("Views")
        self._picture = None
        self._picture = frame.draw(inputs, blender, self._pool)
        self._is_behind = blender is None and resources.forward.nodes.is_behind
        watch.lap("Drawing")
        self._picture.wait()
        watch.lap("GPU")
        taken = time.perf_counter() - started
        if blender is not None or not resources.forward.nodes.has_compiled:
            self._budget.record(inputs.tree, self._demand, step, taken)
        self.statistics = Statistics.of(inputs, self._pool.frame_bytes, step)

    def show(self) -> None:
        """Draw into the region; call from its `POST_PIXEL` handler."""
        if self._picture is not None:
            overlay_layer.cover(self._picture)


def _lens(camera: bpy.types.Object | None, width: int, height: int) -> Lens:
    if camera is not None:
        return viewer.lens_of(camera, width, height)
    millimetres, near, far = viewer.default_lens()
    focus = max(width, height) * millimetres / 18.0
    rows = ((focus / width, 0, 0, 0), (0, focus / height, 0, 0))
    matrix = maps.array((*rows, depth_row(near, far, True), (0, 0, -1, 0)))
    return Lens(matrix, width, height, near, far)
