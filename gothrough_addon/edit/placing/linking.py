"""Linking several portals at once."""

from collections.abc import Iterable

from bpy.types import Object

from ...errors import UserError
from ...settings import properties
from .. import build
from . import reading


def link_cycle(portals: Iterable[Object]) -> None:
    """Make each portal lead to the next, and the last to the first."""
    if not isinstance(portals, Iterable):
        raise UserError(f"portals must be a list of portals, not {type(portals).__name__}")
    ring = [reading.editable_portal("each of portals", portal) for portal in portals]
    if len(ring) < 2:
        raise UserError("A cycle needs at least two portals")
    seen: set[Object] = set()
    for portal in ring:
        if portal in seen:
            raise UserError(f'"{portal.name}" is in the cycle twice')
        if properties.is_mirror(portal):
            raise UserError(f'"{portal.name}" is a mirror, so no portal can lead to it')
        seen.add(portal)
    for entry, destination in zip(ring, ring[1:] + ring[:1], strict=True):
        build.link(entry, destination, both_ways=False)
