"""Telling what GoThrough generates for Blender's renderers from what the user made."""

from collections.abc import Callable
from typing import Any

#: Custom properties: on a generated datablock, and on a user's whose values are overridden.
MARK, OVERRIDDEN = "gothrough_generated", "gothrough_lent"

#: Each gives the user's objects back as they were, before their own animation is followed.
releases: list[Callable[[], None]] = []


def is_generated(block: Any) -> bool:
    return MARK in block


def own_value(block: Any, path: str) -> Any:
    """A property's value as the user set it."""
    stored = block.get(OVERRIDDEN)
    return stored[path]["own"] if stored and path in stored else block.path_resolve(path)


def release() -> None:
    for call in releases:
        call()
