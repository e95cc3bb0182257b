"""Taking away the rim and the holes of a portal that the user has deleted.

Blender keeps a deleted object while a modifier names it, so they would otherwise stay in place.
An undo restores only what the deletion itself changed. So a hole is just switched off, to be
switched on if its portal comes back, and its modifier goes when the file is next opened.
"""

import bpy
from bpy.app import handlers, timers
from bpy.types import Depsgraph, Object, Scene

from ...blender import compat
from ...blender.registry import Hooks
from . import rims
from .cut_nodes import OPENING


def _is_gone(portal: Object | None) -> bool:
    return portal is not None and not portal.users_collection and portal.library is None


def _candidates() -> list[Object]:
    if not (OPENING.is_used() or rims.BORDER.is_used()):
        return []
    return [
        obj
        for obj in bpy.data.objects
        if obj.modifiers and not (obj.library or obj.override_library)
    ]


def tidy() -> None:
    for obj in _candidates():
        for modifier, portal in OPENING.on(obj):
            if bool(compat.get_input(modifier, "Deleted")) != _is_gone(portal):
                compat.set_input(modifier, "Deleted", _is_gone(portal))
        if any(_is_gone(portal) for _, portal in rims.BORDER.on(obj)):
            for collection in obj.users_collection:
                collection.objects.unlink(obj)


def _purge(*_: object) -> None:
    for obj in _candidates():
        for modifier, portal in OPENING.on(obj):
            if compat.get_input(modifier, "Deleted") and (portal is None or _is_gone(portal)):
                obj.modifiers.remove(modifier)


def _soon(*_: object) -> None:
    """Not at once, since other handlers are still reading the objects that an update names."""
    if not (bpy.app.background or timers.is_registered(tidy)):
        timers.register(tidy)


def _watch(_scene: Scene, depsgraph: Depsgraph) -> None:
    if depsgraph.mode == "VIEWPORT" and depsgraph.id_type_updated("COLLECTION"):
        _soon()


_hooks = Hooks(
    (_watch, handlers.depsgraph_update_post),
    (_soon, handlers.undo_post, handlers.redo_post),
    (_purge, handlers.load_post),
)
register = _hooks.add


def unregister() -> None:
    _hooks.remove()
    if timers.is_registered(tidy):
        timers.unregister(tidy)
