"""What the level sounds like."""

from typing import Any

import bpy
from bpy.types import Context, UILayout

from ..gothrough_addon.settings import sound_settings
from .base import SidebarPanel
from .text import paragraph


class GOTHROUGH_PT_sound(SidebarPanel):
    bl_label = "Sound"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 9

    def fill(self, layout: UILayout, context: Context) -> None:
        layout.operator("gothrough.add_speaker", icon="SPEAKER")
        row = layout.row()
        for name in ("footsteps", "impacts"):
            row.prop(sound_settings.of_scene(context.scene), name)
        if context.object is None or context.object.type != "SPEAKER":
            paragraph(layout, context, "Select a Speaker to choose what it plays.")
            return
        speaker: Any = context.object.data
        settings, column = sound_settings.of_speaker(speaker), layout.column()
        column.use_property_split, column.use_property_decorate = True, False
        column.prop(settings, "tone")
        if settings.tone == "FILE":
            column.template_ID(speaker, "sound", open="sound.open")
        column.prop(settings, "repeat")
        column.prop(speaker, "volume", slider=True)
        column.prop(speaker, "pitch")
        column.prop(speaker, "distance_reference", text="Full Within")


register, unregister = bpy.utils.register_classes_factory((GOTHROUGH_PT_sound,))
