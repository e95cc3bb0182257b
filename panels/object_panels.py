"""GoThrough in the Properties editor."""

import bpy
from bpy.types import Context, UILayout

from .base import LayoutPanel
from .object_settings import draw_object
from .sidebar import draw_problems, draw_scene


class PropertiesPanel(LayoutPanel):
    bl_space_type = "PROPERTIES"
    bl_region_type = "WINDOW"
    bl_label = "GoThrough"


class GOTHROUGH_PT_object_properties(PropertiesPanel):
    bl_context = "object"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return context.object is not None

    def fill(self, layout: UILayout, context: Context) -> None:
        assert context.object is not None
        draw_problems(layout, context, context.object)
        draw_object(layout, context, context.object)


class GOTHROUGH_PT_scene_properties(PropertiesPanel):
    bl_context = "scene"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: UILayout, context: Context) -> None:
        draw_scene(layout, context)


register, unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_PT_object_properties, GOTHROUGH_PT_scene_properties)
)
