"""Putting portals exactly where they belong."""

from .attaching import attach, detach
from .clicking import place_portal
from .cutting import cut_opening, remove_opening
from .doorways import add_doorway, make_double_sided
from .duplicating import duplicate_room
from .linking import link_cycle
from .rims import set_rim
from .rooms import align_room
from .selection import portal_from_selection
from .shaping import flip, match_size, resize, set_outline

__all__ = [
    "add_doorway",
    "align_room",
    "attach",
    "cut_opening",
    "detach",
    "duplicate_room",
    "flip",
    "link_cycle",
    "make_double_sided",
    "match_size",
    "place_portal",
    "portal_from_selection",
    "remove_opening",
    "resize",
    "set_outline",
    "set_rim",
]
