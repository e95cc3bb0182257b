"""Baking light, and what has changed since."""

import bpy
from bpy.types import Context, UILayout

from ..gothrough_addon.checks import stale_light
from ..gothrough_addon.output.lightmaps import BakeJob
from ..gothrough_addon.play.snapshots import is_playing
from ..gothrough_addon.settings import properties
from ..gothrough_addon.sync import baked_light, light_changes
from ..gothrough_addon.sync.cache import current_level
from .base import SidebarPanel
from .text import paragraph


class GOTHROUGH_PT_baked_light(SidebarPanel):
    bl_label = "Baked Light"
    bl_parent_id = "GOTHROUGH_PT_light"

    def fill(self, layout: UILayout, context: Context) -> None:
        settings, job = properties.scene_settings(context.scene).baked_light, BakeJob.running
        column = layout.column()
        column.use_property_split, column.use_property_decorate = True, False
        column.enabled = job is None
        column.prop(settings, "samples")
        column.prop(settings, "texel", text="Texel" if settings.texel else "Texel (Auto)")
        row = layout.row(align=True)
        row.scale_y = 1.3
        if job is not None:
            row.progress(factor=job.share, text=f"{job.stage}: {job.share:.0%}")
            row.operator("gothrough.stop_light_bake", text="", icon="CANCEL")
            paragraph(layout, context, "You can work meanwhile. Esc cancels.")
            return
        row.operator("gothrough.bake_light", icon="LIGHT_SUN")
        row.operator("gothrough.clear_light", text="", icon="X")
        if baked_light.holder(context.scene) is None:
            paragraph(
                layout, context, "Adds bounced light, glowing surfaces and the sky's shadows."
            )
        elif not is_playing():
            _state(layout, context)


def _state(layout: UILayout, context: Context) -> None:
    level = current_level()
    if (notice := stale_light.notice(level)) is None:
        paragraph(layout, context, "The baked light is up to date.", "CHECKMARK")
        return
    if light_changes.since_bake(level).changed:
        layout.operator("gothrough.select_changed_light", icon="RESTRICT_SELECT_OFF")
    paragraph(layout, context, f"{notice}.", "ERROR")


register, unregister = bpy.utils.register_classes_factory((GOTHROUGH_PT_baked_light,))
