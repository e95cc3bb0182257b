"""The portal list, the map's buttons and the overlays' switches."""

from typing import Any

import bpy
from bpy.types import Context, UILayout, UIList

from ..gothrough_addon.settings import properties
from ..gothrough_addon.sync.cache import current_level
from ..gothrough_addon.sync.numbering import numbering
from ..gothrough_addon.viewport import portal_list
from ..gothrough_addon.viewport.overlays.labels import caption
from .base import LayoutPanel, SidebarPanel
from .overview_state import state
from .text import paragraph


class GOTHROUGH_UL_portals(UIList):
    def filter_items(self, context: Any, data: Any, property: str) -> Any:
        level = current_level()
        found = portal_list.search(level, state(context).search)
        if self.use_filter_sort_alpha:
            found.sort(key=lambda key: level.roles.portals[key].name.casefold())
        ranks = {key: rank for rank, key in enumerate(found)}
        keys = [obj.session_uid for obj in getattr(data, property)]
        others = iter(range(len(ranks), len(keys)))
        shown = self.bitflag_filter_item
        flags = [shown * (key in ranks) for key in keys]
        return flags, [ranks[key] if key in ranks else next(others) for key in keys]

    def draw_filter(self, context: Any, layout: UILayout) -> None:
        """The search field is above the list, where it is always in sight."""
        layout.prop(self, "use_filter_sort_alpha", text="Sort by Name", icon="SORTALPHA")

    def draw_item(  # pyright: ignore[reportIncompatibleMethodOverride]
        self, context: Any, layout: UILayout, data: Any, item: Any, icon: Any, owner: Any, name: Any
    ) -> None:
        level, key = current_level(), item.session_uid
        links, works = numbering(level), key in level.portals.openings
        row = layout.row(align=True)
        mark = row.row()
        mark.ui_units_x = 1.2
        if key in level.portals.faulty:
            mark.label(icon="ERROR")
        elif not works:
            mark.label(icon="HIDE_ON")
        elif key in links.numbers:
            mark.label(text=str(links.numbers[key]))
        else:
            mark.label(icon="MOD_MIRROR" if key in level.roles.mirrors else "UNLINKED")
        row.prop(item, "name", text="", emboss=False)
        buttons: Any = (
            ("gothrough.look_at_portal", "ZOOM_SELECTED", works),
            ("gothrough.go_through_portal", "FORWARD", key in links.leads),
        )
        for operator, symbol, offered in buttons:
            if offered:
                row.operator(operator, text="", icon=symbol, emboss=False).portal = key
            else:
                row.label(icon="BLANK1")


def draw_overlays(layout: UILayout, context: Context) -> None:
    settings = properties.scene_settings(context.scene).overlays
    layout.prop(settings, "show")
    column = layout.column()
    column.active = settings.show and context.space_data.overlay.show_overlays
    grid = column.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
    for name in ("show_outlines", "show_fronts", "show_links", "show_names", "show_ghost"):
        grid.prop(settings, name)
    reach = grid.row()
    reach.active = settings.show_ghost
    reach.prop(settings, "ghost_reach", text="Metres")
    column.prop(settings, "show_rules")


class GOTHROUGH_PT_overview(SidebarPanel):
    bl_label = "Overview"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: UILayout, context: Context) -> None:
        level, own = current_level(), state(context)
        if level.roles.portals:
            layout.prop(own, "search", text="", icon="VIEWZOOM")
            layout.template_list("GOTHROUGH_UL_portals", "", context.scene, "objects", own, "row")
            if context.object and context.object.session_uid in level.portals.openings:
                paragraph(layout, context, caption(level, context.object.session_uid, True))
        else:
            paragraph(layout, context, "This scene has no portals yet.", "INFO")
        row = layout.row(align=True)
        row.operator("gothrough.show_map", icon="AXIS_TOP")
        row.operator("gothrough.save_map", text="Save…")
        draw_overlays(layout, context)
        if not context.space_data.overlay.show_overlays:
            paragraph(layout, context, "This viewport's overlays are off.", "INFO")


class GOTHROUGH_PT_overlays(LayoutPanel):
    """In Blender's own Viewport Overlays popover."""

    bl_label = "GoThrough"
    bl_space_type = "VIEW_3D"
    bl_region_type = "HEADER"
    bl_parent_id = "VIEW3D_PT_overlay"

    @classmethod
    def poll(cls, context: Context) -> bool:
        roles = current_level().roles
        return bool(roles.portals or roles.ruled)

    def fill(self, layout: UILayout, context: Context) -> None:
        draw_overlays(layout, context)


register, unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_UL_portals, GOTHROUGH_PT_overview, GOTHROUGH_PT_overlays)
)
