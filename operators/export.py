"""File > Export."""

from pathlib import Path

import bpy
from bpy.props import StringProperty
from bpy.types import Context, Event, Operator
from bpy_extras.io_utils import ExportHelper

from ..gothrough_addon import api
from ..gothrough_addon.errors import UserError
from .base import Outcome


class GOTHROUGH_OT_export(Operator, ExportHelper):
    """Write a copy that any Blender or render farm renders with Cycles, with no add-on"""

    bl_idname = "gothrough.export"
    bl_label = "Export for Render Farm"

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

    def execute(self, context: Context) -> Outcome:
        manager = context.window_manager
        manager.progress_begin(0.0, 100.0)
        try:
            warnings = api.export(
                self.filepath,
                progress=lambda done, count: manager.progress_update(100 * done / count),
            )
        except (UserError, OSError) as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        finally:
            manager.progress_end()
        self.report({"INFO"}, f"Wrote {Path(self.filepath).name}")
        for warning in warnings:
            self.report({"WARNING"}, warning)
        return {"FINISHED"}


register, unregister = bpy.utils.register_classes_factory((GOTHROUGH_OT_export,))
