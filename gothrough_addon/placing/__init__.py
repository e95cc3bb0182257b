"""Putting portals exactly where they belong."""

__all__: list[str] = []
