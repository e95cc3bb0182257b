"""Running all the checks."""

from dataclasses import dataclass, replace
from typing import Literal

from bpy.types import Object

from ..play.snapshots import current_snapshot
from ..poses.snapshot import Snapshot
from ..sync.cache import current_level
from ..sync.faults import NOT_FINITE
from . import (
    blocking,
    light,
    linking,
    matching,
    materials,
    mounting,
    numbers,
    reaching,
    rules,
    speakers,
    stale_light,
    views,
)
from .checked_level import CheckedLevel
from .findings import Finding

#: Causes come before their effects.
_CHECKS = (
    linking.errors,
    numbers.not_finite,
    rules.broken,
    linking.missing_libraries,
    mounting.overlaps,
    mounting.doors_in_walls,
    mounting.facing_out,
    blocking.blocked_exits,
    linking.dead_ends,
    matching.outlines_differ,
    matching.floors_step,
    rules.endless,
    rules.idle,
    rules.instanced,
    reaching.player,
    materials.left_out,
    speakers.silent,
    light.seams,
    stale_light.changed_since_bake,
    views.over_budget,
)


@dataclass(frozen=True)
class Problem:
    """A finding as scripts get it. `kind` names its check, such as `"BLOCKED_EXIT"`."""

    severity: Literal["ERROR", "WARNING"]
    message: str
    objects: tuple[Object, ...]
    kind: str = ""


def findings(snapshot: Snapshot) -> list[Finding]:
    checked = CheckedLevel(snapshot)
    found: dict[object, Finding] = {}
    for finding in (finding for run in _CHECKS for finding in run(checked)):
        # A link in no sector is examined in each of them.
        same = (
            finding.message
            if finding.severity == "ERROR" or "RULE" in finding.kind or not finding.keys
            else frozenset(finding.keys)
        )
        holders = tuple(dict.fromkeys(map(checked.roles.holder_key, finding.keys)))
        found.setdefault((finding.kind, same), replace(finding, keys=holders))
    return list(found.values())


def check() -> list[Problem]:
    """What spoils the current scene's level, errors first. A sound level gives an empty list."""
    snapshot = current_snapshot()
    found, objects = findings(snapshot), snapshot.level.roles.objects
    return [
        Problem(f.severity, f.message, tuple(objects[key] for key in f.keys), f.kind) for f in found
    ]


def broken_portals() -> list[Problem]:
    """The visible portals that do not work, each with the reason."""
    level = current_level()
    faults, objects = [f for f in level.faults if f.kind != NOT_FINITE], level.roles.objects
    return [Problem("ERROR", f.message, (objects[f.key],), f.kind) for f in faults]


def tally(severities: list[str]) -> str:
    """Such as "1 error, 2 warnings"."""
    counts = ((severities.count(word.upper()), word) for word in ("error", "warning"))
    return ", ".join(f"{n} {word}{'s' * (n > 1)}" for n, word in counts if n) or "No problems found"
