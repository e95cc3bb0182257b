"""Operators: each reads the context, calls one function and reports."""

from ..gothrough_addon.registry import Registry
from . import add, play, portals, questions, relinks, roles, samples, shots

_registry = Registry(add, portals, relinks, roles, samples, questions, shots, play)
register, unregister = _registry.register, _registry.unregister
