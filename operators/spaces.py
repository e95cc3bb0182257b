"""Adding mirrors, warps and sectors."""

import bpy
from bpy.props import FloatVectorProperty, StringProperty
from bpy.types import Context
from mathutils import Matrix

from ..gothrough_addon import api
from ..gothrough_addon.core.geometry.spaces import LEAST_STRETCH, MOST_STRETCH
from ..gothrough_addon.library import assets
from ..gothrough_addon.settings import properties
from .base import Edit


class InObjectMode(Edit):
    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Switch to Object Mode")
        return context.mode == "OBJECT"


class GOTHROUGH_OT_add_mirror(InObjectMode):
    """Add a true mirror at the 3D cursor, facing -Y"""

    bl_idname = "gothrough.add_mirror"
    bl_label = "Add Mirror"

    def edit(self, context: Context) -> None:
        mirror = api.add_portal(
            Matrix.Translation(context.scene.cursor.location), 1.5, 2.0, "Mirror"
        )
        api.make_mirror(mirror)
        assets.select([mirror])


class GOTHROUGH_OT_add_warp(InObjectMode):
    """Add a box that is longer or shorter inside, standing on the 3D cursor"""

    bl_idname = "gothrough.add_warp"
    bl_label = "Add Warp"

    size: FloatVectorProperty(
        name="Size",
        description="Its lengths outside",
        subtype="XYZ_LENGTH",
        min=0.01,
        default=(2.0, 4.0, 2.5),
    )
    stretch: FloatVectorProperty(
        name="Stretch",
        description="How many times as long the inside is as the outside",
        subtype="XYZ",
        min=LEAST_STRETCH,
        max=MOST_STRETCH,
        default=(1.0, 3.0, 1.0),
    )

    def edit(self, context: Context) -> None:
        place = Matrix.Translation(context.scene.cursor.location) @ Matrix.Translation(
            (0.0, 0.0, self.size[2] / 2.0)
        )
        assets.select([api.add_warp(place, self.size, self.stretch)])


class GOTHROUGH_OT_add_sector(InObjectMode):
    """Move the selected objects into a new collection that is a space of its own"""

    bl_idname = "gothrough.add_sector"
    bl_label = "New Sector"

    name: StringProperty(name="Name", description="What its collection is called", default="Sector")

    def edit(self, context: Context) -> None:
        sector = bpy.data.collections.new(self.name)
        context.scene.collection.children.link(sector)
        api.make_sector(sector)
        here = {context.scene.collection, *context.scene.collection.children_recursive}
        for obj in {
            member for top in context.selected_objects for member in (top, *top.children_recursive)
        }:
            holders = [c for c in obj.users_collection if c in here and c.library is None]
            sector.objects.link(obj)
            for holder in holders:
                holder.objects.unlink(obj)
        context.view_layer.active_layer_collection = context.view_layer.layer_collection.children[
            sector.name
        ]
        settings = properties.scene_settings(context.scene)
        settings.view_sector = settings.view_sector and sector


register, unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_OT_add_mirror, GOTHROUGH_OT_add_warp, GOTHROUGH_OT_add_sector)
)
