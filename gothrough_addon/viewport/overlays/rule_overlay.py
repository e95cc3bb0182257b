"""Drawing zones, and arrows from each object with rules to what they drive, over the viewports."""

from dataclasses import dataclass
from typing import Any

import bpy
import gpu
import numpy as np
from bpy.types import Object
from gpu.types import GPUBatch

from ...blender.convert import to_array
from ...blender.handler_errors import draw_errors
from ...core.geometry.maps import Array
from ...play.snapshots import current_snapshot
from ...render import view_space
from ...render.gpu import canvas, drawing
from ...render.native.blender_view import BlenderView
from ...settings import properties
from ...sync.level import Level
from .. import cards, picking
from ..draw_handlers import viewports
from . import rule_marks
from .view_overlay import ViewOverlay

_HALO = (0.0, 0.0, 0.0, 0.45)
_MOST_LABELS = 12


@dataclass(frozen=True)
class _RuleBatches:
    """Each batch has its colour. Those of selected objects' rules show through walls."""

    state: object
    lines: list[tuple[tuple[float, ...], GPUBatch]]
    chosen: list[tuple[tuple[float, ...], GPUBatch]]
    labels: dict[tuple[float, ...], list[str]]
    shapes: rule_marks.Shapes


class RuleOverlay(ViewOverlay):
    def _on_draw(self) -> None:
        context: Any = bpy.context
        self.written, space = [], context.space_data
        if context.region.as_pointer() in viewports.taken or not space.overlay.show_overlays:
            return
        with draw_errors.caught():
            snapshot = current_snapshot()
            if not snapshot.level.roles.ruled:
                return
            settings = properties.scene_settings(context.scene).overlays
            # Inside a warp nothing is where Blender has it.
            if (
                settings.show
                and settings.show_rules
                and not picking.eye_of(snapshot).passages.space.warp
            ):
                blender = BlenderView(
                    context.screen, context.area, space, context.region, context.region_data
                )
                batches = self._batches(
                    snapshot.level, space, view_space.sector(snapshot, blender.camera)
                )
                try:
                    self._draw(batches, to_array(context.region_data.perspective_matrix), blender)
                finally:
                    canvas.plain_state()

    def _batches(self, level: Level, space: Any, sector: int) -> _RuleBatches:
        def shows(obj: Object) -> bool:
            is_here = sector == view_space.EVERY or level.roles.sector_of(obj.session_uid) in (
                0,
                sector,
            )
            return is_here and obj.visible_get(viewport=space)

        kept, view = self._kept.setdefault(level, {}), (sector, bool(space.local_view))
        if view not in kept or kept[view].state != level.version:
            marks = rule_marks.marks(level, shows, kept[view].shapes if view in kept else {})
            lines, chosen = (
                [
                    (colour, drawing.batch("LINES", np.concatenate(own)))
                    for colour, own in part.items()
                ]
                for part in (marks.lines, marks.chosen)
            )
            kept[view] = _RuleBatches(level.version, lines, chosen, marks.labels, marks.shapes)
        return kept[view]

    def _draw(self, batches: _RuleBatches, to_clip: Array, blender: BlenderView) -> None:
        pixel = cards.ui_scale()
        with drawing.projected(to_clip):
            gpu.state.depth_test_set("NONE" if blender.sees_through_walls else "LESS_EQUAL")
            for colour, lines in batches.lines:
                drawing.stroke(lines, 1.8 * pixel, (*colour, 0.9))
            gpu.state.depth_test_set("NONE")
            for colour, lines in batches.chosen:
                drawing.stroke(lines, 4.0 * pixel, _HALO)
                drawing.stroke(lines, 2.2 * pixel, (*colour, 1.0))
        size = np.array(gpu.state.viewport_get()[2:])
        with drawing.in_pixels():
            for point, words in list(batches.labels.items())[:_MOST_LABELS]:
                clip = to_clip @ (*point, 1.0)
                if (np.abs(clip[:3]) < clip[3]).all():
                    x, y = ((clip[:2] / clip[3] + 1.0) / 2.0 * size).tolist()
                    left = x - cards.extent(words, 11.0 * pixel)[0] / 2.0
                    cards.card(words, left, y + 6.0 * pixel, 11.0 * pixel, rule_marks.DRIVE)
                    self.written += words


overlay = RuleOverlay()
register, unregister = overlay.start, overlay.stop
