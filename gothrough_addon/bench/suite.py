"""The experiments. Cases that are compared take turns, so that noise hits all alike."""

import os
import platform
import random
import statistics
import time
import tracemalloc
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import bpy
import gpu
from bpy.types import Object, Scene

from .. import api
from ..blender import compat
from ..edit.recipes.model import place
from ..render import resources
from ..render.gpu.pool import BYTES_PER_PIXEL
from ..settings import properties
from ..sync.cache import forget
from . import frames, idle_rules, memory, motion, ray_portal, worlds
from .frames import Cost, Size
from .results import BenchResults, BenchRow, Target

COUNTS = (0, 1, 2, 4, 8, 16, 32, 64)
#: For the baselines, whose frames take seconds.
_MOST_SLOW_FRAMES = 3
#: Places and headings in the floor plan that look through doorways and at walls that hide them.
FLOOR_PLAN_VIEWS = (
    *((5.0, -1.5, 180), (2.0, -2.0, -120), (5.0, -5.8, 0), (5.2, -7.3, 90)),
    *((11.9, -7.3, 90), (7.2, -1.1, -90), (1.0, -12.0, -45), (12.0, -12.0, 45)),
)


@dataclass(frozen=True)
class _Case:
    scene: Scene
    depth: int
    papers_way: bool = False


def _sway(step: int) -> None:
    """Move the camera, so that no frame is the one before."""
    bpy.context.scene.camera.location.z += 0.004 if step % 2 else -0.004


def _time(cases: Sequence[_Case], size: Size, count: int) -> list[Cost]:
    costs: list[list[Cost]] = [[] for _ in cases]
    for turn in range(count):
        for case, found in zip(cases, costs, strict=True):
            if case.papers_way and turn >= _MOST_SLOW_FRAMES:
                continue
            bpy.context.window_manager.windows[0].scene = case.scene
            # The first frame after another case's is not a steady one.
            _sway(0)
            frames.time_frame(size, case.depth, case.papers_way)
            _sway(1)
            found.append(frames.time_frame(size, case.depth, case.papers_way))
    return [frames.summary(found) for found in costs]


def _both_ways(cases: Sequence[_Case], results: BenchResults) -> tuple[list[Cost], list[Cost]]:
    """The cost of each case our way, and the paper's."""
    pairs = [_Case(case.scene, case.depth, way) for case in cases for way in (False, True)]
    costs = _time(pairs, results.size, results.frames)
    return costs[::2], costs[1::2]


def run(
    size: Size,
    count: int,
    floor_plan: Path | None,
    model: Path | None,
    progress: Callable[[str], object],
) -> BenchResults:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    compat.start_gpu()
    machine = {
        "blender": bpy.app.version_string,
        "renderer": gpu.platform.renderer_get(),
        "system": f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores",
    }
    results = BenchResults(machine, size, count)
    # First, so that a bad file is reported before the long wait.
    if floor_plan is not None:
        worlds.new_scene()
        player = worlds.floor_plan(floor_plan)
        if model is not None:
            worlds.furnish(model)
        progress("The real floor plan")
        _floor_plan(results, player, "Floor plan" if model is None else "Furnished floor plan")
    for title, experiment in (
        ("A long video", memory.run),
        ("The depth experiment", _depth),
        ("Endless corridors", _corridors),
        ("The portals experiment", _portals),
        ("The house of mirrors", _mirrors),
        ("Light through portals", _light),
        ("Ten times the rooms", _rooms),
        ("Play in ten times the level", _play),
        ("A million triangles", _heavy),
        ("Moving props", motion.run),
        ("Idle rules", idle_rules.run),
    ):
        progress(title)
        experiment(results)
    return results


def _depth(results: BenchResults) -> None:
    size, portal = results.size, worlds.deep_corridor()
    ours, paper = _both_ways([_Case(bpy.context.scene, depth) for depth in COUNTS], results)
    ray_portal.set_up(portal, size, COUNTS[-1])
    ray_portal.time_frame()
    cycles = []
    for step in range(min(results.frames, _MOST_SLOW_FRAMES)):
        _sway(step)
        cycles.append(ray_portal.time_frame())
    cycles_ms = statistics.median(cycles)
    for depth, a, b in zip(COUNTS, ours, paper, strict=True):
        results.depth.append(BenchRow(depth, a, b, cycles_ms if depth == COUNTS[-1] else None))
    name = "Cycles' Ray Portal over ours, at depth 64"
    results.targets.append(Target.of(name, cycles_ms / ours[-1].ms, 10, False))


def _corridors(results: BenchResults) -> None:
    shipped = api.load_sample("infinite-corridor")
    worlds.bare_corridor()
    for title, scene, limit in (("Shipped", shipped, 1.5), ("Bare", bpy.context.scene, 3)):
        none, deep = _time([_Case(scene, 0), _Case(scene, 64)], results.size, results.frames)
        results.scenes |= {f"{title} corridor, depth 0": none, f"{title} corridor, depth 64": deep}
        name = f"{title} corridor, depth 64 over depth 0"
        results.targets.append(Target.of(name, deep.ms / none.ms, limit))


def _portals(results: BenchResults) -> None:
    size, scenes = results.size, []
    for count in COUNTS:
        worlds.crowded_corridor(count)
        scenes.append(bpy.context.scene)
    ours, paper = _both_ways([_Case(scene, 1) for scene in scenes], results)
    results.portals = [BenchRow(*row) for row in zip(COUNTS, ours, paper, strict=True)]

    costs = [row.ours for row in results.depth + results.portals]
    buffers = max(cost.buffer_bytes for cost in costs) / (size[0] * size[1] * BYTES_PER_PIXEL)
    results.targets += [
        Target.of("64 portals over none", ours[-1].ms / ours[0].ms, 3),
        Target.of(
            "The paper's way over ours, with 64 portals", paper[-1].ms / ours[-1].ms, 6, False
        ),
        Target.of("Pool memory, in full-size buffers", buffers, 4),
        Target.of("Buffers made in a steady frame", max(cost.allocations for cost in costs), 0),
    ]


def _mirrors(results: BenchResults) -> None:
    scene = api.load_sample("house-of-mirrors")
    (cost,) = _time([_Case(scene, 8)], results.size, results.frames)
    results.scenes["House of mirrors, depth 8"] = cost
    drawn, seen = frames.count_views(results.size, 8)
    results.targets.append(Target.of(f"House of mirrors, views ({seen} show)", drawn, 2 * seen + 2))


def _light(results: BenchResults) -> None:
    """Each scene at light depth 0, at the default of 1, and at 2."""
    steady = 0
    for title, build in (("Cut hall", worlds.cut_hall), ("Corridor", worlds.deep_corridor)):
        cases = []
        for depth in range(3):
            build()
            properties.scene_settings(bpy.context.scene).light.depth = depth
            cases.append(_Case(bpy.context.scene, 4))
        costs = _time(cases, results.size, results.frames)
        results.scenes |= {f"{title}, light depth {n}": cost for n, cost in enumerate(costs)}
        name = f"{title}, light through portals over none"
        results.targets.append(Target.of(name, costs[1].ms / costs[0].ms, 1.5))
        steady = max(steady, *(cost.shadow_maps for cost in costs))
    results.targets.append(Target.of("Shadow maps drawn in a steady frame", steady, 0))
    (cost,) = _time([_Case(api.load_sample("flashlight"), 4)], results.size, results.frames)
    results.scenes["Flashlight, the torch moving"] = cost


def _floor_plan(results: BenchResults, player: Object, title: str) -> None:
    counts = []
    for x, y, turn in FLOOR_PLAN_VIEWS:
        player.matrix_world = place(x, y, 0.0, turn)
        counts.append(frames.count_views(results.size, 8))
    drawn, seen = max(counts, key=lambda pair: pair[0] - 2 * pair[1])
    name = f"Floor plan, views at the worst of {len(counts)} places ({seen} show)"
    results.targets.append(Target.of(name, drawn, 2 * seen + 2))

    player.matrix_world = place(*FLOOR_PLAN_VIEWS[0][:2], 0.0, FLOOR_PLAN_VIEWS[0][2])
    (ours,), (paper,) = _both_ways([_Case(bpy.context.scene, 8)], results)
    results.scenes |= {title: ours, f"{title}, the paper's way": paper}


def _load(size: Size) -> None:
    forget()
    resources.forward.clear()
    frames.time_frame(size, 4)


def _rooms(results: BenchResults) -> None:
    cases, seconds, peaks = [], [], []
    for count in (1, 10):
        worlds.mazes(count)
        cases.append(_Case(bpy.context.scene, 4))
        # A small picture, so that drawing it does not hide the time taken to read the level.
        _load((160, 90))
        loads = []
        for _ in range(results.frames):
            started = time.perf_counter()
            _load((160, 90))
            loads.append(time.perf_counter() - started)
        seconds.append(statistics.median(loads))
        tracemalloc.start()
        _load((160, 90))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    few, many = _time(cases, results.size, results.frames)
    results.scenes |= {"9 rooms, 36 portals": few, "90 rooms, 360 portals": many}
    results.targets += [
        Target.of("Ten mazes over one: a frame", many.ms / few.ms, 1.3),
        Target.of("Ten mazes over one: time to load", seconds[1] / seconds[0], 12),
        Target.of("Ten mazes over one: memory to load", peaks[1] / peaks[0], 12),
    ]


def _play(results: BenchResults) -> None:
    """The player walks among 20 thrown props. Pixels hide much, so CPU time is a target too."""
    levels = [motion.level(rooms, 20) for rooms in (10, 100)]
    costs: list[list[Cost]] = [[] for _ in levels]
    for _ in range(min(results.frames, 2)):
        for (scene, props), found in zip(levels, costs, strict=True):
            bpy.context.window_manager.windows[0].scene = scene
            with api.simulate() as sim:
                motion.throw(sim, props, random.Random(1))
                timed = [
                    frames.time_play_frame(sim, results.size) for _ in range(results.frames + 2)
                ]
                found.extend(timed[2:])
    # Play updates Blender's objects only in some frames, which a median would hide.
    few, many = (frames.summary(found, statistics.mean) for found in costs)
    results.scenes |= {"A Play frame, 10 rooms": few, "A Play frame, 100 rooms": many}
    results.targets += [
        Target.of("A Play frame in 100 rooms over 10", many.ms / few.ms, 1.3),
        Target.of("A Play frame's CPU time in 100 rooms over 10", many.cpu_ms / few.cpu_ms, 1.3),
    ]


def _heavy(results: BenchResults) -> None:
    moved = worlds.heavy_corridor(1_000_000)
    frames.time_frame(results.size, 1)
    uploaded = resources.forward.batches.uploaded
    costs = []
    for _ in range(min(results.frames, 3)):
        moved.location.z += 0.1
        costs.append(frames.time_frame(results.size, 1))
    results.scenes["A million triangles, one object moving"] = frames.summary(costs)
    uploaded = resources.forward.batches.uploaded - uploaded
    results.targets.append(Target.of("Triangles uploaded when one object moves", uploaded, 0))
