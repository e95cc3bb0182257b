"""Panels and menus."""

from ..gothrough_addon.blender.registry import Registry
from . import (
    abilities,
    add_menu,
    baked_light,
    baking,
    cycles,
    doctor,
    lighting,
    object_panels,
    overview_check,
    overview_portals,
    overview_state,
    placing_shape,
    placing_tool,
    questions,
    recipes,
    sectors,
    sidebar,
    study_participant,
    study_researcher,
    worlds,
)

_registry = Registry(
    add_menu,
    sidebar,
    worlds,
    baking,
    lighting,
    baked_light,
    sectors,
    object_panels,
    questions,
    placing_shape,
    placing_tool,
    recipes,
    overview_state,
    overview_portals,
    overview_check,
    cycles,
    study_participant,
    study_researcher,
    doctor,
    abilities,
)
register, unregister = _registry.register, _registry.unregister
