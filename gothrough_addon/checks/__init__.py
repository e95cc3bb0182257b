"""Finding what spoils a level."""

__all__: list[str] = []
