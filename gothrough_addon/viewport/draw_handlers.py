"""The draw handlers that show portals while the user models."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import bpy
from bpy.types import Scene, SpaceView3D
from gpu.types import GPUOffScreen

from ..blender import compat
from ..blender.handler_errors import draw_errors
from ..blender.registry import Hooks
from ..play.snapshots import current_snapshot
from ..render import resources, view_space
from ..render.colour_settings import read_colour_settings
from ..render.native.blender_view import BlenderView
from ..settings import properties
from . import cards, click_mask
from .overlay_layer import OverlayLayer
from .region_portals import RegionPortals


class Viewports:
    """Draws the portals of every open 3D view.

    Regions are known by address: Python's references to them do not outlive a redraw.
    """

    def __init__(self) -> None:
        self.panes: dict[int, RegionPortals] = {}
        #: Regions that something else draws over, and how.
        self.taken: dict[int, Callable[[], None]] = {}
        self._drawing: tuple[RegionPortals, OverlayLayer] | None = None
        # Making a buffer unbinds the viewport's framebuffer. Painting happens while this one is
        # bound, because leaving it binds whatever was bound before.
        self._bookmark: Any = None
        self._handlers: list[object] = []

    def start(self) -> None:
        self._handlers = [
            SpaceView3D.draw_handler_add(self._after_scene, (), "WINDOW", "POST_VIEW"),
            SpaceView3D.draw_handler_add(self._after_gizmos, (), "WINDOW", "POST_PIXEL"),
        ]

    def stop(self) -> None:
        for handler in self._handlers:
            SpaceView3D.draw_handler_remove(handler, "WINDOW")
        self._handlers, self._bookmark = [], None
        if bpy.app.timers.is_registered(_tend):
            bpy.app.timers.unregister(_tend)
        self.forget()

    def forget(self) -> None:
        for pane in self.panes.values():
            pane.release()
        self.panes.clear()

    def _after_scene(self) -> None:
        self._drawing = None
        context = bpy.context
        address = context.region.as_pointer()
        if address in self.taken or _is_traced(context.space_data):
            return
        with draw_errors.caught():
            snapshot, settings = current_snapshot(), properties.scene_settings(context.scene)
            level, blender = snapshot.level, _being_drawn()
            if not (
                settings.light.in_viewport
                or (level.portals.passages.everywhere and settings.show_portals)
                or view_space.hides_sectors(level, view_space.sector(snapshot, blender.camera))
            ):
                if address in self.panes:
                    self.panes.pop(address).release()
                draw_errors.clear()
                return
            if address not in self.panes:
                self.panes[address] = RegionPortals()
                _tend_soon()
            if not self._is_ready(blender):
                _tend_soon()
                return
            pane = self.panes[address]
            rect = pane.plan(snapshot, blender)
            if rect is not None:
                self._drawing = pane, OverlayLayer(rect)

    def _after_gizmos(self) -> None:
        drawing, self._drawing = self._drawing, None
        cover = self.taken.get(bpy.context.region.as_pointer())
        with draw_errors.caught():
            if cover is not None:
                cover()
            elif drawing is not None:
                pane, layer = drawing
                try:
                    with self._bookmark.bind(), click_mask.lifted():
                        pane.paint(_being_drawn())
                finally:
                    layer.merge(pane.layer, _being_drawn().draws_outlines, pane.cover)
                if pane.refine_at is not None:
                    _tend_soon()
                if pane.statistics and properties.scene_settings(bpy.context.scene).show_statistics:
                    cards.at_foot(pane.statistics.lines())
                draw_errors.clear()

    def _is_ready(self, blender: BlenderView) -> bool:
        if blender.has_fast_look and not resources.tables.has(
            read_colour_settings(bpy.context.scene)
        ):
            return False
        return self._bookmark is not None and (blender.can_clip or not blender.needs_clipping)

    def _get_ready(self, blender: BlenderView) -> None:
        self._bookmark = self._bookmark or GPUOffScreen(1, 1)
        if blender.is_workbench:
            blender.allow_clipping()
        if blender.has_fast_look:
            resources.tables.get(read_colour_settings(bpy.context.scene))

    def tend(self) -> float | None:
        """Do what cannot be done while drawing. Gives the time until there is more to do."""
        waits = []
        open_panes = {}
        for scene, blender in _open_views():
            pane = self.panes.pop(blender.region.as_pointer(), None)
            if pane is None:
                continue
            open_panes[blender.region.as_pointer()] = pane
            with bpy.context.temp_override(scene=scene):
                with draw_errors.caught():
                    resources.forward.nodes.rendered.bake_wanted()
                ready = self._is_ready(blender)
                if not ready:
                    with draw_errors.caught():
                        self._get_ready(blender)
                        blender.region.tag_redraw()
            if ready and pane.refine_at is not None:
                wait = pane.refine_at - time.monotonic()
                if wait > 0.0:
                    waits.append(wait)
                else:
                    blender.region.tag_redraw()
        self.forget()
        self.panes = open_panes
        return min(waits, default=None)


def unsupported(space: SpaceView3D) -> bool:
    """Whether a viewport shows no portals, neither ours nor Cycles' own."""
    scene = bpy.context.scene
    has_own = scene.render.engine == "CYCLES" and properties.scene_settings(scene).cycles.enabled
    return _is_traced(space) and not has_own


def _is_traced(space: SpaceView3D) -> bool:
    """Blender can draw a view offscreen only with its real-time engines."""
    engine = bpy.context.scene.render.engine
    return space.shading.type == "RENDERED" and engine != compat.eevee()


def _being_drawn() -> BlenderView:
    context = bpy.context
    return BlenderView(
        context.screen, context.area, context.space_data, context.region, context.region_data
    )


def _open_views() -> Iterator[tuple[Scene, BlenderView]]:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            for region in area.regions if area.type == "VIEW_3D" else ():
                if region.type == "WINDOW" and region.data is not None:
                    view = BlenderView(window.screen, area, area.spaces.active, region, region.data)
                    yield window.scene, view


viewports = Viewports()


def _tend() -> float | None:
    return viewports.tend()


def _tend_soon() -> None:
    if not bpy.app.timers.is_registered(_tend):
        bpy.app.timers.register(_tend)


_hooks = Hooks((lambda *_: viewports.forget(), bpy.app.handlers.load_pre))


def register() -> None:
    # With no window there is nothing to draw, and the `bpy` module crashes at exit on a handler.
    if not bpy.app.background:
        viewports.start()
    _hooks.add()


def unregister() -> None:
    _hooks.remove()
    viewports.stop()
