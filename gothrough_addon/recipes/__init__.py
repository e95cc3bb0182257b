"""Impossible rooms made to order."""

__all__: list[str] = []
