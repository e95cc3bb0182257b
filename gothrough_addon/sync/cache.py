"""One `Level` for each view layer in use, and the handlers that tell it of changes."""

import bpy
from bpy.app import handlers
from bpy.types import Depsgraph, Scene

from ..blender.registry import Hooks
from .changes import Changes
from .level import Level

_MOST_LEVELS = 8

_levels: dict[tuple[int, int], Level] = {}


def _key(depsgraph: Depsgraph) -> tuple[int, int]:
    """A view layer's name may change, or pass to another."""
    return depsgraph.scene.original.session_uid, depsgraph.view_layer.as_pointer()


def _drop_removed_layers(depsgraph: Depsgraph) -> None:
    """A new layer may get the address of one of them, and its first evaluation is not reported."""
    scene = depsgraph.scene.original
    alive = {layer.as_pointer() for layer in scene.view_layers}
    for owner, address in list(_levels):
        if owner == scene.session_uid and address not in alive:
            del _levels[owner, address]


def current_level() -> Level:
    """The level of the context's scene, with its latest edits.

    For entry points: `api` calls, operators, panels and handlers. They pass it on.
    """
    depsgraph = bpy.context.evaluated_depsgraph_get()
    key = _key(depsgraph)
    _drop_removed_layers(depsgraph)
    level = _levels[key] = _levels.pop(key, None) or Level()
    if len(_levels) > _MOST_LEVELS:
        del _levels[next(iter(_levels))]
    return level.refresh()


def _note(depsgraph: Depsgraph | None, is_edit: bool) -> None:
    # A final render reports its own graph, from another thread.
    if depsgraph is not None and depsgraph.mode == "VIEWPORT":
        _drop_removed_layers(depsgraph)
        level = _levels.get(_key(depsgraph))
        if level is not None:
            level.note(Changes.reported_by(depsgraph, level.collections, level.disabled))
            level.edits += is_edit


def _note_edit(_scene: Scene, depsgraph: Depsgraph | None) -> None:
    _note(depsgraph, is_edit=True)


def _note_frame(_scene: Scene, depsgraph: Depsgraph | None) -> None:
    _note(depsgraph, is_edit=False)


def forget(*_: object) -> None:
    _levels.clear()


_hooks = Hooks(
    (_note_edit, handlers.depsgraph_update_post),
    (_note_frame, handlers.frame_change_post),
    (forget, handlers.load_pre, handlers.undo_pre, handlers.redo_pre),
    (forget, handlers.load_post, handlers.undo_post, handlers.redo_post),
)
register = _hooks.add


def unregister() -> None:
    _hooks.remove()
    forget()
