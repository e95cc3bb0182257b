"""Operators: each reads the context, calls one function and reports."""

from ..gothrough_addon.registry import Registry
from . import add, play, portals, questions, roles, samples

_registry = Registry(add, portals, roles, samples, questions, play)
register, unregister = _registry.register, _registry.unregister
