"""Making travellers and renderers of the user's own objects."""

import bpy
from bpy.props import EnumProperty
from bpy.types import Context

from ..gothrough_addon import api
from ..gothrough_addon.scene.traveller_settings import TRAVELLER_KINDS
from .base import Edit, active, active_portal


class GOTHROUGH_OT_make_traveller(Edit):
    """Let this object, with its children, go through portals"""

    bl_idname = "gothrough.make_traveller"
    bl_label = "Make Traveller"

    kind: EnumProperty(
        name="Kind", description="What moves it", items=TRAVELLER_KINDS, default="PROP"
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select an object that is not a portal")
        return context.object is not None and active_portal(context) is None

    def edit(self, context: Context) -> None:
        api.make_traveller(active(context), self.kind)


class GOTHROUGH_OT_make_renderer(Edit):
    """Give this camera its own portal settings"""

    bl_idname = "gothrough.make_renderer"
    bl_label = "Make PortalRenderer"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a camera")
        return context.object is not None and context.object.type == "CAMERA"

    def edit(self, context: Context) -> None:
        api.make_renderer(active(context))


register, unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_OT_make_traveller, GOTHROUGH_OT_make_renderer)
)
