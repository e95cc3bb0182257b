"""One version of the add-on, measured through its public `api` alone.

The argument is the folder of its source. Each line of input is a method of `Measurer` and its
arguments, as JSON, and gets one line in reply.
"""

import cProfile
import importlib.util
import json
import os
import pstats
import random
import sys
import time
import traceback
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import bpy
import numpy as np

_THROW_EVERY = 30


class Measurer:
    def __init__(self, api: Any) -> None:
        self._api, self._stack = api, ExitStack()
        self._case: dict[str, Any] = {}
        self._sim: Any = None
        self._props: list[Any] = []
        self._count, self._rng = 0, random.Random(1)
        # Between two handlers of our own stand the add-on's, whose time is not Blender's.
        self._in_handlers = 0.0
        self._handlers = self._stopwatch(-1.0), self._stopwatch(1.0)

    def _stopwatch(self, sign: float) -> Any:
        def handler(*_: object) -> None:
            self._in_handlers += sign * time.thread_time()

        return handler

    def open(self, path: str) -> None:
        self._stack.close()
        bpy.ops.wm.open_mainfile(filepath=path)

    def select(self, case: dict[str, Any]) -> None:
        self._stack.close()
        self._case, self._count, self._rng = case, 0, random.Random(1)
        scene = bpy.context.window_manager.windows[0].scene = bpy.data.scenes[case["scene"]]
        handlers: Any = bpy.app.handlers
        for listed in (handlers.depsgraph_update_post, handlers.frame_change_post):
            listed.insert(0, self._handlers[0])
            listed.append(self._handlers[1])
            for handler in self._handlers:
                self._stack.callback(listed.remove, handler)
        if case["motion"] in {"play", "step"}:
            self._props = [obj for obj in scene.objects if obj.name.startswith("Prop")]
            self._props.sort(key=lambda obj: obj.name)
            self._sim = self._stack.enter_context(self._api.simulate())
            self._sim.control(forward=1.0)

    def frame(self, size: list[int]) -> dict[str, float]:
        """Move what the case moves, and draw. `update` is the part of `cpu` that is Blender's."""
        motion, scene, spread = self._case["motion"], bpy.context.scene, self._rng.uniform
        self._count += 1
        if motion in {"play", "step"} and self._count % _THROW_EVERY == 1:
            for prop in self._props:
                self._sim.set_velocity(prop, (spread(-3, 3), spread(-4, 4), spread(0, 3)))
        self._in_handlers, update, views = 0.0, 0.0, 0
        started, cpu_started = time.perf_counter(), time.thread_time()
        if motion in {"play", "step"}:
            self._sim.step(1.0 / 60.0)
        else:
            scene.camera.location.z += 0.004 if self._count % 2 else -0.004
            if motion == "animation":
                scene.frame_set(1 + self._count % 20)
            else:
                bpy.context.view_layer.update()
            update = time.thread_time() - cpu_started - self._in_handlers
        if motion != "step":
            views = self._api.render(size=size, depth=self._case["depth"]).views
        cpu, wall = time.thread_time() - cpu_started, time.perf_counter() - started
        return {"wall": 1e3 * wall, "cpu": 1e3 * cpu, "update": 1e3 * update, "views": views}

    def calls(self, size: list[int], frames: int) -> float:
        profile = cProfile.Profile()
        for _ in range(frames):
            profile.runcall(self.frame, size)
        stats: Any = pstats.Stats(profile)
        return stats.total_calls / frames

    def picture(self, camera: str, size: list[int], engine: str, path: str) -> None:
        bpy.context.scene.camera = bpy.data.objects[camera]
        np.save(path, self._api.render(size=size, depth=self._case["depth"], engine=engine).pixels)


def serve(source: Path) -> None:
    # Blender prints what it reads, so the replies get a channel of their own.
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    spec: Any = importlib.util.spec_from_file_location("gothrough", source / "__init__.py")
    addon = sys.modules["gothrough"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(addon)
    addon.register()
    measurer = Measurer(addon.api)
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        print(json.dumps(getattr(measurer, name)(*arguments)), file=replies, flush=True)


if __name__ == "__main__":
    try:
        serve(Path(sys.argv[1]))
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)
