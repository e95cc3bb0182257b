"""Panels and menus."""

from ..gothrough_addon.registry import Registry
from . import add_menu, lighting, object_panels, questions, sectors, sidebar

_registry = Registry(add_menu, sidebar, lighting, sectors, object_panels, questions)
register, unregister = _registry.register, _registry.unregister
