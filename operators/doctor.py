"""Test This Computer, in the Preferences."""

from typing import Any

import bpy
from bpy.props import EnumProperty
from bpy.types import Context, Event, Operator

from ..gothrough_addon.doctor import report
from ..gothrough_addon.doctor.examination import latest
from ..gothrough_addon.output.pictures import ENGINES
from ..gothrough_addon.play.snapshots import is_playing
from ..gothrough_addon.settings import bake_settings
from .base import Outcome


class GOTHROUGH_OT_test_computer(Operator):
    """Draw scenes whose right picture is known with each engine, and say what is wrong"""

    bl_idname = "gothrough.test_computer"
    bl_label = "Test This Computer"

    engines: EnumProperty(
        name="Engines",
        description="The engines to test",
        items=[item[:3] for item in bake_settings.ENGINES],
        default=set(ENGINES),
        options={"ENUM_FLAG", "SKIP_SAVE"},
    )
    _timer: Any = None

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Wait for Play, the render or the test to end")
        return not (latest.waiting or is_playing() or bpy.app.is_job_running("RENDER"))

    def _start(self) -> None:
        latest.start(engine for engine in ENGINES if engine in self.engines)

    def _finish(self) -> Outcome:
        is_right = all(verdict.is_right for verdict in latest.verdicts)
        self.report({"INFO" if is_right else "WARNING"}, report.summary(latest.verdicts))
        return {"FINISHED"}

    def execute(self, context: Context) -> Outcome:
        self._start()
        while latest.waiting:
            latest.step()
        return self._finish()

    def invoke(self, context: Context, event: Event) -> Outcome:
        self._start()
        self._timer = context.window_manager.event_timer_add(0.05, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> Outcome:
        if event.type == "TIMER" and latest.waiting:
            latest.step()
        for area in (a for window in context.window_manager.windows for a in window.screen.areas):
            if area.type == "PREFERENCES":
                area.tag_redraw()
        if latest.waiting and event.type != "ESC":
            return {"PASS_THROUGH"}
        outcome = {"CANCELLED"} if latest.waiting else self._finish()
        self.cancel(context)
        return outcome

    def cancel(self, context: Context) -> None:
        latest.abandon()
        context.window_manager.event_timer_remove(self._timer)


class GOTHROUGH_OT_copy_computer_report(Operator):
    """Copy the test's report, to paste into a bug. It holds no path of this computer"""

    bl_idname = "gothrough.copy_computer_report"
    bl_label = "Copy Report"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Test this computer first")
        return bool(latest.verdicts) and not latest.waiting

    def execute(self, context: Context) -> Outcome:
        context.window_manager.clipboard = report.text(latest.verdicts)
        self.report({"INFO"}, "The report is on the clipboard")
        return {"FINISHED"}


register, _unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_OT_test_computer, GOTHROUGH_OT_copy_computer_report)
)


def unregister() -> None:
    latest.abandon()
    _unregister()
