"""Starting, resuming and withdrawing participants."""

from copy import deepcopy
from pathlib import Path

import bpy
from bpy.props import StringProperty
from bpy.types import Context, Event

from ...gothrough_addon import files
from ...gothrough_addon.errors import UserError
from ...gothrough_addon.settings import preferences
from ...gothrough_addon.study import protocol, record
from ...gothrough_addon.study.runner.run import StudyRunner, withdraw
from ...gothrough_addon.study.runner.state import study_state
from ..base import Outcome
from . import watching
from .base import BetweenRuns


def _begin(resumed: record.Record | None) -> StudyRunner:
    study, folder, chosen = study_state.study(), study_state.folder, preferences.stored()
    assert folder is not None
    # A path that is relative to the open file would mean nothing once that is closed.
    for name in ("study_file", "study_folder"):
        setattr(chosen, name, bpy.path.abspath(getattr(chosen, name)))
    # Blender would save these when it quits, which is too late for resuming after a crash.
    if bpy.context.preferences.use_preferences_save and not bpy.app.use_userpref_skip_save_on_exit:
        bpy.ops.wm.save_userpref()
    run = StudyRunner(study, folder, resumed)
    watching.begin(run)
    return run


class GOTHROUGH_OT_study_start(BetweenRuns):
    """Close the open file, and show the next participant the consent text"""

    bl_idname, bl_label = "gothrough.study_start", "Start a Participant"

    def invoke(self, context: Context, event: Event) -> Outcome:
        return self.confirm_new_file(context, event)

    def edit(self, context: Context) -> None:
        for warning in _begin(None).warnings:
            self.report({"WARNING"}, warning)


class GOTHROUGH_OT_study_resume(BetweenRuns):
    """Close the open file, and go on where this participant stopped, in their scene"""

    bl_idname, bl_label = "gothrough.study_resume", "Resume"

    code: StringProperty(name="Code", description="The participant's code")

    def invoke(self, context: Context, event: Event) -> Outcome:
        return self.confirm_new_file(context, event)

    def edit(self, context: Context) -> None:
        code = record.checked_code(self.code)
        found = next((one for one in study_state.unfinished() if one.code == code), None)
        if found is None:
            raise UserError(f"The results folder has no unfinished run of {code}")
        _begin(deepcopy(found))


class GOTHROUGH_OT_study_delete(BetweenRuns):
    """Delete the data of a participant who withdraws afterwards, by their code"""

    bl_idname, bl_label = "gothrough.study_delete", "Withdraw a Participant"

    code: StringProperty(name="Code", description="The participant's code", options={"SKIP_SAVE"})

    def invoke(self, context: Context, event: Event) -> Outcome:
        return context.window_manager.invoke_props_dialog(self, confirm_text="Delete Their Data")

    def edit(self, context: Context) -> None:
        assert study_state.folder is not None
        code = record.checked_code(self.code)
        if not withdraw(study_state.folder, code):
            raise UserError(f"The results folder has no file of {code}")
        study_state.results = None
        self.report({"INFO"}, f"{code} is deleted. Delete any copies, and make reports again")


class GOTHROUGH_OT_study_copy(BetweenRuns):
    """Save a copy of the built-in study to edit, and make it the chosen one"""

    bl_idname, bl_label, needs_folder = "gothrough.study_copy", "Copy the Built-in Study", False

    filepath: StringProperty(
        subtype="FILE_PATH", default="study.toml", description="Where to save the copy"
    )
    filter_glob: StringProperty(default="*.toml", options={"HIDDEN"})

    def invoke(self, context: Context, event: Event) -> Outcome:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def edit(self, context: Context) -> None:
        path = Path(bpy.path.ensure_ext(bpy.path.abspath(self.filepath), ".toml"))
        if path.exists():
            raise UserError(f'"{path}" already exists; choose another name')
        files.write(path, protocol.BUILT_IN.read_text(encoding="utf-8"))
        preferences.stored().study_file = str(path)


register, unregister = bpy.utils.register_classes_factory(
    (
        GOTHROUGH_OT_study_start,
        GOTHROUGH_OT_study_resume,
        GOTHROUGH_OT_study_delete,
        GOTHROUGH_OT_study_copy,
    )
)
