"""GoThrough in Shift+A."""

import bpy
from bpy.types import Context, Menu, UILayout

from ..gothrough_addon.library import assets


def add_buttons(layout: UILayout) -> None:
    for key, kind in assets.KINDS.items():
        layout.operator("gothrough.add", text=kind.label, icon=kind.icon).kind = key  # pyright: ignore
    layout.operator("gothrough.add_mirror", text="Mirror", icon="MOD_MIRROR")
    layout.operator("gothrough.add_warp", text="Warp", icon="MOD_LATTICE")


class GOTHROUGH_MT_add(Menu):
    bl_label = "GoThrough"

    def draw(self, context: Context | None) -> None:
        assert self.layout is not None
        add_buttons(self.layout)
        self.layout.operator("gothrough.add_doorway", text="Doorway", icon="MOD_SOLIDIFY")
        self.layout.separator()
        self.layout.operator("gothrough.take_place_tool", icon="RESTRICT_SELECT_OFF")


def _entry(menu: Menu, _context: Context) -> None:
    menu.layout.separator()
    menu.layout.menu("GOTHROUGH_MT_add", icon="MOD_MIRROR")


def register() -> None:
    bpy.utils.register_class(GOTHROUGH_MT_add)
    bpy.types.VIEW3D_MT_add.append(_entry)  # pyright: ignore[reportArgumentType]


def unregister() -> None:
    bpy.types.VIEW3D_MT_add.remove(_entry)  # pyright: ignore[reportArgumentType]
    bpy.utils.unregister_class(GOTHROUGH_MT_add)
