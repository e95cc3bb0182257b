"""Cycles and export."""

from ...gothrough_addon.cycles import session
from ...gothrough_addon.registry import Registry
from . import export

_registry = Registry(session, export)
register, unregister = _registry.register, _registry.unregister
