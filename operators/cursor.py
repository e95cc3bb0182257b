"""Giving the mouse back when the add-on is disabled in the middle of Play or a drag.

Blender drops a running operator whose class is unregistered, but keeps its grab of the cursor.
Only the end of a modal operator lets go, so one stays behind until the window's next event.
"""

import bpy
from bpy.types import Context, Event, Operator, Window

from ..gothrough_addon.blender import modal
from .base import Outcome


class GOTHROUGH_OT_release_cursor(Operator):
    """Let the mouse leave the viewport again"""

    bl_idname = "gothrough.release_cursor"
    bl_label = "Release Cursor"
    bl_options = {"INTERNAL"}

    def invoke(self, context: Context, event: Event) -> Outcome:
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> Outcome:
        return {"CANCELLED", "PASS_THROUGH"}


def _busy_windows(prefix: str) -> list[Window]:
    # `bpy.data` is shut while a failed registration is undone.
    manager = bpy.context.window_manager
    return [
        window
        for window in (manager.windows if manager else ())
        if any(one.bl_idname.startswith(prefix) for one in modal.running(window))
    ]


def _leave() -> float | None:
    if _busy_windows(GOTHROUGH_OT_release_cursor.__name__):
        return 0.1
    bpy.utils.unregister_class(GOTHROUGH_OT_release_cursor)
    return None


def register() -> None:
    """There is nothing to add until it is needed."""


def unregister() -> None:
    windows = _busy_windows("GOTHROUGH_OT_")
    if windows and not bpy.app.timers.is_registered(_leave):
        bpy.utils.register_class(GOTHROUGH_OT_release_cursor)
        bpy.app.timers.register(_leave, persistent=True)
    for window in windows:
        with bpy.context.temp_override(window=window):
            bpy.ops.gothrough.release_cursor("INVOKE_DEFAULT")  # pyright: ignore[reportAttributeAccessIssue]
