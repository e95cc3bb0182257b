"""Recipes."""

from ...gothrough_addon.registry import Registry
from . import add

_registry = Registry(add)
register, unregister = _registry.register, _registry.unregister
