"""Adding zones, rules and ready-made mechanisms."""

from collections.abc import Callable
from typing import Any

import bpy
from bpy.props import BoolProperty, IntProperty
from bpy.types import Collection, Context, Object
from mathutils import Matrix

from ..gothrough_addon import api, arguments
from ..gothrough_addon.blender import units
from ..gothrough_addon.edit import rules
from ..gothrough_addon.errors import UserError
from ..gothrough_addon.library import assets
from ..gothrough_addon.settings import properties
from .base import AtCursor, Edit, active


class AddAtCursor(AtCursor):
    def make(self, context: Context, matrix: Matrix) -> list[Object]:
        raise NotImplementedError

    def edit(self, context: Context) -> None:
        matrix = self.placement(context)
        # All is selected, so that G moves it as one. What has the rules is active.
        assets.select(sorted(self.make(context, matrix), key=lambda o: not properties.rules(o)))


class _WithDoor:
    use_active: BoolProperty(
        name="Selected Object Is the Door",
        description="Open the active object, in place of a new door",
        options={"SKIP_SAVE"},
    )


class AddOpener(_WithDoor, AddAtCursor):
    call: Callable[[Matrix, Object | None], Collection]

    def make(self, context: Context, matrix: Matrix) -> list[Object]:
        if self.use_active and context.object is None:
            raise UserError("Select the object that is to be the door")
        return type(self).call(matrix, context.object if self.use_active else None).objects[:]


class GOTHROUGH_OT_add_button(AddOpener):
    """Add a door, and a button that opens it"""

    bl_idname, bl_label = "gothrough.add_button", "Button and Door"
    call = api.add_button


class GOTHROUGH_OT_add_plate(AddOpener):
    """Add a door that is open while something is on a pressure plate, and a crate"""

    bl_idname, bl_label = "gothrough.add_plate", "Pressure Plate"
    call = api.add_plate


class GOTHROUGH_OT_add_goal(AddAtCursor):
    """Add a goal, which finishes the level when the player steps into it"""

    bl_idname, bl_label = "gothrough.add_goal", "Goal"

    def make(self, context: Context, matrix: Matrix) -> list[Object]:
        return api.add_goal(matrix).objects[:]


class GOTHROUGH_OT_add_changing_corridor(AddAtCursor):
    """Add a corridor whose way back changes while the player is round its corner"""

    bl_idname, bl_label = "gothrough.add_changing_corridor", "Changing Corridor"

    def make(self, context: Context, matrix: Matrix) -> list[Object]:
        return api.add_changing_corridor(matrix).objects[:]


class GOTHROUGH_OT_add_zone(AddAtCursor):
    """Add an unseen box, whose rules notice the travellers that enter and leave it"""

    bl_idname, bl_label = "gothrough.add_zone", "Zone"

    def make(self, context: Context, matrix: Matrix) -> list[Object]:
        metre = units.metre()
        return [api.add_zone(matrix @ Matrix.Translation((0, 0, metre)), (2.0 * metre,) * 3)]


class OnActiveObject(Edit):
    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select an object")
        return context.object is not None


class GOTHROUGH_OT_add_rule(OnActiveObject):
    """Give the active object a rule. Another selected object becomes its target"""

    bl_idname, bl_label = "gothrough.add_rule", "Add Rule"

    def edit(self, context: Context) -> None:
        others = [obj for obj in context.selected_objects if obj != context.object]
        rules.start_rule(active(context), others[0] if len(others) == 1 else None)


class _OneRule:
    index: IntProperty(name="Index", min=0, options={"HIDDEN"})


class OnRule(_OneRule, OnActiveObject):
    bl_options = {"UNDO", "INTERNAL"}

    def rule(self, context: Context) -> Any:
        own = api.rules(arguments.editable("obj", active(context)))
        if self.index >= len(own):
            raise UserError(f'"{active(context).name}" has no rule {self.index + 1}')
        return own[self.index]


class GOTHROUGH_OT_remove_rule(OnRule):
    """Remove this rule"""

    bl_idname, bl_label = "gothrough.remove_rule", "Remove Rule"

    def edit(self, context: Context) -> None:
        api.remove_rule(self.rule(context))


class GOTHROUGH_OT_raise_rule(OnRule):
    """Make this rule fire before the one above it"""

    bl_idname, bl_label = "gothrough.raise_rule", "Move Rule Up"

    def edit(self, context: Context) -> None:
        own = properties.object_settings(self.rule(context).source).rules
        own.move(self.index, max(self.index - 1, 0))


class GOTHROUGH_OT_add_marker(OnRule):
    """Add a marker where the target is, and select it. Put it where the target is to go"""

    bl_idname, bl_label = "gothrough.add_marker", "Add Marker"

    def edit(self, context: Context) -> None:
        rule = self.rule(context)
        if rule.target is None:
            raise UserError("Choose the rule's target first")
        rule.to = rules.add_marker(rule.target, f"{rule.target.name} Marker")
        assets.select([rule.to])


register, unregister = bpy.utils.register_classes_factory(
    (
        GOTHROUGH_OT_add_button,
        GOTHROUGH_OT_add_plate,
        GOTHROUGH_OT_add_goal,
        GOTHROUGH_OT_add_changing_corridor,
        GOTHROUGH_OT_add_zone,
        GOTHROUGH_OT_add_rule,
        GOTHROUGH_OT_remove_rule,
        GOTHROUGH_OT_raise_rule,
        GOTHROUGH_OT_add_marker,
    )
)
