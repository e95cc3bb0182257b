"""Panels and menus."""

from ..gothrough_addon.registry import Registry
from . import (
    add_menu,
    baking,
    cycles,
    lighting,
    object_panels,
    overview,
    placing,
    questions,
    recipes,
    sectors,
    sidebar,
    study,
    worlds,
)

_registry = Registry(
    add_menu,
    sidebar,
    worlds,
    baking,
    lighting,
    sectors,
    object_panels,
    questions,
    placing,
    recipes,
    overview,
    cycles,
    study,
)
register, unregister = _registry.register, _registry.unregister
