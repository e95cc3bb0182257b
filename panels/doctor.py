"""Test This Computer and its results, in the add-on's Preferences."""

from bpy.types import UILayout

from ..gothrough_addon.doctor import report
from ..gothrough_addon.doctor.examination import latest
from ..gothrough_addon.settings import preferences


def _draw(layout: UILayout) -> None:
    box = layout.box()
    row = box.row()
    row.operator("gothrough.test_computer", icon="SYSTEM")
    row.operator("gothrough.copy_computer_report", icon="COPYDOWN")
    column = box.column(align=True)
    for verdict in latest.verdicts:
        row = column.row()
        row.alert = not verdict.is_right
        detail = (
            "" if verdict.is_right else f": {report.without_paths(verdict.detail).splitlines()[-1]}"
        )
        icon = "CHECKMARK" if verdict.is_right else "ERROR"
        row.label(text=f"{verdict.engine}, {verdict.subject}{detail}", icon=icon)
    if latest.waiting:
        trial = latest.waiting[0]
        column.label(text=f"Testing {trial.engine}, {trial.subject}. Esc stops", icon="TIME")
    elif latest.verdicts:
        box.label(text=report.summary(latest.verdicts))


def register() -> None:
    preferences.sections.append(_draw)


def unregister() -> None:
    preferences.sections.remove(_draw)
