"""What the level lets its player do."""

import bpy
from bpy.types import Context, UILayout

from ..gothrough_addon.settings import properties
from .base import SidebarPanel
from .text import paragraph


class GOTHROUGH_PT_abilities(SidebarPanel):
    bl_label = "Player's Abilities"
    bl_options = {"DEFAULT_CLOSED"}
    # Below the panels that a newcomer needs first.
    bl_order = 9

    def fill(self, layout: UILayout, context: Context) -> None:
        settings = properties.scene_settings(context.scene).abilities
        grid = layout.grid_flow(row_major=True, columns=2, even_columns=True)
        for name in ("portal_gun", "fly", "jump", "carry"):
            grid.prop(settings, name)
        paragraph(layout, context, "What the player can do when Play starts.")


register, unregister = bpy.utils.register_classes_factory((GOTHROUGH_PT_abilities,))
