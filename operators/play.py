"""The Play operator."""

import bpy
from bpy.app import handlers
from bpy.types import Context, Event, Operator

from ..gothrough_addon.registry import Hooks
from ..gothrough_addon.scene.portal_gun import leftovers
from .base import Outcome
from .play_session import PlaySession

_sessions: list[PlaySession] = []


def session() -> PlaySession | None:
    return _sessions[0] if _sessions else None


def stop(*_: object) -> None:
    while _sessions:
        _sessions.pop().stop()


class GOTHROUGH_OT_play(Operator):
    """Walk the level in first person, from the player or else from this view. Esc stops"""

    bl_idname = "gothrough.play"
    bl_label = "Play"
    bl_options = {"BLOCKING", "GRAB_CURSOR"}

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
        try:
            self._session = PlaySession(context)
        except ValueError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        leftovers.forget()
        _sessions.append(self._session)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> Outcome:
        playing = self._session
        try:
            if playing.running and event.type != "ESC" and playing.has_its_place:
                playing.handle(event)
                return {"RUNNING_MODAL"}
        except ValueError as error:
            self.report({"ERROR"}, str(error))
        except BaseException:
            self.cancel(context)
            raise
        if event.type == "ESC" and playing.running and playing.simulation.shots:
            leftovers.remember(context.scene, playing.simulation.shots)
            self.report({"INFO"}, "To keep the portals that you shot, see the GoThrough tab")
        self.cancel(context)
        return {"CANCELLED"}

    def cancel(self, context: Context) -> None:
        if self._session in _sessions:
            stop()


# A saved file holds the viewport's settings too, so saving ends Play.
_hooks = Hooks(
    (stop, handlers.save_pre, handlers.load_pre, handlers.undo_pre, handlers.redo_pre), first=True
)


def register() -> None:
    bpy.utils.register_class(GOTHROUGH_OT_play)
    _hooks.add()


def unregister() -> None:
    stop()
    leftovers.forget()
    _hooks.remove()
    bpy.utils.unregister_class(GOTHROUGH_OT_play)
