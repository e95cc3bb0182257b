"""Finding what spoils a level."""

from .survey import check

__all__ = ["check"]
