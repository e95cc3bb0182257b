"""Operators: each reads the context, calls one function and reports."""

from ..gothrough_addon.blender.registry import Registry
from . import (
    add,
    baked_light,
    cursor,
    doctor,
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
    sector_clicks,
    shots,
    spaces,
    study,
    upkeep,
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
    sector_clicks,
    warp_handles,
    play,
    recordings,
    rendering,
    baked_light,
    placing,
    overview,
    recipes,
    export,
    study,
    doctor,
    upkeep,
    # Last, so that it goes first, while the others still run.
    cursor,
)
register, unregister = _registry.register, _registry.unregister
