"""What a participant sees: one step at a time, at the top of the GoThrough tab."""

import re
from collections.abc import Callable
from typing import Any

import bpy
from bpy.types import Context, UILayout

from ..gothrough_addon.study.runner.experiment_run import ExperimentRunner
from ..gothrough_addon.study.runner.run import StudyRunner
from ..gothrough_addon.study.runner.state import Runner, study_state
from ..gothrough_addon.study.scoring import sus
from .base import SidebarPanel
from .text import line_length, paragraph


def prose(layout: UILayout, context: Context, text: str) -> None:
    for part in filter(str.strip, re.split(r"\n\s*\n", text)):
        paragraph(layout, context, part)


def alert(layout: UILayout, context: Context, text: str) -> None:
    box = layout.box()
    box.alert = True
    paragraph(box, context, text, "ERROR")


def _credit(layout: UILayout, context: Context, text: str) -> None:
    column = layout.column()
    column.active = False
    paragraph(column, context, text)


def _tall(layout: UILayout) -> UILayout:
    row = layout.row()
    row.scale_y = 1.3
    return row


def _consent(layout: UILayout, context: Context, run: Runner) -> None:
    if isinstance(run, ExperimentRunner):
        paragraph(layout, context, run.study.steps[0].title or run.study.title, "USER")
        prose(layout, context, run.study.steps[0].text)
        paragraph(layout, context, "This study records only:")
        for words in run.study.recorded:
            paragraph(layout, context, words, "DOT")
    else:
        paragraph(layout, context, run.study.title, "USER")
        prose(layout, context, run.study.consent)
    row = _tall(layout)
    row.operator("gothrough.study_agree")
    row.operator("gothrough.study_decline")


def _group(layout: UILayout, context: Context, run: StudyRunner) -> None:
    prose(layout, context, run.study.group_question)
    column = layout.column()
    for index, name in enumerate(run.study.groups):
        column.operator("gothrough.study_group", text=name, translate=False).index = index


def _heading(layout: UILayout, context: Context, run: Runner) -> None:
    if isinstance(run, ExperimentRunner):
        step, index, count = run.step, run.index - 1, len(run.plan) - 1
    else:
        step, index, count = run.task, run.index, len(run.study.task)
    assert step is not None
    layout.progress(text=f"Step {index + 1} of {count}", factor=index / count)
    paragraph(layout, context, step.title, "DISCLOSURE_TRI_RIGHT")
    prose(layout, context, step.text)


def _instructions(layout: UILayout, context: Context, run: ExperimentRunner) -> None:
    _heading(layout, context, run)
    _tall(layout).operator("gothrough.study_continue")


def _item(layout: UILayout, context: Context, run: ExperimentRunner) -> None:
    questionnaire, item = run.questionnaire, run.item
    _heading(layout, context, run)
    prose(layout, context, questionnaire.instructions)
    layout.label(text=f"Question {run.item_index + 1} of {len(questionnaire.items)}")
    prose(layout, context, item.text)
    has_field = item.kind in ("number", "text")
    if has_field:
        hint = item.number_wanted.capitalize() if item.kind == "number" else "Your answer"
        layout.prop(context.window_manager, "gothrough_study_comment", text="", placeholder=hint)
    column, given = layout.column(), run.answers.get(item.id)
    for index, answer in enumerate(item.points if item.kind == "likert" else item.options):
        words = answer
        if isinstance(answer, int):
            words = item.label(answer)
            if len(item.labels) < len(item.points) or not words:
                words = f"{answer}: {words}" if words else str(answer)
        # A button cuts its words short, so those that would not fit are above it.
        if len(str(words)) > line_length(context):
            paragraph(column, context, str(words))
        column.operator(
            "gothrough.study_choose", text=str(words), depress=given == answer, translate=False
        ).index = index
    row = _tall(layout)
    if run.item_index:
        row.operator("gothrough.study_back", icon="BACK", emboss=has_field)
    if has_field or not item.required:
        row.operator("gothrough.study_continue", text="Next" if has_field else "Pass")
    if item.kind == "text":
        prose(layout, context, run.typed)
    _credit(layout, context, questionnaire.credit)


def _task(layout: UILayout, context: Context, run: Runner) -> None:
    task = run.task
    assert task is not None
    _heading(layout, context, run)
    if run.shows_help:
        prose(layout.box(), context, task.help or "Please ask the researcher.")
    if run.lacks_level:
        _tall(layout).operator("gothrough.study_level", icon="SCENE_DATA")
    elif isinstance(run, ExperimentRunner):
        _tall(layout).operator("gothrough.play", text="Start", icon="PLAY")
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
    _credit(layout, context, sus.CREDIT)


def _comment(layout: UILayout, context: Context, run: StudyRunner) -> None:
    assert run.record is not None
    paragraph(layout, context, "Is there anything that you would like to add? Leave out your name.")
    layout.prop(context.window_manager, "gothrough_study_comment", text="", placeholder="Comment")
    row = _tall(layout)
    row.operator("gothrough.study_back", icon="BACK")
    row.operator("gothrough.study_finish")
    # Under the buttons, which would otherwise move away as the field is left.
    prose(layout, context, run.record.comment)


def _thanks(layout: UILayout, context: Context, run: Runner) -> None:
    assert run.record is not None
    paragraph(layout, context, "Thank you.", "CHECKMARK")
    paragraph(
        layout, context, f"To withdraw later, give the researcher the code {run.record.code}."
    )
    _tall(layout).operator("gothrough.study_close")


_PAGES: dict[str, Callable[[UILayout, Context, Any], None]] = {
    "CONSENT": _consent,
    "GROUP": _group,
    "INSTRUCTIONS": _instructions,
    "TASK": _task,
    "ITEM": _item,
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
        if fault := run.fault or (isinstance(run, ExperimentRunner) and run.level_fault):
            alert(card, context, f"Please tell the researcher. {fault}")
        if run.record is not None:
            row = card.row(align=True)
            row.label(text=run.record.code, translate=False)
            if run.page != "THANKS":
                row.operator("gothrough.study_pause", text="", icon="PAUSE", emboss=False)
            row.operator("gothrough.study_withdraw", emboss=False)


register, unregister = bpy.utils.register_classes_factory((GOTHROUGH_PT_study_run,))
