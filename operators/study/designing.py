"""The designer's buttons."""

import bpy
from bpy.props import EnumProperty, IntProperty, StringProperty
from bpy.types import Context, Event, OperatorProperties

from ...gothrough_addon import texts
from ...gothrough_addon.errors import UserError
from ...gothrough_addon.settings import preferences
from ...gothrough_addon.study.designer import editing
from ...gothrough_addon.study.designer.fields import chosen, design
from ...gothrough_addon.study.designer.session import designer
from ...gothrough_addon.study.runner.state import study_state
from ..base import Outcome
from .base import BetweenRuns

_LISTS = (
    ("conditions", "Conditions", "The study's conditions"),
    ("steps", "Steps", "The study's steps"),
    ("questionnaires", "Questionnaires", "The study's questionnaires"),
    ("questions", "Items", "The questionnaire's items"),
    ("scales", "Scales", "The questionnaire's scales"),
)
_ADDITIONS = (
    ("conditions", "Condition", "Add a condition: one of this file's scenes"),
    ("instructions", "Instructions", "Add a text for the participant to read"),
    ("task", "Task", "Add a task, which is played in each condition's scene"),
    ("questionnaire", "Questionnaire Step", "Add a step that asks the SUS or a questionnaire"),
    ("questionnaires", "Questionnaire", "Add a questionnaire of your own, and a step that asks it"),
    ("questions", "Item", "Add an item to the questionnaire"),
    ("scales", "Scale", "Add a score that is worked out from some of the items"),
)


class Designing(BetweenRuns):
    needs_folder, needs_design = False, True

    @classmethod
    def poll(cls, context: Context) -> bool:
        if not super().poll(context):
            return False
        cls.poll_message_set(f"{'No' if cls.needs_design else 'A'} study is open in the designer")
        return (designer.path is not None) == cls.needs_design


class GOTHROUGH_OT_study_design_new(Designing):
    """Begin a study beside this file, whose conditions are this file's scenes"""

    bl_idname, bl_label, needs_design = "gothrough.study_design_new", "New Study", False

    def edit(self, context: Context) -> None:
        if not bpy.data.filepath:
            raise UserError("Save this file first: its scenes will be the study's conditions")
        designer.new()


class GOTHROUGH_OT_study_design_open(Designing):
    """Change the study that is chosen under Usability Study"""

    bl_idname, bl_label, needs_design = "gothrough.study_design_open", "Edit Study", False

    def edit(self, context: Context) -> None:
        if study_state.file is None:
            raise UserError("Choose a study's file under Usability Study first")
        designer.open(study_state.file)


class GOTHROUGH_OT_study_design_save(Designing):
    """Write the study and its questionnaires, and make it the study that participants take"""

    bl_idname, bl_label = "gothrough.study_design_save", "Save Study"

    def edit(self, context: Context) -> None:
        designer.save()
        study_state.forget()
        preferences.stored().study_file = str(designer.path)
        try:
            designer.checked()
        except UserError as error:
            self.report({"WARNING"}, f"Saved, but it cannot run yet: {error}")
        else:
            self.report({"INFO"}, f'Saved "{designer.path}"')


class GOTHROUGH_OT_study_design_close(Designing):
    """Close the designer"""

    bl_idname, bl_label = "gothrough.study_design_close", "Close"

    def invoke(self, context: Context, event: Event) -> Outcome:
        if not designer.is_changed:
            return self.execute(context)
        message = "The study has changes that are not saved."
        return self.confirm(context, event, message, "Discard Them")

    def edit(self, context: Context) -> None:
        designer.close()


class GOTHROUGH_OT_study_design_add(Designing):
    """Add to the study"""

    bl_idname, bl_label = "gothrough.study_design_add", "Add"

    what: EnumProperty(name="What", description="What to add", items=_ADDITIONS)

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        return next(words for name, _, words in _ADDITIONS if name == properties.what)

    def edit(self, context: Context) -> None:
        match self.what:
            case "conditions":
                editing.add_condition()
            case "questionnaires":
                editing.add_questionnaire(designer.folder)
            case "questions":
                editing.add_item()
            case "scales":
                editing.add_scale()
            case kind:
                editing.add_step(kind)


class GOTHROUGH_OT_study_design_remove(Designing):
    """Take the selected entry out of the study"""

    bl_idname, bl_label = "gothrough.study_design_remove", "Remove"

    what: EnumProperty(name="List", description="The list to remove from", items=_LISTS)

    def invoke(self, context: Context, event: Event) -> Outcome:
        return self.confirm(context, event, "This cannot be undone.", "Remove")

    def edit(self, context: Context) -> None:
        editing.remove(self.what)


class GOTHROUGH_OT_study_design_move(Designing):
    """Move the selected entry up or down"""

    bl_idname, bl_label = "gothrough.study_design_move", "Move"

    what: EnumProperty(name="List", description="The list to reorder", items=_LISTS)
    by: IntProperty(name="By", description="How many places down", default=1)

    def edit(self, context: Context) -> None:
        editing.move(self.what, self.by)


class GOTHROUGH_OT_study_design_toggle(Designing):
    """Put this in, or leave it out"""

    bl_idname, bl_label = "gothrough.study_design_toggle", "Include"

    what: EnumProperty(
        name="List",
        description="Whether it is a condition of the selected step, or an item of the scale",
        items=(_LISTS[1], _LISTS[4]),
    )
    member: StringProperty(name="Name", description="The condition's name, or the item's id")

    def edit(self, context: Context) -> None:
        entry = chosen(editing.owner_of(self.what), self.what)
        if entry is None:
            raise UserError("Nothing is selected")
        editing.toggle(entry.conditions if self.what == "steps" else entry.members, self.member)


class GOTHROUGH_OT_study_design_paste(Designing):
    """Take the step's text from the clipboard, with its paragraphs"""

    bl_idname, bl_label = "gothrough.study_design_paste", "Paste Text"

    def edit(self, context: Context) -> None:
        step, text = chosen(design(), "steps"), context.window_manager.clipboard
        if step is None or not text.strip():
            raise UserError("Select a step, and copy its text to the clipboard")
        step.text = texts.printable(texts.with_newlines(text)).strip()


register, _unregister = bpy.utils.register_classes_factory(
    (
        GOTHROUGH_OT_study_design_new,
        GOTHROUGH_OT_study_design_open,
        GOTHROUGH_OT_study_design_save,
        GOTHROUGH_OT_study_design_close,
        GOTHROUGH_OT_study_design_add,
        GOTHROUGH_OT_study_design_remove,
        GOTHROUGH_OT_study_design_move,
        GOTHROUGH_OT_study_design_toggle,
        GOTHROUGH_OT_study_design_paste,
    )
)


def unregister() -> None:
    designer.close()
    _unregister()
