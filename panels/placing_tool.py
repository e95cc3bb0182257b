"""The Place Portals tool, and our entries in the Object menu and in Edit Mode's menus."""

from typing import Any

import bpy
from bpy.types import Context, Menu, UILayout

from ..gothrough_addon.viewport.overlays import place_preview
from .toolbar import Tool, Toolbar, icon

_OBJECT_MENU = "VIEW3D_MT_object"
_MENUS = (
    "VIEW3D_MT_edit_mesh_faces",
    "VIEW3D_MT_edit_mesh_edges",
    "VIEW3D_MT_edit_mesh_context_menu",
)


class PlaceTool(Tool):
    bl_idname = place_preview.TOOL
    bl_label = "Place Portals"
    bl_description = "Click a wall, a floor or a doorway, and then another, for a linked pair"
    bl_icon = icon("place")
    bl_keymap = (
        (place_preview.OPERATOR, {"type": "LEFTMOUSE", "value": "PRESS"}, None),
        (place_preview.OPERATOR, {"type": "LEFTMOUSE", "value": "PRESS", "ctrl": True}, None),
        ("gothrough.leave_unlinked", {"type": "ESC", "value": "PRESS"}, None),
    )

    @staticmethod
    def draw_cursor(_context: Context, _tool: Any, xy: tuple[int, int]) -> None:
        place_preview.draw(xy)

    @staticmethod
    def draw_settings(context: Context, layout: UILayout, tool: Any) -> None:
        settings = tool.operator_properties(place_preview.OPERATOR)
        in_header = context.region.type == "TOOL_HEADER"
        layout.row(align=True).prop(settings, "outline", expand=True, icon_only=in_header)
        size = layout.row(align=True) if in_header else layout.column(align=True)
        size.ui_units_x = 12.0 if in_header else 0.0
        size.prop(settings, "width")
        size.prop(settings, "height")
        floors = layout.row()
        floors.ui_units_x = 4.0 if in_header else 0.0
        floors.prop(settings, "on_floors", text="" if in_header else "On Floors")
        for name in ("fit", "double_sided", "cut", "use_rim"):
            layout.prop(settings, name)
        colour = layout.row()
        colour.ui_units_x, colour.active = 2.0 if in_header else 0.0, settings.use_rim
        colour.prop(settings, "rim_color", text="" if in_header else "Rim Colour")


def _entry(menu: Menu, _context: Context) -> None:
    menu.layout.separator()
    menu.layout.operator("gothrough.portal_from_selection")


def _room_entry(menu: Menu, _context: Context) -> None:
    menu.layout.separator()
    menu.layout.operator("gothrough.duplicate_room")


_tools = Toolbar(PlaceTool)


def register() -> None:
    _tools.register()
    getattr(bpy.types, _OBJECT_MENU).append(_room_entry)
    for name in _MENUS:
        getattr(bpy.types, name).append(_entry)


def unregister() -> None:
    for name in _MENUS:
        getattr(bpy.types, name).remove(_entry)
    getattr(bpy.types, _OBJECT_MENU).remove(_room_entry)
    _tools.unregister()
