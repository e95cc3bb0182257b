"""Pictures that explain a level: its overlays and its map."""

from .mapping import save_map
from .reading import read_plan as read_plan

__all__ = ["save_map"]
