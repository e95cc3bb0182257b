"""Adding a Speaker."""

import bpy
from bpy.props import EnumProperty
from bpy.types import Context
from mathutils import Matrix

from ..gothrough_addon import api
from ..gothrough_addon.settings.sound_settings import TONES
from .base import Edit


class GOTHROUGH_OT_add_speaker(Edit):
    """Add a Speaker with a built-in sound at the 3D cursor"""

    bl_idname = "gothrough.add_speaker"
    bl_label = "Add Speaker"

    tone: EnumProperty(name="Sound", description="What it plays", items=TONES[1:], default="BELL")

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Speakers are added in Object Mode")
        return context.mode == "OBJECT"

    def edit(self, context: Context) -> None:
        speaker = api.add_speaker(Matrix.Translation(context.scene.cursor.location), self.tone)
        for obj in context.selected_objects:
            obj.select_set(False)
        speaker.select_set(True)
        context.view_layer.objects.active = speaker


register, unregister = bpy.utils.register_classes_factory((GOTHROUGH_OT_add_speaker,))
