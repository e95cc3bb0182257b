"""Starting, resuming and withdrawing participants."""

from copy import deepcopy
from pathlib import Path
from typing import Any

import bpy
from bpy.props import StringProperty
from bpy.types import Context, Event, WindowManager

from ...gothrough_addon import files
from ...gothrough_addon.errors import UserError
from ...gothrough_addon.settings import preferences
from ...gothrough_addon.study import protocol, record, results_folder
from ...gothrough_addon.study.designer.session import designer
from ...gothrough_addon.study.experiment import Experiment
from ...gothrough_addon.study.result import LONGEST_ID
from ...gothrough_addon.study.runner.experiment_run import ExperimentRunner
from ...gothrough_addon.study.runner.run import StudyRunner, withdraw
from ...gothrough_addon.study.runner.state import Runner, study_state
from ..base import Outcome
from . import watching
from .base import BetweenRuns

#: The id that the researcher has typed. Starting closes the file, and may then be refused.
_next_id = [""]


def _begin(resumed: Any, typed: str = "") -> Runner:
    if designer.is_changed:
        raise UserError("The designer has changes that are not saved; save or close it first")
    study_state.forget()
    study, folder, chosen = study_state.study(), study_state.folder, preferences.stored()
    assert folder is not None
    if resumed is not None and not resumed.follows(study):
        raise UserError(f'{resumed.code} began with other steps than "{study.title}" has')
    # A path that is relative to the open file would mean nothing once that is closed.
    for name in ("study_file", "study_folder"):
        setattr(chosen, name, bpy.path.abspath(getattr(chosen, name)))
    # Blender would save these when it quits, which is too late for resuming after a crash.
    if bpy.context.preferences.use_preferences_save and not bpy.app.use_userpref_skip_save_on_exit:
        bpy.ops.wm.save_userpref()
    if isinstance(study, Experiment):
        participant = results_folder.next_participant(study, study_state.begun(), typed)
        run = ExperimentRunner(study, folder, participant, resumed)
    else:
        run = StudyRunner(study, folder, resumed)
    watching.begin(run)
    return run


class GOTHROUGH_OT_study_start(BetweenRuns):
    """Close the open file, and show the next participant the consent text"""

    bl_idname, bl_label = "gothrough.study_start", "Start a Participant"

    def invoke(self, context: Context, event: Event) -> Outcome:
        return self.confirm_new_file(context, event)

    def edit(self, context: Context) -> None:
        for warning in _begin(None, _next_id[0]).warnings:
            self.report({"WARNING"}, warning)
        _next_id[0] = ""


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


_register, _unregister = bpy.utils.register_classes_factory(
    (
        GOTHROUGH_OT_study_start,
        GOTHROUGH_OT_study_resume,
        GOTHROUGH_OT_study_delete,
        GOTHROUGH_OT_study_copy,
    )
)


def _set_next_id(_self: WindowManager, text: str) -> None:
    _next_id[0] = text


def register() -> None:
    _register()
    WindowManager.gothrough_study_participant = StringProperty(  # pyright: ignore
        name="Participant",
        description="The id, which gives the order of conditions. Leave it for the next number",
        maxlen=LONGEST_ID,
        get=lambda _self: _next_id[0],
        set=_set_next_id,
    )


def unregister() -> None:
    del WindowManager.gothrough_study_participant  # pyright: ignore[reportAttributeAccessIssue]
    _unregister()
