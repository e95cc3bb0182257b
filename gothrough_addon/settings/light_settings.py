"""What a user sets about light, stored on the scene."""

import sys

from bpy.props import BoolProperty, EnumProperty, IntProperty
from bpy.types import Context, PropertyGroup

from ..core.visibility.beams import MOST_LIGHT_DEPTH

# As in `properties.py`: Blender 4.2 keeps the callback, and would crash at exit without this.
_THIS_MODULE = sys.modules[__name__]


def _redraw(self: PropertyGroup, _context: Context) -> None:
    self.id_data.update_tag()


class LightSettings(PropertyGroup):
    depth: IntProperty(
        name="Light Depth",
        description=(
            "How many portals light and shadow pass through in the Fast look. "
            "At 0 light takes no notice of portals, as in EEVEE"
        ),
        min=0,
        max=MOST_LIGHT_DEPTH,
        soft_max=4,
        default=1,
        update=_redraw,
    )
    shadow_size: EnumProperty(
        name="Shadow Detail",
        description="The size of the Fast look's shadow maps",
        items=(
            ("256", "Low", "256 texels across a quarter turn", 256),
            ("512", "Medium", "512 texels across a quarter turn", 512),
            ("1024", "High", "1024 texels across a quarter turn", 1024),
        ),
        default="512",
        update=_redraw,
    )
    edge_lines: EnumProperty(
        name="Edge Lines",
        description="When the Fast look draws a line where a surface ends or folds",
        items=(
            ("AUTO", "Automatic", "In Play, if the level has neither lamps nor baked light"),
            ("ON", "Always", "In Play, the viewport and renders"),
            ("OFF", "Never", "No lines"),
        ),
        update=_redraw,
    )
    in_viewport: BoolProperty(
        name="Fast Look in Viewport",
        description="Draw viewports in Solid shading as Play does, with lamps and shadows",
        update=_redraw,
    )
