"""Recordings and renders, in the sidebar and in the Render menu."""

from typing import Any

import bpy
from bpy.types import Context, Menu, UILayout, UIList

from ..gothrough_addon.library import samples
from ..gothrough_addon.settings import bake_settings
from .base import SidebarPanel
from .text import paragraph


class GOTHROUGH_UL_recordings(UIList):
    def draw_item(  # pyright: ignore[reportIncompatibleMethodOverride]
        self,
        context: Context,
        layout: UILayout,
        _data: Any,
        item: Any,
        _icon: int,
        _owner: Any,
        _name: str,
    ) -> None:
        keyed = bake_settings.keyframed(context.scene)
        icon = "KEYFRAME_HLT" if keyed and keyed.name == item.name else "BLANK1"
        start, end = item.span()
        is_trimmed = item.trim_start or item.trim_end
        row = layout.split(factor=0.55 if is_trimmed else 0.72)
        row.prop(item, "name", text="", emboss=False, icon=icon)
        row.label(text=f"{start:.1f}–{end:.1f} s" if is_trimmed else f"{end:.1f} s")


class GOTHROUGH_PT_baking(SidebarPanel):
    bl_label = "Record and Render"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: UILayout, context: Context) -> None:
        scene = context.scene
        settings = bake_settings.of(scene)
        row = layout.row(align=True)
        row.operator("gothrough.record", icon="REC")
        if samples.tour_of(scene) is not None:
            row.operator("gothrough.record_tour", icon="ADD")
        if settings.recordings:
            layout.template_list(
                "GOTHROUGH_UL_recordings", "", settings, "recordings", settings, "active", rows=2
            )
            row = layout.row(align=True)
            row.operator("gothrough.replay", icon="PLAY")
            row.operator("gothrough.trim_recording", text="Trim…")
            row.operator("gothrough.remove_recording", text="", icon="TRASH")
            layout.prop(settings, "smoothing")
        if settings.recordings or bake_settings.keyframed(scene):
            row = layout.row(align=True)
            row.operator("gothrough.keyframe", icon="KEY_HLT")
            row.operator("gothrough.clear_keyframes", text="", icon="X")

        layout.separator()
        layout.row().prop(settings, "engine", expand=True)
        row = layout.row(align=True)
        row.operator("gothrough.render_image", text="Image", icon="RENDER_STILL")
        row.operator("gothrough.render_animation", text="Animation", icon="RENDER_ANIMATION")
        layout.prop(scene.render, "filepath", text="")
        formats = scene.render.image_settings
        layout.prop(
            formats, "media_type" if hasattr(formats, "media_type") else "file_format", text=""
        )
        if settings.recordings and not bake_settings.keyframed(scene):
            paragraph(layout, context, "Make keyframes to render a recording.", "INFO")


def _entries(menu: Menu, _context: Context) -> None:
    menu.layout.separator()
    menu.layout.operator("gothrough.render_image", icon="RENDER_STILL")
    menu.layout.operator("gothrough.render_animation", icon="RENDER_ANIMATION")


_register, _unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_UL_recordings, GOTHROUGH_PT_baking)
)


def register() -> None:
    _register()
    bpy.types.TOPBAR_MT_render.append(_entries)  # pyright: ignore[reportArgumentType]


def unregister() -> None:
    bpy.types.TOPBAR_MT_render.remove(_entries)  # pyright: ignore[reportArgumentType]
    _unregister()
