"""What the list and the report show. It is the window's business, so no file or undo holds it."""

import sys
from typing import Any

import bpy
from bpy.props import IntProperty, PointerProperty, StringProperty
from bpy.types import Context, PropertyGroup, WindowManager

from ..gothrough_addon.viewport.visiting import select_only

# As in `scene/properties.py`: Blender 4.2 keeps the callbacks, and would crash at exit without it.
_THIS_MODULE = sys.modules[__name__]


def _active_row(_self: PropertyGroup) -> int:
    active = bpy.context.view_layer.objects.active
    return next((n for n, obj in enumerate(bpy.context.scene.objects) if obj == active), -1)


def _choose_row(_self: PropertyGroup, row: int) -> None:
    objects = bpy.context.scene.objects
    if bpy.context.mode == "OBJECT" and 0 <= row < len(objects):
        select_only([objects[row]])


class OverviewState(PropertyGroup):
    search: StringProperty(
        name="Search",
        description="List only the portals with these words in their name, destination or sector",
        options={"TEXTEDIT_UPDATE"},
    )
    row: IntProperty(
        name="Portal",
        description="Click to select the portal, or twice to rename it",
        get=_active_row,
        set=_choose_row,
    )
    page: IntProperty(name="Page", description="Which of the problems to show", min=1, default=1)


def state(context: Context) -> Any:
    return getattr(context.window_manager, "gothrough_overview")  # noqa: B009


def register() -> None:
    bpy.utils.register_class(OverviewState)
    setattr(WindowManager, "gothrough_overview", PointerProperty(type=OverviewState))  # noqa: B010


def unregister() -> None:
    delattr(WindowManager, "gothrough_overview")
    bpy.utils.unregister_class(OverviewState)
