"""The modal operators that are running."""

from collections.abc import Iterator

import bpy
from bpy.types import Operator, Window


def running(*windows: Window) -> Iterator[Operator]:
    """Blender lists None for one whose class has just been unregistered; those are left out."""
    return (one for window in windows for one in window.modal_operators if one is not None)


def is_dragging() -> bool:
    """Whether the user is moving something, by itself or as the last step of a macro (Shift+D)."""
    operators = running(*bpy.context.window_manager.windows)
    return any(one.macros or one.bl_idname.startswith("TRANSFORM_OT") for one in operators)
