"""Studies."""

from ...gothrough_addon.blender.registry import Registry
from . import participant, researcher, scoring, watching

_registry = Registry(watching, participant, researcher, scoring)
register, unregister = _registry.register, _registry.unregister
