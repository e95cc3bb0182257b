"""Keeping Blender's own selecting from hitting the objects of sectors that a viewport hides.

They are hidden on the evaluated copies for as long as a click or a box takes, so the scene is not
edited and no undo step holds anything of it.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy
import numpy as np
from bpy.types import Depsgraph, Scene

from ..blender import modal
from ..blender.registry import Hooks
from ..poses.snapshot import Snapshot
from ..render import view_space

_BOX = "VIEW3D_OT_select_box"

_hidden: set[int] = set()


def unseen(snapshot: Snapshot) -> set[int]:
    """The objects that the current viewport has, and does not show."""
    context = bpy.context
    is_camera = context.region_data.view_perspective == "CAMERA"
    sector = view_space.sector(snapshot, context.space_data.camera if is_camera else None)
    return view_space.outside(snapshot, sector)


def apply(keys: set[int]) -> None:
    """Hide these until the event that is being handled, or the box that it starts, is done."""
    _hidden.update(keys)
    _show(hide=True)
    if not bpy.app.timers.is_registered(_lift_when_done):
        bpy.app.timers.register(_lift_when_done, persistent=True)


@contextmanager
def lifted() -> Iterator[None]:
    """Portals show other sectors, also while a box is being dragged."""
    _show(hide=False)
    try:
        yield
    finally:
        _show(hide=True)


def _show(hide: bool, depsgraph: Depsgraph | None = None) -> None:
    if _hidden:
        objects = (depsgraph or bpy.context.evaluated_depsgraph_get()).objects
        originals = [obj.original for obj in objects]
        flags = [o.hide_viewport or (hide and o.session_uid in _hidden) for o in originals]
        objects.foreach_set("hide_viewport", np.array(flags, bool))


def _lift_when_done() -> float | None:
    if any(op.bl_idname == _BOX for op in modal.running(*bpy.context.window_manager.windows)):
        _show(hide=True)
        return 0.0
    lift()
    return None


def lift() -> None:
    _show(hide=False)
    _hidden.clear()


def _before_evaluation(_scene: Scene, depsgraph: Depsgraph | None = None) -> None:
    """An evaluation would take the mask for the user's wish, and drop the objects."""
    if _hidden:
        _show(False, depsgraph or bpy.context.view_layer.depsgraph)


_hooks = Hooks((_before_evaluation, bpy.app.handlers.depsgraph_update_pre))
register = _hooks.add


def unregister() -> None:
    _hooks.remove()
    if bpy.app.timers.is_registered(_lift_when_done):
        bpy.app.timers.unregister(_lift_when_done)
        lift()
