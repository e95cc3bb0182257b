"""Drawing the current scene in the ways that the benchmark compares."""

import dataclasses
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median

import bpy
import numpy as np
from numpy.typing import NDArray

from ..blender import compat
from ..core.physics.timestep import TICK
from ..core.visibility.tree import TreeLimits, VisibilityTree
from ..core.visibility.view import View
from ..play.simulation import Simulation, play_frame
from ..play.snapshots import current_snapshot
from ..poses import viewer
from ..poses.clones import clipped_clones
from ..render import frame, resources
from ..render.compositor import Compositor
from ..render.frame_input import FrameInput
from ..render.gpu.canvas import Canvas
from ..render.native.own_canvas import draw_depth, own_canvas
from ..settings import properties

Size = tuple[int, int]


@dataclass(frozen=True)
class Cost:
    """`cpu_ms` is this thread's own time, which on a software renderer includes vertex work."""

    ms: float
    cpu_ms: float
    views: int
    triangles: int
    buffer_bytes: int
    allocations: int
    shadow_maps: int


def prepare(size: Size, depth: int, papers_way: bool = False) -> FrameInput:
    """The paper's way is a full-size buffer and the whole scene for each view, walls ignored."""
    compat.start_gpu()
    snapshot, camera = current_snapshot(), viewer.choose_camera(bpy.context.scene)
    eye, lens = viewer.through_camera(snapshot, camera), viewer.lens_of(camera, *size)
    if not papers_way:
        return frame.prepare(snapshot, eye, lens, TreeLimits(depth), None)
    tree = VisibilityTree(
        snapshot.level.portals.passages, lens, eye.eye_to_world, TreeLimits(depth), exact=False
    )
    tree.rows["low"], tree.rows["high"] = (0, 0), size
    return FrameInput(snapshot, tree, lambda: clipped_clones(snapshot, eye), culls=False)


def time_frame(size: Size, depth: int, papers_way: bool = False) -> Cost:
    """From reading the scene's changes until the GPU has finished the anti-aliased picture."""
    return _timed(lambda: prepare(size, depth, papers_way))


def time_play_frame(simulation: Simulation, size: Size) -> Cost:
    """A frame as Play makes it, with no budget: a turn of the head, a step, and the picture."""

    def stepped() -> FrameInput:
        simulation.control(forward=1.0)
        play_frame(simulation, TICK, (0.001, 0.0), math.inf, may_lag=True)
        eye, camera = simulation.viewer(), simulation.camera
        assert camera is not None
        lens = viewer.lens_of(camera, *size)
        inputs = frame.prepare(current_snapshot(), eye, lens, TreeLimits(eye.depth), None)
        inputs.repeats = properties.scene_settings(bpy.context.scene).repeats
        return inputs

    return _timed(stepped)


def _timed(prepared: Callable[[], FrameInput]) -> Cost:
    pool, shadows = resources.pool, resources.forward.lighting.shadows
    allocations, drawn = pool.allocations, shadows.drawn
    started, cpu_started = time.perf_counter(), time.thread_time()
    inputs = prepared()
    frame.draw(inputs, None, pool).wait()
    ms, cpu_ms = 1e3 * (time.perf_counter() - started), 1e3 * (time.thread_time() - cpu_started)
    made = pool.allocations - allocations, shadows.drawn - drawn
    return Cost(ms, cpu_ms, inputs.tree.views, inputs.triangles, pool.frame_bytes, *made)


def summary(costs: list[Cost], middle: Callable[[Sequence[float]], float] = median) -> Cost:
    """The middle times, and the largest counts."""
    ms, cpu_ms, *counts = zip(*map(dataclasses.astuple, costs), strict=True)
    return Cost(middle(ms), middle(cpu_ms), *map(max, counts))


def picture(size: Size, depth: int, papers_way: bool = False) -> NDArray[np.uint8]:
    return frame.draw(prepare(size, depth, papers_way), None, resources.pool).read()


class _NumberPainter:
    """Paints each view in a colour that spells its number."""

    def __init__(self, inputs: FrameInput) -> None:
        self.views: list[View] = []
        self._inputs = inputs

    def begin(self, view: View) -> Canvas:
        high, low = divmod(len(self.views), 256)
        self.views.append(view)
        canvas = own_canvas(view, resources.pool)
        with canvas.bound() as framebuffer:
            framebuffer.clear(color=(low / 255, high / 255, 1.0, 1.0), depth=1.0)
        draw_depth(resources.forward, self._inputs, view, canvas)
        return canvas

    def finish(self, view: View, canvas: Canvas) -> Canvas:
        return canvas


def count_views(size: Size, depth: int) -> tuple[int, int]:
    """How many views are drawn, and how many of them reach the screen with a pixel of their own."""
    inputs = prepare(size, depth)
    painter = _NumberPainter(inputs)
    resources.pool.start_frame()
    pixels = Compositor(inputs, painter, resources.pool).picture(inputs.tree.root).read()
    numbered = pixels[pixels[:, :, 2] == 255].astype(np.int32)
    return len(painter.views), len(np.unique(numbered[:, 0] + 256 * numbered[:, 1]))
