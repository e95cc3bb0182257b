"""Copying a room."""

import bpy
from bpy.props import EnumProperty, FloatVectorProperty
from bpy.types import Context

from ...gothrough_addon import api
from ...gothrough_addon.edit.placing import duplicating
from ...gothrough_addon.library import assets
from ...gothrough_addon.settings import properties
from ...gothrough_addon.sync.cache import current_level
from ..base import Edit, active


class GOTHROUGH_OT_duplicate_room(Edit):
    """Copy the selected objects with their doors, rims and holes. One object stands for its whole \
collection"""

    bl_idname = "gothrough.duplicate_room"
    bl_label = "Duplicate Room"

    link: EnumProperty(
        name="Its Doors Lead",
        description="Where the copy's doors lead. Links within the room are always copied",
        items=(
            ("NONE", "Nowhere", "Leave them to be linked"),
            ("ORIGINAL", "To the Original", "Pair each door that leads nowhere with its copy"),
            ("SAME", "Where the Original's Do", "One way, to the same destinations"),
        ),
    )
    offset: FloatVectorProperty(
        name="Offset",
        description="How far the copy is from the original",
        subtype="TRANSLATION",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a room, or one object of its collection, in Object Mode")
        return context.mode == "OBJECT" and context.object is not None

    def edit(self, context: Context) -> None:
        room = duplicating.room_of(active(context), list(context.selected_objects))
        if not self.properties.is_property_set("offset"):
            self.offset = duplicating.clear_offset(current_level(), room).tolist()
        made = api.duplicate_room(room, self.offset, self.link)
        copies = sorted(made.all_objects, key=properties.is_portal)
        assets.select([obj for obj in copies if not obj.hide_select])
        doors = [
            obj for obj in copies if properties.is_portal(obj) and not properties.is_mirror(obj)
        ]
        free = sum(api.destination(door) is None for door in doors)
        self.report(
            {"INFO"}, f'Made "{made.name}". Doors that lead nowhere: {free} of {len(doors)}'
        )


register, unregister = bpy.utils.register_classes_factory((GOTHROUGH_OT_duplicate_room,))
