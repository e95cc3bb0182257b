"""GoThrough for Blender: portals that can be seen through and walked through."""

import atexit

from . import operators, panels
from .gothrough_addon import api
from .gothrough_addon.blender.registry import Registry
from .gothrough_addon.cli import command_line
from .gothrough_addon.edit import orienting
from .gothrough_addon.library import assets
from .gothrough_addon.output.cycles import session
from .gothrough_addon.play import simulation
from .gothrough_addon.play.recording import replay
from .gothrough_addon.render import resources
from .gothrough_addon.settings import bake_settings, preferences, properties, sound_settings
from .gothrough_addon.sync import cache
from .gothrough_addon.viewport import draw_handlers
from .gothrough_addon.viewport.overlays import portal_overlay, rule_overlay

__all__ = ["api", "register", "unregister"]

_registry = Registry(
    preferences,
    properties,
    bake_settings,
    sound_settings,
    orienting,
    cache,
    simulation,
    replay,
    resources,
    draw_handlers,
    portal_overlay,
    rule_overlay,
    session,
    assets,
    command_line,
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
