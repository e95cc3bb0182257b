"""The shape of the active portal, and how it sits in its wall."""

import bpy
from bpy.types import Context, UILayout

from ..gothrough_addon import api
from ..gothrough_addon.edit.placing import cutting, reading, shaping, walls
from ..gothrough_addon.settings import properties
from ..gothrough_addon.sync.cache import current_level
from .base import LayoutPanel, SidebarPanel
from .object_panels import PropertiesPanel
from .text import paragraph


class ShapePanel(LayoutPanel):
    bl_label = "Shape and Fit"

    @classmethod
    def poll(cls, context: Context) -> bool:
        obj = context.object
        return obj is not None and obj.session_uid in current_level().portals.openings

    def fill(self, layout: UILayout, context: Context) -> None:
        portal = context.object
        assert portal is not None
        layout.use_property_split, layout.use_property_decorate = True, False
        if reason := shaping.obstacle(portal):
            paragraph(layout, context, reason, "INFO")
            return
        shape = getattr(portal, "gothrough_shape")  # noqa: B009
        if shaping.is_plain(portal):
            layout.prop(shape, "outline")
        column = layout.column(align=True)
        column.prop(shape, "width")
        column.prop(shape, "height")
        row = layout.row(heading="Rim")
        row.prop(shape, "use_rim", text="")
        if shape.use_rim:
            row.prop(shape, "rim_color", text="")
            layout.prop(shape, "rim_width")

        openings, target = current_level().portals.openings, api.destination(portal)
        if target is not None and target.session_uid in openings:
            scale = openings[target.session_uid].height / openings[portal.session_uid].height
            if abs(scale - 1.0) > 1e-3:
                paragraph(
                    layout, context, f"What goes in comes out {scale:.3g} × the size.", "INFO"
                )

        grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
        grid.operator("gothrough.flip")
        if len(reading.sides(portal)) > 1:
            grid.operator("gothrough.select_other_side", text="Other Side")
        else:
            grid.operator("gothrough.make_double_sided", text="Double-Sided")
        if not properties.is_mirror(portal):
            grid.operator("gothrough.match_size")
            grid.operator("gothrough.align_room")
        is_cut = bool(cutting.cuts_of(portal))
        grid.operator("gothrough.cut_opening", text="Cut Again" if is_cut else "Cut Opening")
        grid.operator("gothrough.remove_opening", text="Remove Cut")
        if wall := walls.wall_of(reading.front_of(portal)):
            row = layout.row()
            row.label(text=f'Follows "{wall.name}"', translate=False)
            row.operator("gothrough.detach", text="", icon="X")
        else:
            layout.operator("gothrough.attach")


class GOTHROUGH_PT_shape(ShapePanel, SidebarPanel):
    bl_parent_id = "GOTHROUGH_PT_object"


class GOTHROUGH_PT_shape_properties(ShapePanel, PropertiesPanel):
    bl_parent_id = "GOTHROUGH_PT_object_properties"


register, unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_PT_shape, GOTHROUGH_PT_shape_properties)
)
