"""Play, Record and Replay."""

import bpy
from bpy.app import handlers
from bpy.types import Context, Event, Operator

from ..gothrough_addon.blender.registry import Hooks
from ..gothrough_addon.play.portal_gun import leftovers
from ..gothrough_addon.viewport.play.replay_session import ReplaySession
from ..gothrough_addon.viewport.play.session import PlaySession
from ..gothrough_addon.viewport.play.takeover import PlayView
from .base import Outcome, reporting
from .recordings import has_recording

_sessions: list[PlayView] = []


def session() -> PlayView | None:
    return _sessions[0] if _sessions else None


def stop(*_: object) -> None:
    while _sessions:
        _sessions.pop().stop()


class _Showing(Operator):
    """Runs a `PlayView` until Esc, or until it loses its place."""

    def start(self, context: Context) -> PlayView:
        raise NotImplementedError

    def ended(self, context: Context, by_user: bool) -> Outcome:
        return {"CANCELLED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        if context.area is None or context.area.type != "VIEW_3D":
            cls.poll_message_set("Play needs a 3D viewport")
        elif context.mode != "OBJECT":
            cls.poll_message_set("Switch to Object Mode")
        elif _sessions:
            cls.poll_message_set("Play is already running")
        else:
            return True
        return False

    def invoke(self, context: Context, event: Event) -> Outcome:
        with reporting(self):
            self._session = self.start(context)
            _sessions.append(self._session)
            context.window_manager.modal_handler_add(self)
            return {"RUNNING_MODAL"}
        return {"CANCELLED"}

    def modal(self, context: Context, event: Event) -> Outcome:
        playing = self._session
        try:
            with reporting(self):
                if playing.running and event.type != "ESC" and playing.has_its_place:
                    playing.handle(event)
                    return {"RUNNING_MODAL"}
        except BaseException:
            self.cancel(context)
            raise
        by_user = event.type == "ESC" and playing.running
        self.cancel(context)
        return self.ended(context, by_user)

    def cancel(self, context: Context) -> None:
        if self._session in _sessions:
            stop()


class _Playing(_Showing):
    records = False

    def start(self, context: Context) -> PlayView:
        playing = PlaySession(context, self.records)
        self._simulation = playing.simulation
        leftovers.forget()
        return playing

    def ended(self, context: Context, by_user: bool) -> Outcome:
        simulation = self._simulation
        if by_user and simulation.shots:
            leftovers.remember(context.scene, simulation.shots)
            self.report({"INFO"}, "To keep the portals that you shot, see the GoThrough tab")
        if by_user and simulation.recorded:
            self.report({"INFO"}, f'Recorded "{simulation.recorded}"')
            return {"FINISHED"}
        return {"CANCELLED"}


class GOTHROUGH_OT_play(_Playing):
    """Walk the level in first person, from the player or else from this view. Esc stops"""

    bl_idname = "gothrough.play"
    bl_label = "Play"
    bl_options = {"BLOCKING", "GRAB_CURSOR"}


class GOTHROUGH_OT_record(_Playing):
    """Play, and keep the walk in this file, to replay it or make a video of it. Esc stops"""

    bl_idname = "gothrough.record"
    bl_label = "Record"
    bl_options = {"BLOCKING", "GRAB_CURSOR", "UNDO"}

    records = True


class GOTHROUGH_OT_replay(_Showing):
    """Watch the chosen recording. Esc stops"""

    bl_idname = "gothrough.replay"
    bl_label = "Replay"
    bl_options = {"BLOCKING"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return has_recording(cls, context) and super().poll(context)

    def start(self, context: Context) -> PlayView:
        return ReplaySession(context)


_register, _unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_OT_play, GOTHROUGH_OT_record, GOTHROUGH_OT_replay)
)
# A saved file holds the viewport's settings too, so saving ends Play.
_hooks = Hooks(
    (stop, handlers.save_pre, handlers.load_pre, handlers.undo_pre, handlers.redo_pre), first=True
)


def register() -> None:
    _register()
    _hooks.add()


def unregister() -> None:
    stop()
    leftovers.forget()
    _hooks.remove()
    _unregister()
