"""GoThrough for Blender: portals that can be seen through and walked through."""

from . import operators, panels
from .gothrough_addon import api, assets, cli
from .gothrough_addon.registry import Registry
from .gothrough_addon.render import resources, viewport
from .gothrough_addon.scene import level, properties, simulation

__all__ = ["api", "register", "unregister"]

_registry = Registry(
    properties, level, simulation, resources, viewport, assets, cli, operators, panels
)


def register() -> None:
    _registry.register()


def unregister() -> None:
    _registry.unregister()
