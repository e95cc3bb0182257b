"""Bake Light, and what goes with it."""

from contextlib import ExitStack

import bpy
from bpy.types import Context, Event, Operator

from ..gothrough_addon import api
from ..gothrough_addon.errors import UserError
from ..gothrough_addon.output.lightmaps import BakeJob, BakeReport
from ..gothrough_addon.play.snapshots import is_playing
from ..gothrough_addon.settings import properties
from ..gothrough_addon.sync import baked_light, light_changes
from ..gothrough_addon.sync.cache import current_level
from ..gothrough_addon.viewport.visiting import select_only
from .base import Edit, Outcome, reporting


class GOTHROUGH_OT_bake_light(Operator):
    """Have Cycles trace bounced light, glowing surfaces and the sky through the portals, for the \
Fast look. You can work meanwhile. Esc cancels"""

    bl_idname = "gothrough.bake_light"
    bl_label = "Bake Light"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Stop Play first" if is_playing() else "Light is being baked")
        return not (is_playing() or BakeJob.running)

    def execute(self, context: Context) -> Outcome:
        with reporting(self):
            return self._finished(context, api.bake_light())
        return {"CANCELLED"}

    def invoke(self, context: Context, event: Event) -> Outcome:
        with reporting(self), ExitStack() as stack:
            self._job = stack.enter_context(BakeJob())
            manager = context.window_manager
            timer = manager.event_timer_add(0.25, window=context.window)
            stack.callback(manager.event_timer_remove, timer)
            manager.modal_handler_add(self)
            self._run, self._shown = stack.pop_all(), None
            return {"RUNNING_MODAL"}
        return {"CANCELLED"}

    def modal(self, context: Context, event: Event) -> Outcome:
        outcome = {"CANCELLED"}
        try:
            with reporting(self):
                if (event.type, event.value) == ("ESC", "PRESS") or not BakeJob.running:
                    self.report({"WARNING"}, "Cancelled. The light is as it was")
                # An undo step made during Play would hold the travellers where they are.
                elif event.type != "TIMER" or is_playing():
                    return {"PASS_THROUGH"}
                elif (report := self._job.poll()) is None:
                    if self._shown != self._job.share:
                        self._shown = self._job.share
                        _redraw(context, "UI")
                    return {"PASS_THROUGH"}
                else:
                    outcome = self._finished(context, report)
        except BaseException:
            self.cancel(context)
            raise
        self.cancel(context)
        return outcome

    def cancel(self, context: Context) -> None:
        self._run.close()
        _redraw(context, "UI", "WINDOW")

    def _finished(self, context: Context, report: BakeReport) -> Outcome:
        is_shown = properties.scene_settings(context.scene).light.in_viewport
        hint = "" if is_shown else ". It shows in Play, and with Fast Look in Viewport"
        self.report({"INFO"}, f"Baked {report}{hint}")
        return {"FINISHED"}


def _redraw(context: Context, *kinds: str) -> None:
    areas = (area for window in context.window_manager.windows for area in window.screen.areas)
    for area in areas:
        for region in area.regions if area.type == "VIEW_3D" else ():
            if region.type in kinds:
                region.tag_redraw()


class GOTHROUGH_OT_stop_light_bake(Operator):
    """Cancel the bake, and keep the light as it was"""

    bl_idname = "gothrough.stop_light_bake"
    bl_label = "Cancel Bake"
    bl_options = {"INTERNAL"}

    def execute(self, context: Context) -> Outcome:
        _stop()
        return {"FINISHED"}


class GOTHROUGH_OT_clear_light(Edit):
    """Remove the baked light from this scene, and go back to live light"""

    bl_idname = "gothrough.clear_light"
    bl_label = "Clear Baked Light"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("The scene has no baked light")
        return baked_light.holder(context.scene) is not None

    def edit(self, context: Context) -> None:
        api.clear_light()


class GOTHROUGH_OT_select_changed_light(Edit):
    """Select the objects that have changed since the light was baked"""

    bl_idname = "gothrough.select_changed_light"
    bl_label = "Select Changed"
    bl_options = {"INTERNAL", "UNDO"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Switch to Object Mode")
        return context.mode == "OBJECT"

    def edit(self, context: Context) -> None:
        level = current_level()
        changed = light_changes.since_bake(level).changed
        if not select_only([level.roles.objects[key] for key in changed]):
            raise UserError("The objects that have changed are locked, or there are none")


def _stop() -> None:
    if BakeJob.running:
        BakeJob.running.close()


register, _unregister = bpy.utils.register_classes_factory(
    (
        GOTHROUGH_OT_bake_light,
        GOTHROUGH_OT_stop_light_bake,
        GOTHROUGH_OT_clear_light,
        GOTHROUGH_OT_select_changed_light,
    )
)


def unregister() -> None:
    _stop()
    _unregister()
