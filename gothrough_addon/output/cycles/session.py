"""When the generated data exists: during a render, and in viewports while the setting is on.

It is a cache. Saving, Play and GoThrough's own renderers take it away, and it is made again.
"""

import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any

import bpy
from bpy.app import handlers
from bpy.types import Context, Scene

from ... import arguments
from ...blender import generated, modal
from ...blender.handler_errors import HandlerErrors
from ...blender.overrides import overridden
from ...blender.registry import Hooks
from ...core.visibility.tree import MAX_DEPTH
from ...errors import UserError
from ...play import animated_crossings, timeline
from ...play.snapshots import is_playing
from ...settings import properties
from ...sync.cache import current_level
from ...sync.level import Level
from . import planning, rig, stored_overrides
from .planning import Purpose
from .rig import PlanKeyframes

#: A custom property of the generated collection in an exported file, where it is no cache.
EXPORTED = "gothrough_exported"
_TICK = 0.05
#: How long a render's thread waits for the main thread to turn to it.
_TIMEOUT = 30.0

render_faults, viewport_faults = HandlerErrors(), HandlerErrors()


class _State:
    def __init__(self) -> None:
        self.is_working = self.is_rendering = False
        #: The depth that `prepared` was given for each scene, and what has gone wrong inside it.
        self.prepared: dict[int, int | None] = {}
        self.errors: list[Exception] = []
        #: What the viewports' data was made for.
        self.shown: object = None
        self.main_thread_calls: queue.SimpleQueue[tuple[Callable[[], None], Future[None]]]
        self.main_thread_calls = queue.SimpleQueue()


_state = _State()


def is_on(scene: Scene) -> bool:
    return properties.has_settings(scene) and properties.scene_settings(scene).cycles.enabled


def is_exported() -> bool:
    return any(EXPORTED in root for root in rig.roots())


def require_cycles(scene: Scene) -> None:
    if not hasattr(scene, "cycles"):
        raise UserError("Cycles is turned off in Preferences > Add-ons")


@contextmanager
def working_on(scene: Scene) -> Iterator[Level]:
    """Make a scene current, and as the user left it. Gives its level."""
    current = bpy.context.view_layer if bpy.context.scene == scene else scene.view_layers[0]
    was_working, _state.is_working, _state.shown = _state.is_working, True, None
    try:
        with bpy.context.temp_override(scene=scene, view_layer=current):
            with animated_crossings.off_the_record(level := current_level()):
                stored_overrides.restore()
            yield level.refresh()
    finally:
        _state.is_working = was_working


def _set_up(scene: Scene, purpose: Purpose) -> None:
    with working_on(scene) as level, overridden() as overrides:
        frame = timeline.frame_of(scene)
        if purpose.is_final and not is_playing():
            # An animation's render changes the frame and evaluates only its own copy of the scene.
            animated_crossings.keep_unkeyed(overrides, level, scene)
            timeline.set_frame(scene, frame)
        keyframes = PlanKeyframes()
        keyframes.add(frame, planning.plan_frame(scene, purpose))
        with animated_crossings.off_the_record(level):
            keyframes.build(scene, overrule_keys=purpose.is_final)


def remove_generated() -> None:
    _state.shown = None
    if rig.roots():
        with animated_crossings.off_the_record(current_level()):
            rig.remove_all()


@contextmanager
def prepared(scene: Scene, frames: range | None = None, depth: int | None = None) -> Iterator[None]:
    """Inside, `bpy.ops.render.render()` gives Cycles' picture with portals, at any frame.

    `frames` are checked against the limits at once. `depth` overrides the camera's.
    """
    require_cycles(scene)
    if depth is not None:
        depth = arguments.whole_number("depth", depth, 0, MAX_DEPTH)
    with working_on(scene) as level:
        if frames:
            animated_crossings.require_in_reach(level, scene, max(frames[0], frames[-1]))
    before, _state.prepared = _state.prepared, {**_state.prepared, scene.session_uid: depth}
    _state.errors = []
    try:
        with overridden() as overrides:
            overrides.set(scene.render, engine="CYCLES")
            remove_generated()
            yield
    finally:
        _state.prepared = before
        remove_generated()
    raise_errors()


def raise_errors() -> None:
    """Inside `prepared`, after a render: its picture is wrong if setting it up has failed."""
    if _state.errors:
        raise _state.errors[0]


def _before_frame(scene: Scene, *_: object) -> None:
    if scene.session_uid in _state.prepared:
        try:
            _set_up(scene, Purpose(depth=_state.prepared[scene.session_uid]))
        except Exception as error:
            # Blender would print it and go on.
            _state.errors.append(error)
    elif is_on(scene) and not is_exported():
        _state.is_rendering = True
        _on_main_thread(lambda: _set_up_render(scene))


def _set_up_render(scene: Scene) -> None:
    with render_faults.caught():
        _set_up(scene, Purpose())
        render_faults.clear()


def _on_main_thread(call: Callable[[], None]) -> None:
    """F12 renders on a thread of its own, from which it is not safe to change the scene."""
    if threading.current_thread() is threading.main_thread():
        call()
        return
    done: Future[None] = Future()
    _state.main_thread_calls.put((call, done))
    try:
        done.result(_TIMEOUT)
    except TimeoutError:
        if done.cancel():
            raise
        done.result()


def _after_render(scene: Scene, *_: object) -> None:
    if _state.is_rendering and is_on(scene):
        _state.is_rendering = False
        if threading.current_thread() is threading.main_thread():
            remove_generated()


def _rendered_viewports(context: Context) -> Iterator[tuple[Any, Any]]:
    for window in context.window_manager.windows:
        for area in window.screen.areas if window.scene == context.scene else ():
            space: Any = area.spaces.active
            if area.type == "VIEW_3D" and space.shading.type == "RENDERED":
                yield space, space.region_3d


def _update_viewports(context: Context) -> None:
    scene, level = context.scene, current_level()
    traced = tuple(_rendered_viewports(context)) if scene.render.engine == "CYCLES" else ()
    views = [(v.view_perspective, v.view_matrix.copy(), s.clip_start) for s, v in traced]
    # A drag holds on to its objects' constraints, and a change of frame would undo it.
    if _state.shown == (level.version, views) or (
        modal.is_dragging() and animated_crossings.has_paths(level)
    ):
        return
    with viewport_faults.caught():
        if is_playing() or not (traced or level.roles.travellers):
            remove_generated()
        else:
            _set_up(scene, Purpose(is_final=False, traced=traced))
        viewport_faults.clear()
    _state.shown = level.refresh().version, views


def _on_timer() -> float | None:
    while not _state.main_thread_calls.empty():
        call, done = _state.main_thread_calls.get()
        if done.set_running_or_notify_cancel():
            try:
                call()
            finally:
                done.set_result(None)
    if bpy.app.is_job_running("RENDER") or _state.prepared or is_exported():
        return _TICK
    _state.is_rendering = False
    if is_on(bpy.context.scene):
        _update_viewports(bpy.context)
    else:
        remove_generated()
    return _TICK if any(map(is_on, bpy.data.scenes)) else None


def _start_timer(*_: object) -> None:
    if bpy.app.background or bpy.app.timers.is_registered(_on_timer):
        return
    if any(map(is_on, bpy.data.scenes)) or rig.roots():
        bpy.app.timers.register(_on_timer)


def _remove_if_idle(*_: object) -> None:
    # A render that is running needs it. It is taken away when such a file is opened.
    if not (_state.is_working or is_exported() or bpy.app.is_job_running("RENDER")):
        remove_generated()


def _release() -> None:
    if _state.is_working or not rig.roots():
        return
    _state.shown = None
    if is_exported():
        remove_generated()
    else:
        with animated_crossings.off_the_record(current_level()):
            rig.put_aside()


_hooks = Hooks(
    (_before_frame, handlers.render_pre),
    (_after_render, handlers.render_complete, handlers.render_cancel),
    (_remove_if_idle, handlers.save_pre, handlers.load_post),
    (_start_timer, handlers.depsgraph_update_post, handlers.load_post),
    (_start_timer, handlers.undo_post, handlers.redo_post),
)


def register() -> None:
    _hooks.add()
    generated.releases.append(_release)
    if not bpy.app.background:
        bpy.app.timers.register(_on_timer)


def unregister() -> None:
    if bpy.app.timers.is_registered(_on_timer):
        bpy.app.timers.unregister(_on_timer)
    generated.releases.remove(_release)
    _hooks.remove()
    if isinstance(bpy.data, bpy.types.BlendData) and rig.roots() and not is_exported():
        rig.remove_all()
