"""Placing portals."""

from ..gothrough_addon.registry import Registry
from . import placing_shape, placing_tool

_registry = Registry(placing_shape, placing_tool)
register, unregister = _registry.register, _registry.unregister
