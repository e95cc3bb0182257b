"""Speakers that have nothing to play."""

from collections.abc import Iterator

from ..sync import speakers
from ..sync.rules import read_rules
from ..texts import quoted
from .checked_level import CheckedLevel
from .findings import Finding


def silent(checked: CheckedLevel) -> Iterator[Finding]:
    sounds, faults = speakers.read_sounds(checked.roles)
    for fault in faults:
        yield Finding(fault.kind, fault.message, (fault.key,))
    for key in read_rules(checked.roles).targets("SOUND"):
        if key not in sounds and all(fault.key != key for fault in faults):
            name = quoted(checked.roles.name(key))
            yield Finding(
                "MISSING_SOUND", f"A rule plays Speaker {name}, which has no sound", (key,)
            )
