"""What the panels share."""

from bpy.types import Context, Panel, UILayout


class LayoutPanel(Panel):
    """A panel that is handed its layout."""

    def fill(self, layout: UILayout, context: Context) -> None:
        raise NotImplementedError

    def draw(self, context: Context) -> None:
        assert self.layout is not None
        self.fill(self.layout, context)


class SidebarPanel(LayoutPanel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "GoThrough"
    bl_order = 2
