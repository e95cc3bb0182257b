"""The Measure and Path tools in the toolbar, and their panel in the sidebar."""

from typing import Any

import bpy
from bpy.types import Context, UILayout

from ..gothrough_addon.viewport.overlays.measurement import (
    TOOLS,
    TOOLTIPS,
    active_tool,
    measurements,
)
from .base import SidebarPanel
from .text import paragraph
from .toolbar import Tool, Toolbar, icon


def _keymap(question: str) -> Any:
    click = {"type": "LEFTMOUSE", "value": "PRESS"}
    return (
        ("gothrough.pick_point", click, {"properties": [("question", question)]}),
        ("gothrough.clear_answer", {"type": "ESC", "value": "PRESS"}, None),
    )


class MeasureTool(Tool):
    bl_idname = TOOLS["MEASURE"]
    bl_label = "Measure Through Portals"
    bl_description = TOOLTIPS["MEASURE"]
    bl_icon = icon("measure")
    bl_keymap = _keymap("MEASURE")


class PathTool(Tool):
    bl_idname = TOOLS["PATH"]
    bl_label = "Path Through Portals"
    bl_description = TOOLTIPS["PATH"]
    bl_icon = icon("path")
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
        if active in TOOLS.values() and measurements.annotation is None:
            paragraph(layout, context, "Click the start in the viewport.", "INFO")
        for line in measurements.lines():
            paragraph(layout, context, line)


_tools = Toolbar(MeasureTool, PathTool, separator=True)


def register() -> None:
    bpy.utils.register_class(GOTHROUGH_PT_questions)
    _tools.register()


def unregister() -> None:
    _tools.unregister()
    bpy.utils.unregister_class(GOTHROUGH_PT_questions)
