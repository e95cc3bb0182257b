"""Operators: each reads the context, calls one function and reports."""

from ..gothrough_addon.registry import Registry
from . import (
    add,
    export,
    overview,
    placing,
    play,
    portals,
    questions,
    recipes,
    recordings,
    relinks,
    rendering,
    roles,
    samples,
    shots,
    spaces,
    study,
    warp_handles,
)

_registry = Registry(
    add,
    portals,
    relinks,
    roles,
    samples,
    questions,
    shots,
    spaces,
    warp_handles,
    play,
    recordings,
    rendering,
    placing,
    overview,
    recipes,
    export,
    study,
)
register, unregister = _registry.register, _registry.unregister
