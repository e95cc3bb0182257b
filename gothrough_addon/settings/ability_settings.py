"""What a level lets its player do, stored on the scene."""

from bpy.props import BoolProperty
from bpy.types import PropertyGroup


class AbilitySettings(PropertyGroup):
    portal_gun: BoolProperty(
        name="Portal Gun", description="The player starts able to shoot portals", default=True
    )
    fly: BoolProperty(name="Fly", description="The player starts able to fly", default=True)
    jump: BoolProperty(name="Jump", description="The player starts able to jump", default=True)
    carry: BoolProperty(
        name="Carry", description="The player starts able to pick up and throw props", default=True
    )
