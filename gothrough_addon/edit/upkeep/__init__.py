"""Keeping each door whole while it is mirrored, copied, joined, appended and deleted.

A door is a portal with its rim, its other side, and its holes in walls. Blender's own operators
know nothing of that, so `Upkeep` makes good after each of them.
"""

from .repairs import Upkeep

__all__ = ["Upkeep"]
