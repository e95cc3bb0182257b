"""GoThrough for Blender: portals that can be seen through and walked through."""

import atexit

from . import operators, panels
from .gothrough_addon import api, assets, cli, preferences
from .gothrough_addon.bake import replay
from .gothrough_addon.cycles import session
from .gothrough_addon.overview import overlay
from .gothrough_addon.placing import tidying
from .gothrough_addon.registry import Registry
from .gothrough_addon.render import resources, viewport
from .gothrough_addon.scene import bake_settings, level, portals, properties, simulation

__all__ = ["api", "register", "unregister"]

_registry = Registry(
    preferences,
    properties,
    bake_settings,
    portals,
    level,
    simulation,
    replay,
    resources,
    viewport,
    overlay,
    tidying,
    session,
    assets,
    cli,
    operators,
    panels,
)


def register() -> None:
    _registry.register()
    # The `bpy` module unregisters nothing at exit, and then crashes on what is left.
    atexit.unregister(unregister)
    atexit.register(unregister)


def unregister() -> None:
    atexit.unregister(unregister)
    _registry.unregister()
