"""Operators: each reads the context, calls one function and reports."""

from ..gothrough_addon.registry import Registry
from . import add, play, portals, questions, relinks, roles, samples, shots, spaces, warp_handles

_registry = Registry(
    add, portals, relinks, roles, samples, questions, shots, spaces, warp_handles, play
)
register, unregister = _registry.register, _registry.unregister
