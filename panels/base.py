"""What the panels share."""

from bpy.types import Context, Panel, UILayout


class Sheet(Panel):
    """A panel that is handed its layout."""

    def fill(self, layout: UILayout, context: Context) -> None:
        raise NotImplementedError

    def draw(self, context: Context) -> None:
        assert self.layout is not None
        self.fill(self.layout, context)
