"""Portals in Cycles, and files that render with no add-on."""

from .exporting import export
from .session import prepared as prepared

__all__ = ["export"]
