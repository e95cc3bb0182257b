"""Showing and saving the level's map."""

from typing import Any

import bpy
from bpy.props import IntVectorProperty, StringProperty
from bpy.types import Context, Operator
from bpy_extras.io_utils import ExportHelper

from ...gothrough_addon import api
from ...gothrough_addon.checks.map import saving
from ...gothrough_addon.errors import UserError
from ...gothrough_addon.render.still import MAX_SIZE
from ..base import Outcome


class GOTHROUGH_OT_show_map(Operator):
    """Draw the level from above, with its portals and links, and show that in an Image Editor"""

    bl_idname = "gothrough.show_map"
    bl_label = "Show Map"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("This needs a window")
        return not bpy.app.background and context.area is not None

    def execute(self, context: Context) -> Outcome:
        try:
            image = saving.map_image()
        except UserError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        windows: Any = context.window_manager.windows
        editors = [(w, a) for w in windows for a in w.screen.areas if a.ui_type == "IMAGE_EDITOR"]
        if not editors:
            bpy.ops.wm.window_new()
            editors = [(windows[-1], windows[-1].screen.areas[0])]
            editors[0][1].ui_type = "IMAGE_EDITOR"
        window, area = min(editors, key=lambda pair: pair[1].spaces.active.image != image)
        area.spaces.active.image = image
        region = next(region for region in area.regions if region.type == "WINDOW")
        with context.temp_override(window=window, area=area, region=region):
            bpy.ops.image.view_all(fit_view=True)
        area.tag_redraw()
        return {"FINISHED"}


class GOTHROUGH_OT_save_map(Operator, ExportHelper):  # pyright: ignore[reportIncompatibleMethodOverride]
    """Save a picture of the level from above, with its portals and links"""

    bl_idname = "gothrough.save_map"
    bl_label = "Save Map"

    filename_ext = ".png"
    filter_glob: StringProperty(default="*.png", options={"HIDDEN"})
    size: IntVectorProperty(
        name="Size",
        description="The picture's width and height in pixels",
        size=2,
        subtype="XYZ",
        min=64,
        max=MAX_SIZE,
        default=saving.SIZE,
    )

    def execute(self, context: Context) -> Outcome:
        path = self.properties.filepath
        try:
            api.save_map(path, self.size[:])
        except UserError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        self.report({"INFO"}, f'Saved "{path}"')
        return {"FINISHED"}


register, unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_OT_show_map, GOTHROUGH_OT_save_map)
)
