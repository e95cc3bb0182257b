"""The settings of a new portal."""

from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty

from ...gothrough_addon.edit.build import LARGEST_PORTAL

OUTLINES = (
    ("RECTANGLE", "Rectangle", "Four square corners", "MESH_PLANE", 0),
    ("ELLIPSE", "Ellipse", "An oval, or a circle if it is as wide as it is high", "MESH_CIRCLE", 1),
    ("ARCH", "Arch", "A door with a round top", "SPHERECURVE", 2),
)
RIM_COLOUR = 1.0, 0.35, 0.03
LENGTH: dict[str, Any] = {
    "subtype": "DISTANCE",
    "min": 0.01,
    "max": LARGEST_PORTAL,
    "precision": 4,
}
COLOUR: dict[str, Any] = {"subtype": "COLOR", "min": 0.0, "max": 1.0}
_METRES: dict[str, Any] = {"min": 0.05, "max": 100.0, "soft_max": 20.0}


class NewPortal:
    outline: EnumProperty(name="Outline", description="The portal's shape", items=OUTLINES)
    # A length's default would be in the scene's unit, and a door would be 2 cm high.
    width: FloatProperty(name="Width (m)", description="The portal's width", default=1.0, **_METRES)
    height: FloatProperty(
        name="Height (m)", description="The portal's height", default=2.0, **_METRES
    )
    use_rim: BoolProperty(name="Rim", description="Give the portal a coloured border")
    rim_color: FloatVectorProperty(
        name="Rim Colour", description="The colour of the border", default=RIM_COLOUR, **COLOUR
    )
