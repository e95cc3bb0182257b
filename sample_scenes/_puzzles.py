"""What the puzzle levels share."""

import bpy
from bpy.types import Collection, Object

from ..gothrough_addon.settings import properties


def on_foot() -> None:
    """Take away what would get the player past any puzzle."""
    abilities = properties.scene_settings(bpy.context.scene).abilities
    abilities.fly = abilities.portal_gun = False


def part(made: Collection, name: str) -> Object:
    """An object of a mechanism, which has a number after its name if the file had it already."""
    return next(obj for obj in made.objects if obj.name.partition(".")[0] == name)
