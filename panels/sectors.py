"""Sectors, in the sidebar and in a collection's properties."""

import bpy
from bpy.types import Collection, Context, UILayout

from ..gothrough_addon.settings import properties
from ..gothrough_addon.sync.cache import current_level
from .base import SidebarPanel
from .object_panels import PropertiesPanel
from .text import paragraph


def _own_collection(context: Context) -> Collection | None:
    return context.collection if context.collection != context.scene.collection else None


class GOTHROUGH_PT_sectors(SidebarPanel):
    bl_label = "Sectors"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: UILayout, context: Context) -> None:
        layout.operator(
            "gothrough.add_sector", text="New Sector from Selection", icon="COLLECTION_NEW"
        )
        if collection := _own_collection(context):
            text = f'"{collection.name}" is a sector'
            layout.prop(
                properties.collection_settings(collection), "sector", text=text, translate=False
            )
        roles = current_level().roles
        if not roles.sector_collections:
            paragraph(
                layout,
                context,
                "A sector is a collection that is a space of its own, and may overlap others.",
            )
            return
        column = layout.column()
        column.use_property_split, column.use_property_decorate = True, False
        column.prop(properties.scene_settings(context.scene), "view_sector")
        if context.object is not None:
            sector = roles.sector_collections.get(roles.sector_of(context.object.session_uid))
            where = f'"{sector.name}"' if sector else "no sector"
            paragraph(layout, context, f'"{context.object.name}" is in {where}.')


class GOTHROUGH_PT_collection_properties(PropertiesPanel):
    bl_context = "collection"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return _own_collection(context) is not None

    def fill(self, layout: UILayout, context: Context) -> None:
        layout.use_property_split, layout.use_property_decorate = True, False
        layout.prop(properties.collection_settings(context.collection), "sector")


register, unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_PT_sectors, GOTHROUGH_PT_collection_properties)
)
