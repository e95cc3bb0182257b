"""Lamps that travellers carry."""

from dataclasses import replace

from ..space import maps
from .convert import to_array
from .level import Level, Posture
from .records import Lamp
from .viewer import passed_by


def placed(level: Level, lamp: Lamp) -> Lamp:
    """A lamp where it really is: like the eye, it goes through portals apart from its body."""
    if lamp.carrier is None:
        return lamp
    posture = level.postures.get(lamp.carrier)
    if posture is None:
        pivot = to_array(level.roster.travellers[lamp.carrier].matrix_world.translation)
        posture = Posture(maps.translation(pivot), None)
    to_world = lamp.to_world.copy()
    # A traveller that a portal has enlarged lights its larger world as it lit the smaller.
    to_world[:3, :3] *= maps.scale_of(posture.pose)
    route = passed_by(level, to_world[:3, 3], posture)
    return replace(lamp, to_world=route.unfolded_to_world @ to_world)
