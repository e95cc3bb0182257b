"""Understanding and checking a level."""

from ...gothrough_addon.registry import Registry

_registry = Registry()
register, unregister = _registry.register, _registry.unregister
