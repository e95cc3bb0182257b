"""What a participant sees: one step at a time, at the top of the GoThrough tab."""

import re

import bpy
from bpy.types import Context, UILayout

from ..gothrough_addon.study.runner.run import StudyRunner
from ..gothrough_addon.study.runner.state import study_state
from ..gothrough_addon.study.scoring import sus
from .base import SidebarPanel
from .text import paragraph


def _prose(layout: UILayout, context: Context, text: str) -> None:
    for part in filter(str.strip, re.split(r"\n\s*\n", text)):
        paragraph(layout, context, part)


def _tall(layout: UILayout) -> UILayout:
    row = layout.row()
    row.scale_y = 1.3
    return row


def _consent(layout: UILayout, context: Context, run: StudyRunner) -> None:
    paragraph(layout, context, run.study.title, "USER")
    _prose(layout, context, run.study.consent)
    row = _tall(layout)
    row.operator("gothrough.study_agree")
    row.operator("gothrough.study_decline")


def _group(layout: UILayout, context: Context, run: StudyRunner) -> None:
    _prose(layout, context, run.study.group_question)
    column = layout.column()
    for index, name in enumerate(run.study.groups):
        column.operator("gothrough.study_group", text=name, translate=False).index = index


def _task(layout: UILayout, context: Context, run: StudyRunner) -> None:
    task = run.study.task[run.index]
    layout.progress(
        text=f"Step {run.index + 1} of {len(run.study.task)}",
        factor=run.index / len(run.study.task),
    )
    paragraph(layout, context, task.title, "DISCLOSURE_TRI_RIGHT")
    _prose(layout, context, task.text)
    if run.shows_help:
        _prose(layout.box(), context, task.help or "Please ask the researcher.")
    if run.lacks_level:
        _tall(layout).operator("gothrough.study_level", icon="SCENE_DATA")
    row = _tall(layout)
    row.operator("gothrough.study_help", icon="QUESTION")
    row.operator("gothrough.study_continue" if task.done == "continue" else "gothrough.study_skip")


def _statement(layout: UILayout, context: Context, run: StudyRunner) -> None:
    assert run.record is not None
    index, count = run.statement, len(sus.STATEMENTS)
    layout.progress(text=f"Statement {index + 1} of {count}", factor=index / count)
    paragraph(layout, context, sus.STATEMENTS[index])
    column = layout.column()
    for value, words in enumerate(sus.CHOICES, 1):
        chosen = run.record.answers[index : index + 1] == [value]
        column.operator("gothrough.study_answer", text=words, depress=chosen).value = value
    if index:
        layout.operator("gothrough.study_back", icon="BACK", emboss=False)
    credit = layout.column()
    credit.active = False
    paragraph(credit, context, sus.CREDIT)


def _comment(layout: UILayout, context: Context, run: StudyRunner) -> None:
    assert run.record is not None
    paragraph(layout, context, "Is there anything that you would like to add? Leave out your name.")
    layout.prop(context.window_manager, "gothrough_study_comment", text="", placeholder="Comment")
    row = _tall(layout)
    row.operator("gothrough.study_back", icon="BACK")
    row.operator("gothrough.study_finish")
    # Under the buttons, which would otherwise move away as the field is left.
    _prose(layout, context, run.record.comment)


def _thanks(layout: UILayout, context: Context, run: StudyRunner) -> None:
    assert run.record is not None
    paragraph(layout, context, "Thank you.", "CHECKMARK")
    paragraph(
        layout, context, f"To withdraw later, give the researcher the code {run.record.code}."
    )
    _tall(layout).operator("gothrough.study_close")


_PAGES = {
    "CONSENT": _consent,
    "GROUP": _group,
    "TASK": _task,
    "STATEMENT": _statement,
    "COMMENT": _comment,
    "THANKS": _thanks,
}


class GOTHROUGH_PT_study_run(SidebarPanel):
    bl_label = "Study"
    # A panel with no header comes before all others, and cannot be closed.
    bl_options = {"HIDE_HEADER"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return study_state.run is not None

    def fill(self, layout: UILayout, context: Context) -> None:
        run = study_state.run
        assert run is not None
        card = layout.box()
        _PAGES[run.page](card, context, run)
        if run.fault:
            alert = card.box()
            alert.alert = True
            paragraph(alert, context, f"Please tell the researcher. {run.fault}", "ERROR")
        if run.record is not None:
            row = card.row(align=True)
            row.label(text=run.record.code, translate=False)
            if run.page != "THANKS":
                row.operator("gothrough.study_pause", text="", icon="PAUSE", emboss=False)
            row.operator("gothrough.study_withdraw", emboss=False)


register, unregister = bpy.utils.register_classes_factory((GOTHROUGH_PT_study_run,))
