"""What the operators share."""

from typing import Any

from bpy.types import Context, Object, Operator

from ..gothrough_addon.errors import UserError
from ..gothrough_addon.settings import properties

#: Blender's type stubs spell each operator result as its own literal.
Outcome = set[Any]


class Edit(Operator):
    """An undoable edit, whose `UserError` is shown to the user."""

    bl_options = {"REGISTER", "UNDO"}

    def edit(self, context: Context) -> None:
        raise NotImplementedError

    def execute(self, context: Context) -> Outcome:
        try:
            self.edit(context)
        except UserError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return {"FINISHED"}


def selected_portals(context: Context) -> list[Object]:
    return [obj for obj in context.selected_objects if properties.is_portal(obj)]


def active_portal(context: Context) -> Object | None:
    return context.object if context.object and properties.is_portal(context.object) else None


def active(context: Context) -> Object:
    """The active object, for an operator whose `poll` has made sure of one."""
    assert context.object is not None
    return context.object
