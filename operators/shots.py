"""Keeping the portals that were shot in Play."""

import bpy
from bpy.types import Context, Operator

from ..gothrough_addon.play import portal_gun
from ..gothrough_addon.play.portal_gun import leftovers
from .base import Edit, Outcome


def _poll(operator: type[Operator], context: Context) -> bool:
    operator.poll_message_set("Shoot a portal in Play first")
    return bool(leftovers.of(context.scene))


class GOTHROUGH_OT_keep_shots(Edit):
    """Add the portals that were shot in the last Play to the scene"""

    bl_idname = "gothrough.keep_shots"
    bl_label = "Keep Shot Portals"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return _poll(cls, context)

    def edit(self, context: Context) -> None:
        portal_gun.keep_shots(leftovers.of(context.scene))
        leftovers.forget()


class GOTHROUGH_OT_discard_shots(Operator):
    """Forget the portals that were shot in the last Play"""

    bl_idname = "gothrough.discard_shots"
    bl_label = "Discard Shot Portals"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return _poll(cls, context)

    def execute(self, context: Context) -> Outcome:
        leftovers.forget()
        return {"FINISHED"}


register, unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_OT_keep_shots, GOTHROUGH_OT_discard_shots)
)
