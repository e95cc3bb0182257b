"""The clicks of the Place Portals tool."""

from dataclasses import replace

import bpy
from bpy.props import BoolProperty, EnumProperty
from bpy.types import Context, Event, Operator

from ...gothrough_addon.edit.placing import clicking
from ...gothrough_addon.errors import UserError
from ...gothrough_addon.library import assets
from ...gothrough_addon.sync.cache import current_level
from ...gothrough_addon.viewport.overlays import place_preview
from ..base import Outcome
from .options import NewPortal


class GOTHROUGH_OT_place(NewPortal, Operator):
    """Put a portal under the mouse, and link it to the one that is waiting"""

    bl_idname = "gothrough.place"
    bl_label = "Place Portal"
    bl_options = {"UNDO", "INTERNAL"}

    fit: BoolProperty(
        name="Fit",
        description="Fill a doorway, and on a wall go down to the floor. Ctrl+click does neither",
        default=True,
    )
    on_floors: EnumProperty(
        name="On Floors",
        description="What a click on a floor makes",
        items=(
            ("STAND", "Stand", "A door that stands on the floor"),
            ("LIE", "Lie Flat", "A hole in the floor"),
        ),
    )
    double_sided: BoolProperty(
        name="Double-Sided",
        description="Make two portals back to back. A wall is cut, and they stand in its middle",
    )
    cut: BoolProperty(name="Cut", description="Cut a hole that follows the portal in its wall")

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Needs a 3D viewport in Object Mode")
        return context.mode == "OBJECT" and context.region_data is not None

    def invoke(self, context: Context, event: Event) -> Outcome:
        options = place_preview.options_of(self)
        options = replace(options, fit=options.fit and not event.ctrl)
        found = place_preview.under((event.mouse_region_x, event.mouse_region_y), options)
        if found is None:
            self.report({"WARNING"}, "There is no wall, floor or doorway under the mouse")
            return {"CANCELLED"}
        try:
            done = clicking.click(current_level(), found, options)
        except UserError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        if context.space_data.local_view:
            context.view_layer.update()
            for obj in (done.portal, *done.portal.children_recursive):
                obj.local_view_set(context.space_data, True)
        assets.select([done.portal])
        if done.warning:
            self.report({"WARNING"}, done.warning)
        return {"FINISHED"}


class GOTHROUGH_OT_leave_unlinked(Operator):
    """Leave the portal that is waiting for a destination, and start a new pair"""

    bl_idname = "gothrough.leave_unlinked"
    bl_label = "Leave Unlinked"
    bl_options = {"UNDO", "INTERNAL"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("No portal is waiting for a destination")
        return clicking.waiting(current_level()) is not None

    def execute(self, context: Context) -> Outcome:
        assets.select([])
        return {"FINISHED"}


class GOTHROUGH_OT_take_place_tool(Operator):
    """Click a wall, a floor or a doorway, and then another, for a linked pair of portals"""

    bl_idname = "gothrough.take_place_tool"
    bl_label = "Place by Clicking"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Needs a 3D viewport in Object Mode")
        return context.mode == "OBJECT" and getattr(context.area, "type", None) == "VIEW_3D"

    def execute(self, context: Context) -> Outcome:
        bpy.ops.wm.tool_set_by_id(name=place_preview.TOOL)
        return {"FINISHED"}


register, unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_OT_place, GOTHROUGH_OT_leave_unlinked, GOTHROUGH_OT_take_place_tool)
)
