"""Operators: each reads the context, calls one function and reports."""

from ..gothrough_addon.registry import Registry
from . import add, play, portals, roles, samples

_registry = Registry(add, portals, roles, samples, play)
register, unregister = _registry.register, _registry.unregister
