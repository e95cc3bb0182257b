"""Portals in Cycles, and files that render with no add-on."""

from .exporting import export
from .session import prepared, raise_errors

__all__ = ["export", "prepared", "raise_errors"]
