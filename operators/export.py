"""File > Export."""

from pathlib import Path

import bpy
from bpy.props import StringProperty
from bpy.types import Context, Event
from bpy_extras.io_utils import ExportHelper

from ..gothrough_addon import api
from .base import Edit, Outcome


class GOTHROUGH_OT_export(Edit, ExportHelper):
    """Write a copy that any Blender or render farm renders with Cycles, with no add-on"""

    bl_idname = "gothrough.export"
    bl_label = "Export for Render Farm"
    bl_options = set()

    filename_ext = ".blend"
    filter_glob: StringProperty(default="*.blend", options={"HIDDEN"})

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("The scene has no camera")
        return context.scene.camera is not None or any(
            obj.type == "CAMERA" for obj in context.scene.objects
        )

    def invoke(self, context: Context, event: Event) -> Outcome:
        source = Path(bpy.data.filepath or "untitled.blend")
        self.filepath = str(source.with_stem(f"{source.stem}-farm"))
        return ExportHelper.invoke(self, context, event)

    def edit(self, context: Context) -> None:
        manager = context.window_manager
        manager.progress_begin(0.0, 100.0)
        try:
            warnings = api.export(
                self.filepath,
                progress=lambda done, count: manager.progress_update(100 * done / count),
            )
        finally:
            manager.progress_end()
        self.report({"INFO"}, f"Wrote {Path(self.filepath).name}")
        for warning in warnings:
            self.report({"WARNING"}, warning)


register, unregister = bpy.utils.register_classes_factory((GOTHROUGH_OT_export,))
