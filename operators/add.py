"""Adding GoThrough's objects."""

import bpy
from bpy.props import EnumProperty, FloatVectorProperty
from bpy.types import Context, OperatorProperties
from mathutils import Euler, Matrix

from ..gothrough_addon.library import assets
from .base import Edit


class GOTHROUGH_OT_add(Edit):
    """Add a GoThrough object at the 3D cursor"""

    bl_idname = "gothrough.add"
    bl_label = "Add GoThrough Object"

    kind: EnumProperty(
        name="Kind",
        description="What to add",
        items=[(key, kind.label, kind.description) for key, kind in assets.KINDS.items()],
    )
    location: FloatVectorProperty(
        name="Location", description="Where it stands", subtype="TRANSLATION", options={"SKIP_SAVE"}
    )
    rotation: FloatVectorProperty(
        name="Rotation", description="How it is turned", subtype="EULER", options={"SKIP_SAVE"}
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Switch to Object Mode")
        return context.mode == "OBJECT"

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        return assets.KINDS[properties.kind].description

    def edit(self, context: Context) -> None:
        if not self.properties.is_property_set("location"):
            self.location = context.scene.cursor.location
        assets.add(self.kind, Matrix.LocRotScale(self.location, Euler(self.rotation), None))


register, unregister = bpy.utils.register_classes_factory((GOTHROUGH_OT_add,))
