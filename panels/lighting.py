"""The scene's light settings."""

import bpy
from bpy.types import Context, UILayout

from ..gothrough_addon.render.native.blender_view import BlenderView
from ..gothrough_addon.settings import properties
from .base import SidebarPanel
from .text import paragraph


class GOTHROUGH_PT_light(SidebarPanel):
    bl_label = "Light"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: UILayout, context: Context) -> None:
        settings = properties.scene_settings(context.scene).light
        layout.prop(settings, "in_viewport")
        assert context.screen is not None
        assert context.area is not None
        if settings.in_viewport and not BlenderView.of(context.screen, context.area).has_fast_look:
            hint = "It needs Solid shading, with no X-ray, local view or backface culling."
            paragraph(layout, context, hint, "INFO")

        column = layout.column()
        column.use_property_split, column.use_property_decorate = True, False
        column.prop(settings, "depth", text="Depth")
        column.prop(settings, "shadow_size", text="Shadows")
        column.prop(settings, "edge_lines")
        hint = "Light passes through portals only in the Fast look, from lamps that cast shadows."
        paragraph(layout, context, hint)


register, unregister = bpy.utils.register_classes_factory((GOTHROUGH_PT_light,))
