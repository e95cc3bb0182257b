"""The Measure and Path tools in the toolbar, and their panel in the sidebar."""

from typing import Any

import bpy
from bpy.types import Context, UILayout, WorkSpaceTool

from ..gothrough_addon.render.annotations import TOOLS, TOOLTIPS, active_tool, board
from .base import SidebarPanel
from .text import paragraph


def _keymap(question: str) -> Any:
    click = {"type": "LEFTMOUSE", "value": "PRESS"}
    return (
        ("gothrough.pick_point", click, {"properties": [("question", question)]}),
        ("gothrough.clear_answer", {"type": "ESC", "value": "PRESS"}, None),
    )


class _Tool(WorkSpaceTool):
    bl_space_type = "VIEW_3D"
    bl_context_mode = "OBJECT"
    bl_cursor = "CROSSHAIR"


class MeasureTool(_Tool):
    bl_idname = TOOLS["MEASURE"]
    bl_label = "Measure Through Portals"
    bl_description = TOOLTIPS["MEASURE"]
    bl_icon = "ops.gpencil.primitive_line"
    bl_keymap = _keymap("MEASURE")


class PathTool(_Tool):
    bl_idname = TOOLS["PATH"]
    bl_label = "Path Through Portals"
    bl_description = TOOLTIPS["PATH"]
    bl_icon = "ops.gpencil.primitive_polyline"
    bl_keymap = _keymap("PATH")


class GOTHROUGH_PT_questions(SidebarPanel):
    bl_label = "Measure and Path"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: UILayout, context: Context) -> None:
        active = active_tool(context.workspace)
        row = layout.row(align=True)
        for question, tool in TOOLS.items():
            button = row.operator("gothrough.ask", text=question.title(), depress=active == tool)
            button.question = question
        row.operator("gothrough.clear_answer", text="", icon="X")
        if active in TOOLS.values() and board.annotation is None:
            paragraph(layout, context, "Click the start in the viewport.", "INFO")
        for line in board.lines():
            paragraph(layout, context, line)


def _put_tools_away() -> None:
    """Blender leaves a removed tool in the user's hand, where clicks would then do nothing."""
    for window in bpy.context.window_manager.windows:
        if active_tool(window.workspace) in TOOLS.values():
            with bpy.context.temp_override(window=window):
                bpy.ops.wm.tool_set_by_id(name="builtin.select_box", space_type="VIEW_3D")


def register() -> None:
    bpy.utils.register_class(GOTHROUGH_PT_questions)
    # With no window there are no key maps, and removing a tool would print a warning.
    if not bpy.app.background:
        bpy.utils.register_tool(MeasureTool, separator=True)
        bpy.utils.register_tool(PathTool)


def unregister() -> None:
    if not bpy.app.background:
        bpy.utils.unregister_tool(PathTool)
        bpy.utils.unregister_tool(MeasureTool)
        # Changing tools crashes a Blender that is quitting, and there no timer runs.
        bpy.app.timers.register(_put_tools_away)
    bpy.utils.unregister_class(GOTHROUGH_PT_questions)
