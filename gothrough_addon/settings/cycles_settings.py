"""What a user sets about Cycles, stored on the scene."""

import math

from bpy.props import BoolProperty, FloatProperty
from bpy.types import PropertyGroup

from .traveller_settings import changed


class CyclesSettings(PropertyGroup):
    enabled: BoolProperty(
        name="Portals in Cycles",
        description=(
            "Make portals, mirrors, sectors and warps work in Cycles renders and in the Rendered "
            "viewport, and cut the travellers that lie in a portal"
        ),
        options=set(),
        update=changed,
    )
    light_blur: FloatProperty(
        name="Light Blur",
        description=(
            "How much the light of point, spot and sun lamps spreads as it comes through a "
            "portal. Less gives sharper shadows and more noise"
        ),
        subtype="ANGLE",
        min=0.0,
        max=math.radians(30.0),
        default=math.radians(10.0),
        options=set(),
        update=changed,
    )
