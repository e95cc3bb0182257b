"""What a user sets about the overlays, stored on the scene."""

from bpy.types import PropertyGroup


class OverlaySettings(PropertyGroup):
    pass
