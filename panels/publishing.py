"""Publish, in the sidebar and under File > Export."""

import bpy
from bpy.types import Context, Menu, UILayout

from .base import SidebarPanel
from .text import paragraph


class GOTHROUGH_PT_publishing(SidebarPanel):
    bl_label = "Publish"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: UILayout, context: Context) -> None:
        layout.operator("gothrough.publish", text="Publish...", icon="URL")
        paragraph(layout, context, "One web page, which needs neither Blender nor a network.")
        layout.operator("gothrough.export_gltf", text="Export as glTF...", icon="EXPORT")


def _entries(menu: Menu, _context: Context) -> None:
    menu.layout.operator("gothrough.publish", text="GoThrough Web Page (.html)")
    menu.layout.operator("gothrough.export_gltf", text="GoThrough Level (.glb)")


def register() -> None:
    bpy.utils.register_class(GOTHROUGH_PT_publishing)
    bpy.types.TOPBAR_MT_file_export.append(_entries)  # pyright: ignore[reportArgumentType]


def unregister() -> None:
    bpy.types.TOPBAR_MT_file_export.remove(_entries)  # pyright: ignore[reportArgumentType]
    bpy.utils.unregister_class(GOTHROUGH_PT_publishing)
