"""The sample worlds in the sidebar."""

import bpy
from bpy.types import Context, UILayout

from ..gothrough_addon import api
from .base import SidebarPanel


class GOTHROUGH_PT_samples(SidebarPanel):
    bl_label = "Sample Worlds"
    bl_order = 1

    def fill(self, layout: UILayout, context: Context) -> None:
        column = layout.column(align=True)
        for sample in api.samples():
            column.operator("gothrough.load_sample", text=sample.title).name = sample.name


register, unregister = bpy.utils.register_classes_factory((GOTHROUGH_PT_samples,))
