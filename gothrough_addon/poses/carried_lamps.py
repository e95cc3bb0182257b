"""Lamps that travellers carry."""

from dataclasses import replace

from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..sync.records import Lamp
from .snapshot import Snapshot
from .viewer import passed_by


def in_world(snapshot: Snapshot, lamp: Lamp) -> Array:
    """The frame of a lamp's object."""
    if lamp.anchor is None:
        return lamp.to_world
    move = lamp.anchor.move_to(snapshot.matrix(lamp.anchor.key))
    return lamp.to_world if move is maps.IDENTITY else maps.without_scale(move @ lamp.to_world)


def placed(snapshot: Snapshot, lamp: Lamp) -> Lamp:
    """A lamp where it really is: like the eye, it goes through portals apart from its body."""
    if lamp.carrier is None:
        return lamp
    pose = snapshot.pivot_pose(lamp.carrier)
    to_world = pose.from_world @ in_world(snapshot, lamp)
    # A traveller that a portal has enlarged lights its larger world as it lit the smaller.
    to_world[:3, :3] *= maps.scale_of(pose.matrix)
    if pose.skew is not None:
        to_world = pose.matrix @ pose.skew @ maps.inverse(pose.matrix) @ to_world
    route = passed_by(snapshot.level, to_world[:3, 3], pose)
    return replace(lamp, to_world=route.unfolded_to_world @ to_world, space=route.space)
