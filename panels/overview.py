"""Understanding and checking a level."""

from ..gothrough_addon.registry import Registry
from . import overview_check, overview_portals, overview_state

_registry = Registry(overview_state, overview_portals, overview_check)
register, unregister = _registry.register, _registry.unregister
