"""Portals in Cycles, and files that render with no add-on."""

__all__: list[str] = []
