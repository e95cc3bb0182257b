"""Placing portals."""

from ...gothrough_addon.blender.registry import Registry
from . import editing, handles, shape, tool

_registry = Registry(shape, editing, tool, handles)
register, unregister = _registry.register, _registry.unregister
