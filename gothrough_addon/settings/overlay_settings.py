"""What a user sets about the overlays, stored on the scene."""

from bpy.props import BoolProperty, FloatProperty
from bpy.types import PropertyGroup

from .traveller_settings import changed


class OverlaySettings(PropertyGroup):
    show: BoolProperty(
        name="Portal Overlays",
        description="Mark portals and their links in the viewport",
        default=True,
        update=changed,
    )
    show_outlines: BoolProperty(
        name="Outlines",
        description="Outline each portal in its link's colour, solid in front and dashed behind",
        default=True,
        update=changed,
    )
    show_fronts: BoolProperty(
        name="Fronts",
        description="Point out of the front of each portal with an arrow at its sill",
        default=True,
        update=changed,
    )
    show_links: BoolProperty(
        name="Links",
        description="Draw an arrow from each portal to its destination",
        default=True,
        update=changed,
    )
    show_names: BoolProperty(
        name="Names",
        description="Write each portal's name, and the number that it shares with its destination",
        default=True,
        update=changed,
    )
    show_rules: BoolProperty(
        name="Rules",
        description="Outline zones, and draw an arrow from each rule's object to what it drives",
        default=True,
        update=changed,
    )
    show_ghost: BoolProperty(
        name="Ghost",
        description=(
            "Behind the selected portal, draw the surroundings of its destination as they would "
            "stand if the two rooms were joined"
        ),
        update=changed,
    )
    ghost_reach: FloatProperty(
        name="Reach (m)",
        description="How far from the portal the ghost extends, in metres",
        min=0.01,
        max=1000.0,
        soft_min=0.5,
        soft_max=20.0,
        default=4.0,
        update=changed,
    )
