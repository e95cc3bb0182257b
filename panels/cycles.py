"""Cycles and export."""

import bpy
from bpy.types import Context, Menu, UILayout

from ..gothrough_addon.output.cycles import session
from ..gothrough_addon.settings import properties
from .base import LayoutPanel
from .text import paragraph


class GOTHROUGH_PT_cycles(LayoutPanel):
    bl_label = "Portals in Cycles"
    bl_space_type = "PROPERTIES"
    bl_region_type = "WINDOW"
    # Just under the choice of engine, and not below all of Cycles' own panels.
    bl_parent_id = "RENDER_PT_context"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_header(self, context: Context) -> None:
        self.layout.prop(properties.scene_settings(context.scene).cycles, "enabled", text="")

    def fill(self, layout: UILayout, context: Context) -> None:
        scene, settings = context.scene, properties.scene_settings(context.scene)
        if session.is_exported():
            hint = "This is an exported file. Make changes in the original, and export it again."
            paragraph(layout, context, hint, "INFO")
            return
        fault = session.render_faults.latest or session.viewport_faults.latest
        if settings.cycles.enabled and fault:
            paragraph(layout, context, fault, "ERROR")
        elif settings.cycles.enabled and scene.render.engine != "CYCLES":
            paragraph(layout, context, "Choose Cycles as the Render Engine.", "INFO")

        column = layout.column()
        column.use_property_split, column.use_property_decorate = True, False
        camera = scene.camera if scene.camera and scene.camera.type == "CAMERA" else None
        own = camera is not None and properties.is_renderer(camera)
        column.prop(properties.renderer(camera) if camera and own else settings, "depth")
        column.prop(settings.cycles, "light_blur")
        layout.operator("gothrough.export", text="Export for Render Farm...", icon="EXPORT")


class GOTHROUGH_PT_camera_path(LayoutPanel):
    bl_label = "Portals"
    bl_space_type = "PROPERTIES"
    bl_region_type = "WINDOW"
    bl_context = "data"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return context.object is not None and context.object.type == "CAMERA"

    def fill(self, layout: UILayout, context: Context) -> None:
        assert context.object is not None
        layout.prop(properties.renderer(context.object), "goes_through")


def _export_entry(menu: Menu, _context: Context) -> None:
    menu.layout.operator("gothrough.export", text="Portals for Render Farm (.blend)")


_register_classes, _unregister_classes = bpy.utils.register_classes_factory(
    (GOTHROUGH_PT_cycles, GOTHROUGH_PT_camera_path)
)


def register() -> None:
    _register_classes()
    bpy.types.TOPBAR_MT_file_export.append(_export_entry)  # pyright: ignore[reportArgumentType]


def unregister() -> None:
    bpy.types.TOPBAR_MT_file_export.remove(_export_entry)  # pyright: ignore[reportArgumentType]
    _unregister_classes()
