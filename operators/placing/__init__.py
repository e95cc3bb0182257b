"""Placing portals."""

from ...gothrough_addon.blender.registry import Registry
from . import editing, handles, rooms, shape, tool

_registry = Registry(shape, editing, rooms, tool, handles)
register, unregister = _registry.register, _registry.unregister
