"""What a user sets about Cycles, stored on the scene."""

from bpy.types import PropertyGroup


class CyclesSettings(PropertyGroup):
    pass
