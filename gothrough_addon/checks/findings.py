"""What a check finds. It names objects by `session_uid`, so it may be kept across an undo."""

from dataclasses import dataclass
from typing import Literal

from ..blender import units

Remedy = Literal["UNLINK", "LINK", "FLATTEN", "MATCH_SIZE", "FLIP", "MOVE", "DEPTH", "CUT", "FREE"]


@dataclass(frozen=True)
class Fix:
    """An edit of the first of `keys`. `label` is for its button, and `amount` says how much."""

    remedy: Remedy
    label: str
    keys: tuple[int, ...]
    amount: tuple[float, ...] = ()


@dataclass(frozen=True)
class Finding:
    kind: str
    message: str
    keys: tuple[int, ...]
    fix: Fix | None = None
    severity: Literal["ERROR", "WARNING"] = "WARNING"


def length(distance: float) -> str:
    metres = distance / units.metre()
    if metres < 0.0995:
        return f"{metres * 1e3:.0f} mm"
    return f"{metres * 1e2:.0f} cm" if metres < 0.995 else f"{metres:.1f} m"
