"""Baked light that no longer fits the level."""

from collections.abc import Iterator

from ..sync import light_changes
from ..sync.level import Level
from ..texts import quoted
from .checked_level import CheckedLevel
from .findings import Finding

_MOST_NAMED = 5


def changed_since_bake(checked: CheckedLevel) -> Iterator[Finding]:
    if message := notice(checked.level):
        yield Finding("STALE_BAKE", message, light_changes.since_bake(checked.level).changed)


def notice(level: Level) -> str | None:
    if level.geometry.baked.is_unreadable:
        return "The baked light is damaged, or a newer GoThrough made it. Bake the light again"
    changes = light_changes.since_bake(level)
    changed = [quoted(level.roles.name(key)) for key in changes.changed]
    parts = (
        ("Changed since the light was baked", ["the world"] * changes.world + changed),
        ("Gone since the light was baked", [quoted(name) for name in changes.gone]),
    )
    said = [f"{title}: {_listed(names)}" for title, names in parts if names]
    return ". ".join((*said, "Bake it again")) if said else None


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {more} more" * (more > 0)
