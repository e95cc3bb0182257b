"""Checking the level, and acting on what is found."""

from typing import Any

import bpy
from bpy.props import IntProperty
from bpy.types import Context, Operator

from ...gothrough_addon.checks.report import report
from ...gothrough_addon.checks.survey import tally
from ...gothrough_addon.errors import UserError
from ...gothrough_addon.play.snapshots import is_playing
from ...gothrough_addon.sync.cache import current_level
from ...gothrough_addon.viewport.visiting import select_only
from ..base import Edit, Outcome

_FIXES = {
    "UNLINK": "Clear the portal's destination",
    "LINK": "Make the only two portals with no destination lead to each other",
    "FLATTEN": "Move the portal's vertices onto one plane",
    "MATCH_SIZE": "Give one portal the size of the other",
    "FLIP": "Swap the portal's front and back",
    "MOVE": "Move the object by just enough",
    "CUT": "Cut its wall again",
    "FREE": "Have it follow no wall, and close its holes",
    "DEPTH": "See through no more portals in a row than fit the budget",
}


class GOTHROUGH_OT_check(Operator):
    """Look for what spoils this level: broken links, steps, blocked exits, seams of light"""

    bl_idname = "gothrough.check"
    bl_label = "Check Level"

    def execute(self, context: Context) -> Outcome:
        self.report({"INFO"}, tally([finding.severity for finding in report.renew()]))
        if context.area is not None:
            context.area.tag_redraw()
        return {"FINISHED"}


class _OnProblem(Edit):
    bl_options = {"INTERNAL", "UNDO"}

    row: IntProperty(options={"HIDDEN", "SKIP_SAVE"})

    @classmethod
    def poll(cls, context: Context) -> bool:
        if is_playing():
            cls.poll_message_set("Stop Play first")
            return False
        cls.poll_message_set("Switch to Object Mode")
        return context.mode == "OBJECT"


class GOTHROUGH_OT_select_problem(_OnProblem):
    """Select the objects that this is about"""

    bl_idname = "gothrough.select_problem"
    bl_label = "Select Objects"

    def edit(self, context: Context) -> None:
        objects = current_level().roles.objects
        named = [objects[key] for key in report.finding(self.row).keys if key in objects]
        if not select_only(named):
            raise UserError("Its objects are hidden, locked or gone")


class GOTHROUGH_OT_fix_problem(_OnProblem):
    """Mend this, and check the level again"""

    bl_idname = "gothrough.fix_problem"
    bl_label = "Fix Problem"

    @classmethod
    def description(cls, context: Context, properties: Any) -> str:
        findings = (report.findings or [])[properties.row :]
        fix = findings[0].fix if findings else None
        return f"{_FIXES[fix.remedy]}, and check the level again" if fix else ""

    def edit(self, context: Context) -> None:
        report.mend(self.row)


register, _unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_OT_check, GOTHROUGH_OT_select_problem, GOTHROUGH_OT_fix_problem)
)


def unregister() -> None:
    _unregister()
    report.clear()
