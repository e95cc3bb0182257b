"""Opening the sample worlds."""

import bpy
from bpy.props import StringProperty
from bpy.types import Context, OperatorProperties, SpaceView3D

from ..gothrough_addon import api
from ..gothrough_addon.library.samples import look_from_camera
from .base import Edit


class GOTHROUGH_OT_load_sample(Edit):
    """Build a sample world in a new scene"""

    bl_idname = "gothrough.load_sample"
    bl_label = "Open Sample World"
    bl_options = {"UNDO"}

    name: StringProperty(name="Name", description="The world to open", default="three-corner-room")

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        found = (s.description for s in api.samples() if s.name == properties.name)
        return f"{next(found, '')}\nOpens in a new scene; yours is kept"

    def edit(self, context: Context) -> None:
        api.load_sample(self.name)
        if isinstance(context.space_data, SpaceView3D):
            look_from_camera(context.space_data)


register, unregister = bpy.utils.register_classes_factory((GOTHROUGH_OT_load_sample,))
