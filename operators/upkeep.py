"""The handlers that keep doors whole after each of Blender's own operators."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import bpy
from bpy.app import handlers, timers
from bpy.types import Depsgraph, Scene

from ..gothrough_addon.blender import compat, modal
from ..gothrough_addon.blender.registry import Hooks
from ..gothrough_addon.edit.upkeep import Upkeep, appending, deleting
from ..gothrough_addon.play.simulation import running_in
from ..gothrough_addon.sync.cache import current_level

#: Seconds between looks at whether a drag has ended.
_PATIENCE = 0.05


class _OpenFile:
    def __init__(self) -> None:
        self.upkeep = Upkeep()
        self.is_paused = False
        #: Open from the start of a save or an undo to its end.
        self.held = ExitStack()

    @contextmanager
    def paused(self) -> Iterator[None]:
        was, self.is_paused = self.is_paused, True
        try:
            yield
        finally:
            self.is_paused = was


_file = _OpenFile()


def _repair() -> None:
    if _file.upkeep.is_due and not (_file.is_paused or running_in(bpy.context.scene)):
        with _file.paused():
            # This ends the update that is being reported, or Blender would miss new changes to
            # its objects. After the repair it would update without telling the other handlers.
            bpy.context.view_layer.update()
            _file.upkeep.repair(current_level)
            bpy.context.view_layer.update()


def _repair_later() -> float | None:
    if modal.is_dragging():
        return _PATIENCE
    bpy.context.view_layer.update()
    _repair()
    return None


def _edited(scene: Scene, depsgraph: Depsgraph) -> None:
    # An export or a bake reports a graph of its own, from any thread.
    if depsgraph.mode != "VIEWPORT" or _file.is_paused or running_in(scene):
        return
    _file.upkeep.note(depsgraph)
    if not _file.upkeep.is_due:
        return
    # A drag deselects children, would not notice a new parent, and may yet be cancelled.
    if bpy.app.background or not modal.is_dragging():
        with ExitStack() as stack:
            if depsgraph.view_layer != bpy.context.view_layer:
                other = bpy.context.temp_override(scene=scene, view_layer=depsgraph.view_layer)
                stack.enter_context(other)
            _repair()
    if _file.upkeep.is_due and not (bpy.app.background or timers.is_registered(_repair_later)):
        timers.register(_repair_later, first_interval=_PATIENCE)


def _opened(*_: object) -> None:
    _file.upkeep = Upkeep()
    deleting.purge()
    _take_over()


def _take_over() -> None:
    _file.upkeep.open()
    _catch_up()


def _catch_up() -> None:
    _file.upkeep.doubt_all()
    bpy.context.view_layer.update()
    _repair()


def _imported(context: Any, *_: object) -> None:
    items = [item for item in context.import_items if item.id and not item.id.library]
    asked = [item.id for item in items if "INDIRECT_USAGE" not in item.import_info]
    sources = (item.source_library for item in items if item.source_library)
    if any(source.filepath.endswith("copybuffer.blend") for source in sources):
        asked = appending.copied(asked)
    _file.upkeep.note_append(asked, [item.id for item in items])


def _before_save(*_: object) -> None:
    _file.held.enter_context(_file.paused())
    _file.held.enter_context(_file.upkeep.saving())


def _after_save(*_: object) -> None:
    _file.held.close()


def _before_undo(*_: object) -> None:
    _file.held.enter_context(_file.paused())
    _file.upkeep.undo_guard.hold()


def _after_undo(*_: object) -> None:
    _file.held.close()
    _file.upkeep.undo_guard.release()
    _catch_up()


_hooks = Hooks(
    (_edited, handlers.depsgraph_update_post),
    (_opened, handlers.load_post),
    (_imported, *compat.import_events()),
    (_before_save, handlers.save_pre),
    (_after_save, handlers.save_post, handlers.save_post_fail),
    (_before_undo, handlers.undo_pre, handlers.redo_pre),
    (_after_undo, handlers.undo_post, handlers.redo_post),
)


def register() -> None:
    _file.upkeep = Upkeep()
    _hooks.add()
    # While Blender enables an add-on, the file is out of reach.
    if hasattr(bpy.data, "objects"):
        _take_over()
    elif not bpy.app.background:
        timers.register(_take_over)


def unregister() -> None:
    _hooks.remove()
    for timer in filter(timers.is_registered, (_repair_later, _take_over)):
        timers.unregister(timer)
