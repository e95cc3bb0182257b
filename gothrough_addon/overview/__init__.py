"""Pictures that explain a level: its overlays and its map."""

__all__: list[str] = []
