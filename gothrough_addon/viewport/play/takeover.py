"""A viewport that is taken over to show a walk, until everything is given back."""

from abc import ABC, abstractmethod
from contextlib import ExitStack

import bpy
from bpy.types import Context, Event

from ...blender.overrides import Overrides
from ...errors import UserError
from ...render.native.blender_view import BlenderView
from ...settings import properties
from ..draw_handlers import unsupported, viewports
from .picture import LivePicture

#: After a longer pause than this a walk slows down instead of leaping ahead.
LONGEST_FRAME = 0.25


class PlayView(ABC):
    """What Play and Replay share: a viewport, its picture and its timer."""

    def __init__(self, context: Context, hint: str) -> None:
        blender = BlenderView.of(context.screen, context.area)
        own_look = properties.scene_settings(context.scene).play_look == "VIEWPORT"
        if own_look and unsupported(blender.space):
            raise UserError("Play cannot use Rendered shading with this render engine")
        self._window, self._blender, self._scene = context.window, blender, context.scene
        self._addresses = context.window.as_pointer(), blender.region.as_pointer()
        self._space = blender.space.as_pointer()
        self.running = True

        with ExitStack() as stack:
            self._begin(context, stack)
            self.picture = LivePicture(blender, own_look)
            stack.callback(lambda: self.picture.close(self._space_exists()))
            self._bars = Overrides()
            self._bars.set(blender.space, show_region_ui=False, show_region_toolbar=False)
            _close_redo_panel(context)
            viewports.taken[self._addresses[1]] = self._draw
            stack.callback(viewports.taken.pop, self._addresses[1])
            timer = context.window_manager.event_timer_add(1.0 / 120.0, window=context.window)
            stack.callback(self._release_window, timer)
            context.window.cursor_modal_set("NONE")
            context.workspace.status_text_set(hint)
            self._cleanup = stack.pop_all()

    @abstractmethod
    def _begin(self, context: Context, stack: ExitStack) -> None:
        """Start what is shown, and put its end on the stack."""

    @abstractmethod
    def _goes_on(self) -> bool: ...

    @abstractmethod
    def handle(self, event: Event) -> None: ...

    @abstractmethod
    def _draw(self) -> None: ...

    def stop(self) -> None:
        self.running = False
        self._cleanup.close()

    def _window_exists(self) -> bool:
        windows = bpy.context.window_manager.windows
        return any(window.as_pointer() == self._addresses[0] for window in windows)

    def _space_exists(self) -> bool:
        areas = (area for screen in bpy.data.screens for area in screen.areas)
        return any(space.as_pointer() == self._space for area in areas for space in area.spaces)

    def _release_window(self, timer: bpy.types.Timer) -> None:
        if self._window_exists():
            bpy.context.window_manager.event_timer_remove(timer)
            self._window.cursor_modal_restore()
            with bpy.context.temp_override(window=self._window):
                self._window.workspace.status_text_set(None)
                if self._space_exists():
                    self._bars.restore()
            for area in self._window.screen.areas:
                area.tag_redraw()

    @property
    def has_its_place(self) -> bool:
        """Whether the scene and the viewport are still there, and still shown."""
        if not (self._goes_on() and self._window_exists()):
            return False
        areas = (area for area in self._window.screen.areas if area.type == "VIEW_3D")
        return self._window.scene == self._scene and any(
            region.as_pointer() == self._addresses[1] for area in areas for region in area.regions
        )


def _close_redo_panel(context: Context) -> None:
    """The next operator opens it again. Putting `show_region_hud` back can crash Blender."""
    if any(region.type == "HUD" and region.height > 1 for region in context.area.regions):
        bpy.ops.screen.region_toggle(region_type="HUD")
