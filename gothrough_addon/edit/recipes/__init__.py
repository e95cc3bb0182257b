"""Impossible rooms made to order. Each is a new collection, lit and ready to walk.

Their options are metres, whatever the scene's unit, since they are made to fit the player.
"""

from .corners import add_corner_room
from .endless import add_endless_corridor, add_endless_stairs
from .maze import add_maze
from .pillar import add_pillar_rooms
from .tunnel import add_tunnel

__all__ = [
    "add_corner_room",
    "add_endless_corridor",
    "add_endless_stairs",
    "add_maze",
    "add_pillar_rooms",
    "add_tunnel",
]
