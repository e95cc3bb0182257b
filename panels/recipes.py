"""The recipes in Shift+A."""

from typing import Any

import bpy
from bpy.types import Context, Menu

from .add_menu import GOTHROUGH_MT_add

_ICONS: dict[str, Any] = {
    "corner_room": "SEQ_CHROMA_SCOPE",
    "tunnel": "SPHERECURVE",
    "endless_corridor": "VIEW_PERSPECTIVE",
    "endless_stairs": "IPO_CONSTANT",
    "pillar_rooms": "MESH_CYLINDER",
    "maze": "MESH_GRID",
}


class GOTHROUGH_MT_recipes(Menu):
    bl_label = "Recipes"
    bl_description = "Impossible rooms made to order, lit and ready to walk"

    def draw(self, context: Context | None) -> None:
        for name, icon in _ICONS.items():
            self.layout.operator(f"gothrough.add_{name}", icon=icon)


def _entry(menu: Menu, _context: Context) -> None:
    menu.layout.separator()
    menu.layout.menu("GOTHROUGH_MT_recipes", icon="HOME")


def register() -> None:
    bpy.utils.register_class(GOTHROUGH_MT_recipes)
    GOTHROUGH_MT_add.append(_entry)  # pyright: ignore[reportArgumentType]


def unregister() -> None:
    GOTHROUGH_MT_add.remove(_entry)  # pyright: ignore[reportArgumentType]
    bpy.utils.unregister_class(GOTHROUGH_MT_recipes)
