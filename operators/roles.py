"""Making travellers and renderers of the user's own objects."""

import bpy
from bpy.props import EnumProperty
from bpy.types import Context

from ..gothrough_addon import api
from ..gothrough_addon.edit import build
from ..gothrough_addon.settings.traveller_settings import TRAVELLER_KINDS
from ..gothrough_addon.sync import bodies
from ..gothrough_addon.sync.cache import current_level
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
        if self.kind == "PLAYER":
            build.play_as(active(context))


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


class GOTHROUGH_OT_make_eye(Edit):
    """Move this camera to the player's eyes and parent it there, so that Play looks through it"""

    bl_idname = "gothrough.make_eye"
    bl_label = "Make Player's Eye"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a camera, in a scene that has a player")
        is_camera = context.object is not None and context.object.type == "CAMERA"
        return is_camera and bodies.choose_player(current_level()) is not None

    def edit(self, context: Context) -> None:
        player = bodies.choose_player(current_level())
        assert player is not None
        api.make_eye(active(context), player)


register, unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_OT_make_traveller, GOTHROUGH_OT_make_renderer, GOTHROUGH_OT_make_eye)
)
