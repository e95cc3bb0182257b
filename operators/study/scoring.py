"""Scoring answers, and saving the report."""

from pathlib import Path

import bpy
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, StringProperty
from bpy.types import Context, Event, OperatorFileListElement

from ...gothrough_addon.study.report import html_report
from ...gothrough_addon.study.runner.state import study_state
from ...gothrough_addon.study.scoring.answers import ReadOptions
from ...gothrough_addon.study.scoring.results import gather
from ..base import Outcome
from .base import BetweenRuns


def _split(text: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, text.split(";"))))


class GOTHROUGH_OT_study_score(BetweenRuns):
    """Score the participant files in the results folder and its subfolders"""

    bl_idname, bl_label = "gothrough.study_score", "Score Results"

    def edit(self, context: Context) -> None:
        assert study_state.folder is not None
        study_state.results = None
        study_state.results = gather([study_state.folder], ReadOptions())


class GOTHROUGH_OT_study_score_files(BetweenRuns):
    """Score answers in CSV, TSV or XLSX files, or some participant files"""

    bl_idname, bl_label, needs_folder = "gothrough.study_score_files", "Score Files", False

    directory: StringProperty(subtype="DIR_PATH", description="The folder of the files")
    files: CollectionProperty(type=OperatorFileListElement, options={"HIDDEN", "SKIP_SAVE"})
    filter_glob: StringProperty(default="*.csv;*.tsv;*.txt;*.xlsx;*.json", options={"HIDDEN"})
    by: StringProperty(name="By", description="The heading or letter of the column to group by")
    paired: StringProperty(
        name="Paired", description="The participant's column, if each met every condition"
    )
    measures: StringProperty(
        name="Measures", description="More columns of numbers to compare, with ; between them"
    )
    words: StringProperty(
        name="Words", description="Answers that are not known, such as Mostly=4; Hardly=2"
    )
    scale: EnumProperty(
        name="Scale",
        description="The questionnaire, if its headings do not say",
        items=(
            ("AUTO", "By Headings", "Tell it by the statements' words"),
            ("SUS", "SUS", "The standard System Usability Scale"),
            ("SUS_POSITIVE", "All-Positive SUS", "SUS with no negative statement"),
            ("UMUX_LITE", "UMUX-Lite", "The two statements of UMUX-Lite"),
        ),
    )
    steps: EnumProperty(
        name="UMUX-Lite Steps",
        description="How many steps the answers to UMUX-Lite have",
        items=(
            ("AUTO", "By Answers", "Seven, if the answers show it"),
            ("5", "Five", "From 1 to 5"),
            ("7", "Seven", "From 1 to 7"),
        ),
    )
    columns: StringProperty(
        name="Columns",
        description="The ten statements' columns, such as B-K, if they are not found",
    )
    sheet: StringProperty(name="Sheet", description="The sheet to read, if several have answers")
    encoding: StringProperty(
        name="Encoding", description="Of text that is not Unicode, such as cp1251"
    )
    skip_incomplete: BoolProperty(
        name="Skip Incomplete", description="Leave out rows with a bad or missing answer"
    )

    def invoke(self, context: Context, event: Event) -> Outcome:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def edit(self, context: Context) -> None:
        folder = Path(bpy.path.abspath(self.directory))
        given = (text or None for text in (self.columns, self.by, self.sheet, self.encoding))
        options = ReadOptions(
            *given,
            skip_incomplete=self.skip_incomplete,
            paired=self.paired or None,
            words=_split(self.words),
            scale=None if self.scale == "AUTO" else self.scale.lower().replace("_", "-"),
            steps=None if self.steps == "AUTO" else int(self.steps),
            measures=_split(self.measures),
        )
        study_state.results = None
        study_state.results = gather([folder / one.name for one in self.files] or [folder], options)


class GOTHROUGH_OT_study_report(BetweenRuns):
    """Save what was scored as one HTML page"""

    bl_idname, bl_label, needs_folder = "gothrough.study_report", "Save Report", False

    filepath: StringProperty(
        subtype="FILE_PATH", default="report.html", description="Where to save the page"
    )
    filter_glob: StringProperty(default="*.html", options={"HIDDEN"})
    check_existing: BoolProperty(default=True, options={"HIDDEN"})
    attachments: BoolProperty(
        name="Charts and Tables Too",
        description="Also save them as SVG, CSV and LaTeX, in a folder named after the page",
    )
    show: BoolProperty(name="Open in Browser", description="Show the page afterwards", default=True)

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Score some answers first")
        return study_state.results is not None and super().poll(context)

    def invoke(self, context: Context, event: Event) -> Outcome:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def edit(self, context: Context) -> None:
        assert study_state.results is not None
        page = Path(bpy.path.ensure_ext(bpy.path.abspath(self.filepath), ".html")).absolute()
        html_report.save(
            study_state.results, page, page.with_suffix("") if self.attachments else None
        )
        self.report({"INFO"}, f'Saved "{page.name}"')
        if self.show:
            bpy.ops.wm.url_open(url=page.as_uri())


register, unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_OT_study_score, GOTHROUGH_OT_study_score_files, GOTHROUGH_OT_study_report)
)
