"""Panels and menus."""

from ..gothrough_addon.registry import Registry
from . import add_menu, object_panels, sidebar

_registry = Registry(add_menu, sidebar, object_panels)
register, unregister = _registry.register, _registry.unregister
