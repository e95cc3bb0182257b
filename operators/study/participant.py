"""The participant's buttons."""

import bpy
from bpy.props import IntProperty, StringProperty
from bpy.types import Context, Event, OperatorProperties, WindowManager

from ...gothrough_addon.errors import UserError
from ...gothrough_addon.study.runner import workspace
from ...gothrough_addon.study.runner.experiment_run import ExperimentRunner
from ...gothrough_addon.study.runner.run import LONGEST_COMMENT, StudyRunner
from ...gothrough_addon.study.runner.state import Runner, study_state
from ...gothrough_addon.study.scoring import sus
from ..base import Outcome
from . import watching
from .base import Step


class OnPage(Step):
    pages: tuple[str, ...] = ()

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("The study is not at this step")
        return study_state.run is not None and study_state.run.page in cls.pages

    def act(self, run: Runner) -> None:
        raise NotImplementedError

    def edit(self, context: Context) -> None:
        assert study_state.run is not None
        self.act(study_state.run)


class GOTHROUGH_OT_study_agree(OnPage):
    """Take part. From now on the study records what its text says"""

    bl_idname, bl_label, pages = "gothrough.study_agree", "I Agree", ("CONSENT",)

    def act(self, run: Runner) -> None:
        run.agree()


class GOTHROUGH_OT_study_decline(OnPage):
    """Do not take part. Nothing has been recorded"""

    bl_idname, bl_label, pages = "gothrough.study_decline", "No, Thanks", ("CONSENT",)

    def act(self, run: Runner) -> None:
        watching.end()


class GOTHROUGH_OT_study_group(OnPage):
    """This describes me best"""

    bl_idname, bl_label, pages = "gothrough.study_group", "Choose Group", ("GROUP",)

    index: IntProperty(name="Group", options={"HIDDEN"})

    def act(self, run: Runner) -> None:
        assert isinstance(run, StudyRunner)
        run.choose_group(self.index)


class GOTHROUGH_OT_study_continue(OnPage):
    """Go on to the next step"""

    bl_idname, bl_label = "gothrough.study_continue", "Continue"
    pages = ("TASK", "INSTRUCTIONS", "ITEM")

    def act(self, run: Runner) -> None:
        run.carry_on()


class MayOpenLevel(OnPage):
    pages = ("TASK",)

    def invoke(self, context: Context, event: Event) -> Outcome:
        # A file that has a name is somebody's own work, and not the study's scratch.
        if (
            bpy.data.filepath
            and study_state.run
            and study_state.run.lacks_level
            and (workspace.scene() is None or isinstance(study_state.run, ExperimentRunner))
        ):
            return self.confirm_new_file(context, event)
        return self.execute(context)


class GOTHROUGH_OT_study_level(MayOpenLevel):
    """Show the study's scene, as you last had it"""

    bl_idname, bl_label = "gothrough.study_level", "Open the Level"

    def act(self, run: Runner) -> None:
        run.open_level()


class GOTHROUGH_OT_study_skip(MayOpenLevel):
    """Give up this task, and go on to the next"""

    bl_idname, bl_label = "gothrough.study_skip", "Skip"

    def act(self, run: Runner) -> None:
        run.skip()


class GOTHROUGH_OT_study_help(OnPage):
    """Show a hint for this task. Each request is counted"""

    bl_idname, bl_label, pages = "gothrough.study_help", "Help", ("TASK",)

    def act(self, run: Runner) -> None:
        run.ask_for_help()


class GOTHROUGH_OT_study_answer(OnPage):
    """Answer this statement, and go on to the next"""

    bl_idname, bl_label, pages = "gothrough.study_answer", "Answer", ("STATEMENT",)

    value: IntProperty(name="Answer", min=1, max=len(sus.CHOICES), default=3, options={"HIDDEN"})

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        return f'Answer "{sus.CHOICES[properties.value - 1]}", and go on'

    def act(self, run: Runner) -> None:
        assert isinstance(run, StudyRunner)
        run.answer(self.value)


class GOTHROUGH_OT_study_choose(OnPage):
    """Give this answer, and go on"""

    bl_idname, bl_label, pages = "gothrough.study_choose", "Answer", ("ITEM",)

    index: IntProperty(name="Answer", options={"HIDDEN"})

    def act(self, run: Runner) -> None:
        assert isinstance(run, ExperimentRunner)
        run.choose(self.index)


class GOTHROUGH_OT_study_back(OnPage):
    """Return to the question before, to change your answer"""

    bl_idname, bl_label, pages = "gothrough.study_back", "Back", ("STATEMENT", "COMMENT", "ITEM")

    def act(self, run: Runner) -> None:
        run.back()


class GOTHROUGH_OT_study_finish(OnPage):
    """Hand in your answers"""

    bl_idname, bl_label, pages = "gothrough.study_finish", "Finish", ("COMMENT",)

    def act(self, run: Runner) -> None:
        assert isinstance(run, StudyRunner)
        run.finish()


class GOTHROUGH_OT_study_pause(OnPage):
    """Stop for now, and keep what has been recorded. The run can be resumed"""

    bl_idname, bl_label = "gothrough.study_pause", "Pause"
    pages = ("GROUP", "INSTRUCTIONS", "TASK", "STATEMENT", "ITEM", "COMMENT")

    def act(self, run: Runner) -> None:
        _save_and_end(run)


class GOTHROUGH_OT_study_close(OnPage):
    """End this run and clear its scene, ready for the next participant"""

    bl_idname, bl_label, pages = "gothrough.study_close", "Close", ("THANKS",)

    def invoke(self, context: Context, event: Event) -> Outcome:
        return self.confirm_new_file(context, event) if bpy.data.filepath else self.execute(context)

    def act(self, run: Runner) -> None:
        _save_and_end(run)
        workspace.new_file(keep_layout=True)


def _save_and_end(run: Runner) -> None:
    run.save()
    if run.fault:
        raise UserError(run.fault)
    watching.end()


class GOTHROUGH_OT_study_withdraw(OnPage):
    """Leave the study, and delete all that it has recorded of you"""

    bl_idname, bl_label = "gothrough.study_withdraw", "Withdraw"
    pages = (*GOTHROUGH_OT_study_pause.pages, "THANKS")

    def invoke(self, context: Context, event: Event) -> Outcome:
        message = "Your data and the open scene are deleted. This cannot be undone."
        return self.confirm(context, event, message, "Delete My Data")

    def act(self, run: Runner) -> None:
        run.withdraw()
        watching.end()
        study_state.results = None
        self.report({"INFO"}, "Your data has been deleted")


def _comment(_self: WindowManager) -> str:
    run = study_state.run
    if isinstance(run, ExperimentRunner):
        return run.typed
    return run.record.comment if run and run.record else ""


def _set_comment(_self: WindowManager, text: str) -> None:
    run = study_state.run
    if isinstance(run, ExperimentRunner) and run.page == "ITEM":
        run.type(text)
    elif isinstance(run, StudyRunner) and run.page == "COMMENT":
        run.comment(text)


_register, _unregister = bpy.utils.register_classes_factory(
    (
        GOTHROUGH_OT_study_agree,
        GOTHROUGH_OT_study_decline,
        GOTHROUGH_OT_study_group,
        GOTHROUGH_OT_study_continue,
        GOTHROUGH_OT_study_level,
        GOTHROUGH_OT_study_skip,
        GOTHROUGH_OT_study_help,
        GOTHROUGH_OT_study_answer,
        GOTHROUGH_OT_study_choose,
        GOTHROUGH_OT_study_back,
        GOTHROUGH_OT_study_finish,
        GOTHROUGH_OT_study_pause,
        GOTHROUGH_OT_study_close,
        GOTHROUGH_OT_study_withdraw,
    )
)


def register() -> None:
    _register()
    WindowManager.gothrough_study_comment = StringProperty(  # pyright: ignore
        name="Answer",
        description="Type here. Leave out your name",
        maxlen=LONGEST_COMMENT,
        options={"TEXTEDIT_UPDATE"},
        get=_comment,
        set=_set_comment,
    )


def unregister() -> None:
    del WindowManager.gothrough_study_comment  # pyright: ignore[reportAttributeAccessIssue]
    _unregister()
