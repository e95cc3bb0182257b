"""Selecting portals, and taking the view to them."""

import bpy
from bpy.props import IntProperty
from bpy.types import Context, Object, Operator

from ...gothrough_addon.errors import UserError
from ...gothrough_addon.sync.cache import current_level
from ...gothrough_addon.viewport import visiting
from ..base import Outcome, active_portal


class _Visit(Operator):
    portal: IntProperty(
        description="The portal's session_uid, or 0 for the active one",
        options={"HIDDEN", "SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("This needs a 3D viewport")
        return getattr(context.space_data, "region_3d", None) is not None

    def visit(self, context: Context, portal: Object) -> Object:
        raise NotImplementedError

    def execute(self, context: Context) -> Outcome:
        portals = current_level().roles.portals
        portal = portals.get(self.portal) if self.portal else active_portal(context)
        try:
            if portal is None:
                raise UserError("Select a portal")
            reached = self.visit(context, portal)
        except UserError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        if context.mode == "OBJECT":
            visiting.select_only([reached])
        context.area.tag_redraw()
        return {"FINISHED"}


class GOTHROUGH_OT_look_at_portal(_Visit):
    """Select this portal, and put the view in front of it"""

    bl_idname = "gothrough.look_at_portal"
    bl_label = "Look at Portal"
    bl_options = {"UNDO"}

    def visit(self, context: Context, portal: Object) -> Object:
        visiting.look_at(context.space_data.region_3d, portal)
        return portal


class GOTHROUGH_OT_go_through_portal(_Visit):
    """Jump the view through this portal, and select the one that it comes out of"""

    bl_idname = "gothrough.go_through_portal"
    bl_label = "Go Through Portal"
    bl_options = {"UNDO"}

    def visit(self, context: Context, portal: Object) -> Object:
        return visiting.go_through(context.space_data.region_3d, portal)


register, unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_OT_look_at_portal, GOTHROUGH_OT_go_through_portal)
)
