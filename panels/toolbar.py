"""Tools in the 3D viewport's toolbar."""

import bpy
from bpy.types import WorkSpaceTool

from ..gothrough_addon.library.assets import THUMBNAILS
from ..gothrough_addon.viewport.overlays.measurement import active_tool


def icon(name: str) -> str:
    """Blender adds `.dat`, and takes a whole path in place of the name of one of its own."""
    return str(THUMBNAILS / f"tool-{name}")


class Tool(WorkSpaceTool):
    bl_idname: str
    bl_space_type = "VIEW_3D"
    bl_context_mode = "OBJECT"
    bl_cursor = "CROSSHAIR"


class Toolbar:
    """With no window there are no key maps, and removing a tool would print a warning."""

    def __init__(self, *tools: type[Tool], separator: bool = False) -> None:
        self._tools, self._separator = tools, separator

    def register(self) -> None:
        for tool in () if bpy.app.background else self._tools:
            bpy.utils.register_tool(tool, separator=self._separator and tool is self._tools[0])

    def unregister(self) -> None:
        if not bpy.app.background:
            for tool in reversed(self._tools):
                bpy.utils.unregister_tool(tool)
            # Changing tools crashes a Blender that is quitting, and there no timer runs.
            bpy.app.timers.register(self._put_away)

    def _put_away(self) -> None:
        """Blender leaves a removed tool in the user's hand, where clicks would then do nothing."""
        for window in bpy.context.window_manager.windows:
            if active_tool(window.workspace) in {tool.bl_idname for tool in self._tools}:
                with bpy.context.temp_override(window=window):
                    bpy.ops.wm.tool_set_by_id(name="builtin.select_box", space_type="VIEW_3D")
