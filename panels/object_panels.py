"""GoThrough in the Properties editor."""

import bpy
from bpy.types import Context, Panel

from .object_settings import draw_object
from .sidebar import draw_problems, draw_scene


class PropertiesPanel(Panel):
    bl_space_type = "PROPERTIES"
    bl_region_type = "WINDOW"
    bl_label = "GoThrough"


class GOTHROUGH_PT_object_properties(PropertiesPanel):
    bl_context = "object"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return context.object is not None

    def draw(self, context: Context) -> None:
        draw_problems(self.layout, context, context.object)
        draw_object(self.layout, context, context.object)


class GOTHROUGH_PT_scene_properties(PropertiesPanel):
    bl_context = "scene"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        draw_scene(self.layout, context)


register, unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_PT_object_properties, GOTHROUGH_PT_scene_properties)
)
