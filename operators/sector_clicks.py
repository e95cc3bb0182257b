"""Making Blender's clicks and boxes select only in the sector that a viewport shows."""

from typing import Any

import bpy
from bpy.types import Context, Event, Operator

from ..gothrough_addon.play.snapshots import current_snapshot
from ..gothrough_addon.viewport import click_mask
from .base import Outcome

_MOUSE = (("LEFTMOUSE", "ANY"), ("RIGHTMOUSE", "ANY"))
#: A tool's own key map comes before the viewport's.
_KEYS = {
    "3D View": (*_MOUSE, ("B", "PRESS")),
    **{
        f"3D View Tool: {tool}{fallback}": _MOUSE
        for tool in ("Tweak", "Select Box")
        for fallback in ("", " (fallback)")
    },
}

_items: list[tuple[Any, Any]] = []


class GOTHROUGH_OT_mask_sectors(Operator):
    """Keep the click that follows from selecting in the sectors that this viewport hides"""

    bl_idname = "gothrough.mask_sectors"
    bl_label = "Select in the Shown Sector"
    bl_options = {"INTERNAL"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Click in a 3D viewport, in Object Mode")
        return context.region_data is not None and context.mode == "OBJECT"

    def invoke(self, context: Context, event: Event) -> Outcome:
        if unseen := click_mask.unseen(current_snapshot()):
            click_mask.apply(unseen)
        return {"PASS_THROUGH"}


def register() -> None:
    bpy.utils.register_class(GOTHROUGH_OT_mask_sectors)
    click_mask.register()
    config: Any = bpy.context.window_manager.keyconfigs.addon
    for name, keys in _KEYS.items() if config and not bpy.app.background else ():
        keymap = config.keymaps.new(name, space_type="VIEW_3D")
        for key, value in keys:
            item = keymap.keymap_items.new(
                GOTHROUGH_OT_mask_sectors.bl_idname, key, value, any=True
            )
            _items.append((keymap, item))


def unregister() -> None:
    while _items:
        keymap, item = _items.pop()
        keymap.keymap_items.remove(item)
    click_mask.unregister()
    bpy.utils.unregister_class(GOTHROUGH_OT_mask_sectors)
