"""The Check panel. It shows the latest report, and never checks by itself."""

import math

import bpy
from bpy.types import Context, UILayout

from ..gothrough_addon.checks.findings import Finding
from ..gothrough_addon.checks.report import report
from ..gothrough_addon.checks.survey import tally
from .base import SidebarPanel
from .overview_state import state
from .text import paragraph

PAGE = 6


def _draw_finding(layout: UILayout, context: Context, row: int, finding: Finding) -> None:
    box = layout.box()
    words = box.column()
    words.alert = finding.severity == "ERROR"
    paragraph(words, context, finding.message, "CANCEL" if words.alert else "ERROR")
    buttons = box.column(align=True)
    if finding.keys:
        select = buttons.operator(
            "gothrough.select_problem", text="Select", icon="RESTRICT_SELECT_OFF"
        )
        select.row = row
    if finding.fix is not None:
        text = finding.fix.label
        buttons.operator(
            "gothrough.fix_problem", text=text, icon="MODIFIER", translate=False
        ).row = row


class GOTHROUGH_PT_check(SidebarPanel):
    bl_label = "Check"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: UILayout, context: Context) -> None:
        findings = report.findings
        layout.operator("gothrough.check", icon="CHECKMARK" if findings is None else "FILE_REFRESH")
        if findings is None:
            return
        if report.is_stale:
            paragraph(layout, context, "The level has changed since the last check.", "INFO")
        else:
            layout.label(text=tally([finding.severity for finding in findings]))
        pages = math.ceil(len(findings) / PAGE)
        first = (min(state(context).page, max(pages, 1)) - 1) * PAGE
        if pages > 1:
            layout.prop(state(context), "page", text=f"Page, of {pages}")
        for row, finding in enumerate(findings[first : first + PAGE], first):
            _draw_finding(layout, context, row, finding)


register, unregister = bpy.utils.register_classes_factory((GOTHROUGH_PT_check,))
