"""Understanding and checking a level."""

from ...gothrough_addon.blender.registry import Registry
from . import checking, finding, maps

_registry = Registry(finding, maps, checking)
register, unregister = _registry.register, _registry.unregister
