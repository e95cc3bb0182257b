"""Lamps that travellers carry."""

from dataclasses import replace

from ..blender.convert import to_array
from ..core.geometry import maps
from ..sync.level import Level
from ..sync.records import Lamp
from .viewer import passed_by


def placed(level: Level, lamp: Lamp) -> Lamp:
    """A lamp where it really is: like the eye, it goes through portals apart from its body."""
    if lamp.carrier is None:
        return lamp
    posture = level.postures.get(lamp.carrier)
    if posture is None:
        pivot = to_array(level.roles.travellers[lamp.carrier].matrix_world.translation)
        posture = level.posture(lamp.carrier, maps.translation(pivot))
    to_world = posture.from_world @ lamp.to_world
    # A traveller that a portal has enlarged lights its larger world as it lit the smaller.
    to_world[:3, :3] *= maps.scale_of(posture.pose)
    if posture.skew is not None:
        to_world = posture.pose @ posture.skew @ maps.inverse(posture.pose) @ to_world
    route = passed_by(level, to_world[:3, 3], posture)
    return replace(lamp, to_world=route.unfolded_to_world @ to_world, space=route.space)
