"""Running and scoring a study. This shows only once Preferences has it switched on."""

import bpy
from bpy.types import Context, UILayout

from ..gothrough_addon.errors import UserError
from ..gothrough_addon.settings import preferences
from ..gothrough_addon.study import results_folder
from ..gothrough_addon.study.experiment import Experiment
from ..gothrough_addon.study.report.sentences import finding
from ..gothrough_addon.study.report.tables import shown
from ..gothrough_addon.study.result import ParticipantResult
from ..gothrough_addon.study.runner.state import study_state
from ..gothrough_addon.study.scoring.results import ONE_PARTICIPANT, SYNTHETIC, StudyResults
from .base import SidebarPanel
from .study_participant import alert
from .text import paragraph

_MOST_RUNS, _MOST_GROUPS, _MOST_NOTES = 5, 8, 3


def _draw_running(layout: UILayout, context: Context) -> None:
    row = layout.row(align=True)
    row.prop(preferences.stored(), "study_file", text="", placeholder="The built-in study")
    row.operator("gothrough.study_copy", text="", icon="DUPLICATE")
    layout.prop(preferences.stored(), "study_folder", text="", placeholder="Results folder")
    try:
        study = study_state.study()
    except UserError as error:
        alert(layout, context, str(error))
        return
    if isinstance(study, Experiment):
        hint = f"Participant {results_folder.next_participant(study, study_state.begun())}"
        layout.prop(
            context.window_manager, "gothrough_study_participant", text="", placeholder=hint
        )
    row = layout.row()
    row.scale_y = 1.3
    row.operator("gothrough.study_start", icon="USER")
    unfinished = study_state.unfinished()
    own = [one for one in unfinished if one.follows(study)]
    for one in own[:_MOST_RUNS]:
        who = f"{one.participant}: " if isinstance(one, ParticipantResult) else ""
        layout.operator("gothrough.study_resume", text=f"Resume {who}{one.code}").code = one.code
    if sum(one.study == study.title for one in unfinished) > len(own):
        words = "A run that began before the study was changed cannot be resumed."
        paragraph(layout, context, words, "INFO")
    if isinstance(study, Experiment):
        layout.operator("gothrough.study_publish", text="Publish as a Web Page…", icon="URL")


def _draw_results(layout: UILayout, context: Context, results: StudyResults) -> None:
    overall, column = results.overall, layout.column(align=True)
    rows = [("Participants", f"{results.participants:,}")]
    if overall is not None:
        rows += [("Grade", overall.grade), ("Mean", shown(overall.mean))]
        rows.append(("Median", shown(overall.median)))
    if overall is not None and overall.ci95 is not None:
        rows += [("SD", shown(overall.sd)), ("95% interval", " to ".join(map(shown, overall.ci95)))]
    parts = [*results.systems.items()] * (len(results.systems) > 1) + [*results.groups.items()]
    for name, one in parts[:_MOST_GROUPS]:
        rows.append((name, f"{shown(one.mean)} {one.grade}, n = {one.n:,}"))
    for cells in rows:
        row = column.row()
        for text in cells:
            row.label(text=text, translate=False)
    notes = [ONE_PARTICIPANT] * (len(results.scores) == 1) + [SYNTHETIC] * results.synthetic
    notes += [f"{m.name}: {said}" for m in results.measures[:1] if (said := finding(m))]
    remarks = [*results.notes, *results.warnings]
    notes += remarks[:_MOST_NOTES]
    if len(parts) > _MOST_GROUPS or len(remarks) > _MOST_NOTES or results.runs:
        notes.append("The report has more.")
    for note in notes:
        paragraph(layout, context, note, "INFO")


class GOTHROUGH_PT_study(SidebarPanel):
    bl_label = "Usability Study"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 3

    @classmethod
    def poll(cls, context: Context) -> bool:
        return study_state.is_on and study_state.run is None

    def fill(self, layout: UILayout, context: Context) -> None:
        if study_state.run is not None:
            return
        _draw_running(layout, context)
        layout.operator("gothrough.study_delete", text="Withdraw a Participant…")
        layout.separator()
        row = layout.row(align=True)
        row.operator("gothrough.study_score")
        row.operator("gothrough.study_score_files", text="Score Files…")
        layout.operator("gothrough.study_report", text="Save Report…", icon="FILE_TEXT")
        if study_state.results is not None:
            _draw_results(layout.box(), context, study_state.results)


register, unregister = bpy.utils.register_classes_factory((GOTHROUGH_PT_study,))
