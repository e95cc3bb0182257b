"""What the operators share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from bpy.props import FloatProperty, FloatVectorProperty
from bpy.types import Context, Object, Operator
from mathutils import Matrix

from ..gothrough_addon.errors import advice
from ..gothrough_addon.settings import properties

#: Blender's type stubs spell each operator result as its own literal.
Outcome = set[Any]


@contextmanager
def reporting(operator: Operator) -> Iterator[None]:
    """Bad input ends the block with a report. A bug goes on to Blender, with its traceback."""
    try:
        yield
    except Exception as error:
        if (message := advice(error)) is None:
            raise
        operator.report({"ERROR"}, message)


class Edit(Operator):
    """An undoable edit, which reports bad input."""

    bl_options = {"REGISTER", "UNDO"}

    def edit(self, context: Context) -> None:
        raise NotImplementedError

    def execute(self, context: Context) -> Outcome:
        with reporting(self):
            self.edit(context)
            return {"FINISHED"}
        return {"CANCELLED"}


class _Placement:
    location: FloatVectorProperty(
        name="Location",
        description="Where to build; the 3D cursor at first",
        subtype="TRANSLATION",
        options={"SKIP_SAVE"},
    )
    turn: FloatProperty(
        name="Turn", description="The turn about Z", subtype="ANGLE", options={"SKIP_SAVE"}
    )


class AtCursor(_Placement, Edit):
    """Adds something upright, at the 3D cursor unless the redo panel says otherwise."""

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Switch to Object Mode")
        return context.mode == "OBJECT"

    def placement(self, context: Context) -> Matrix:
        if not self.properties.is_property_set("location"):
            self.location = context.scene.cursor.location
        return Matrix.Translation(self.location) @ Matrix.Rotation(self.turn, 4, "Z")


def selected_portals(context: Context) -> list[Object]:
    return [obj for obj in context.selected_objects if properties.is_portal(obj)]


def active_portal(context: Context) -> Object | None:
    return context.object if context.object and properties.is_portal(context.object) else None


def active(context: Context) -> Object:
    """The active object, for an operator whose `poll` has made sure of one."""
    assert context.object is not None
    return context.object
