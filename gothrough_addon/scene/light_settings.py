"""What a user sets about light, stored on the scene."""

from bpy.types import PropertyGroup


class LightSettings(PropertyGroup):
    pass
