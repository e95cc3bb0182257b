"""The list of links that change when a portal is entered."""

import bpy
from bpy.props import IntProperty
from bpy.types import Context

from ..gothrough_addon import arguments
from ..gothrough_addon.settings import properties
from .base import active
from .portals import OnActivePortal


class GOTHROUGH_OT_add_relink(OnActivePortal):
    """Make entering this portal change where a portal leads"""

    bl_idname = "gothrough.add_relink"
    bl_label = "Relink on Entry"

    def edit(self, context: Context) -> None:
        properties.portal(arguments.editable("obj", active(context))).relinks.add()


class GOTHROUGH_OT_remove_relink(OnActivePortal):
    """Remove this change of link"""

    bl_idname = "gothrough.remove_relink"
    bl_label = "Remove Relink"
    bl_options = {"UNDO", "INTERNAL"}

    index: IntProperty(name="Index", min=0, options={"HIDDEN"})

    def edit(self, context: Context) -> None:
        relinks = properties.portal(arguments.editable("obj", active(context))).relinks
        relinks.remove(arguments.whole_number("index", self.index, 0, len(relinks) - 1))


register, unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_OT_add_relink, GOTHROUGH_OT_remove_relink)
)
