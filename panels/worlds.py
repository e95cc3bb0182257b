"""The sample worlds in the sidebar."""

import sys
from typing import Any

import bpy
import bpy.utils.previews
from bpy.props import EnumProperty
from bpy.types import Context, UILayout, WindowManager

from ..gothrough_addon import api
from ..gothrough_addon.library.assets import THUMBNAILS
from .base import SidebarPanel
from .text import paragraph

# Blender 4.2 never lets go of a property's callback: see `scene/properties.py`.
_THIS_MODULE = sys.modules[__name__]


class _Gallery:
    """Loaded when it is first drawn. Blender needs the items to outlive the call for them."""

    def __init__(self) -> None:
        self._previews: Any = None
        self._items: list[tuple[str, str, str, int, int]] = []

    def items(self) -> list[tuple[str, str, str, int, int]]:
        if self._previews is None:
            self._previews = bpy.utils.previews.new()
            for number, sample in enumerate(api.samples()):
                path = THUMBNAILS / f"{sample.name}.png"
                icon = self._previews.load(sample.name, str(path), "IMAGE").icon_id
                self._items.append((sample.name, sample.title, sample.description, icon, number))
        return self._items

    def free(self) -> None:
        if self._previews is not None:
            bpy.utils.previews.remove(self._previews)
        self._previews, self._items = None, []


_gallery = _Gallery()


def _items(_self: WindowManager, _context: Context | None) -> Any:
    return _gallery.items()


class GOTHROUGH_PT_samples(SidebarPanel):
    bl_label = "Sample Worlds"
    bl_order = 1

    def fill(self, layout: UILayout, context: Context) -> None:
        manager: Any = context.window_manager
        chosen = next(item for item in _gallery.items() if item[0] == manager.gothrough_sample)
        name, title, description, *_ = chosen
        layout.operator("gothrough.load_sample", text=f"Open {title}", icon="WORLD").name = name
        layout.template_icon_view(
            manager, "gothrough_sample", show_labels=True, scale=6.0, scale_popup=4.5
        )
        paragraph(layout, context, description)
        layout.menu("GOTHROUGH_MT_recipes", text="Make Your Own", icon="HOME")


def register() -> None:
    WindowManager.gothrough_sample = EnumProperty(  # pyright: ignore[reportAttributeAccessIssue]
        name="World", description="Click to choose a sample world", items=_items
    )
    bpy.utils.register_class(GOTHROUGH_PT_samples)


def unregister() -> None:
    bpy.utils.unregister_class(GOTHROUGH_PT_samples)
    del WindowManager.gothrough_sample  # pyright: ignore[reportAttributeAccessIssue]
    _gallery.free()
