"""Publishing the chosen study as a web page."""

from pathlib import Path

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy.types import Context, Event

from ...gothrough_addon.errors import UserError
from ...gothrough_addon.output.web.publishing import SUFFIXES
from ...gothrough_addon.study import protocol
from ...gothrough_addon.study.designer.session import designer
from ...gothrough_addon.study.publishing import publish_study
from ...gothrough_addon.study.runner import workspace
from ...gothrough_addon.study.runner.state import study_state
from ..base import Outcome
from .base import BetweenRuns


class GOTHROUGH_OT_study_publish(BetweenRuns):
    """Write the study and its levels as one web page, for participants who are elsewhere"""

    bl_idname, bl_label, needs_folder = "gothrough.study_publish", "Publish Study", False

    filepath: StringProperty(
        subtype="FILE_PATH", default="study.html", description="A .html file, or a .zip of one"
    )
    filter_glob: StringProperty(default="*.html;*.zip", options={"HIDDEN"})
    check_existing: BoolProperty(default=True, options={"HIDDEN"})

    def invoke(self, context: Context, event: Event) -> Outcome:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def edit(self, context: Context) -> None:
        if designer.is_changed:
            raise UserError("The designer has changes that are not saved; save or close it first")
        # With no window, Blender calls every file changed.
        if bpy.data.is_dirty and not bpy.app.background:
            raise UserError("Publishing opens each level in turn, so save the open file first")
        output, was_open = Path(bpy.path.abspath(self.filepath)).absolute(), bpy.data.filepath
        if output.suffix.lower() not in SUFFIXES:
            output = output.with_name(f"{output.name}.html")
        try:
            warnings = publish_study(study_state.file or protocol.BUILT_IN, output)
        finally:
            with workspace.in_window():
                if was_open and bpy.data.filepath != was_open:
                    bpy.ops.wm.open_mainfile(filepath=was_open, load_ui=False)
        self.report({"INFO"}, f"Wrote {output.name}")
        for warning in warnings:
            self.report({"WARNING"}, warning)


register, unregister = bpy.utils.register_classes_factory((GOTHROUGH_OT_study_publish,))
