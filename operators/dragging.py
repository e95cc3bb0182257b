"""Handles that are dragged along a line."""

from contextlib import suppress
from typing import Any

from bpy.types import Context, Event, GizmoGroup, Object, Operator
from bpy_extras import view3d_utils
from mathutils import Vector
from mathutils.geometry import intersect_line_line

from ..gothrough_addon.errors import UserError
from .base import Outcome, active, reporting

AXIS_COLOURS = (0.95, 0.25, 0.3), (0.5, 0.8, 0.1), (0.2, 0.55, 1.0)


def new_handle(group: GizmoGroup, colour: tuple[float, ...], is_arrow: bool = False) -> Any:
    handle: Any = group.gizmos.new("GIZMO_GT_arrow_3d")
    handle.draw_style, handle.length = ("NORMAL", 0.9) if is_arrow else ("BOX", 0.0)
    handle.scale_basis, handle.line_width = (1.0 if is_arrow else 1.6), 3.0
    handle.color, handle.alpha = colour, 0.9
    handle.color_highlight, handle.alpha_highlight = (1.0, 1.0, 1.0), 1.0
    return handle


def pointer_ray(context: Context, event: Event) -> tuple[Vector, Vector]:
    view: Any = context.region, context.region_data, (event.mouse_region_x, event.mouse_region_y)
    return view3d_utils.region_2d_to_origin_3d(*view), view3d_utils.region_2d_to_vector_3d(*view)


class Drag(Operator):
    """An edit of the active object that follows the pointer."""

    bl_options = {"UNDO", "INTERNAL", "BLOCKING"}

    def grab(self, obj: Object) -> tuple[Vector, Vector]:
        """Remember how things are, and give a point and the unit direction of the line."""
        raise NotImplementedError

    def drag(self, obj: Object, by: float, event: Event) -> str:
        """Gives the text for the header."""
        raise NotImplementedError

    def put_back(self, obj: Object) -> None:
        raise NotImplementedError

    def _along(self, context: Context, event: Event) -> float | None:
        """How far out along the handle's line the pointer is."""
        (eye, ray), (point, way) = pointer_ray(context, event), self._line
        nearest = intersect_line_line(point, point + way, eye, eye + ray) if way.length else None
        return (nearest[0] - point).dot(way) if nearest else None

    def invoke(self, context: Context, event: Event) -> Outcome:
        self._line = self.grab(active(context))
        start = self._along(context, event)
        if start is None:
            return {"CANCELLED"}
        self._start = start
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> Outcome:
        outcome = None
        try:
            with reporting(self):
                outcome = self._handle(context, event)
        finally:
            if outcome != "RUNNING_MODAL":
                context.area.header_text_set(None)
            if outcome is None:
                # A cancelled operator leaves no undo step, so it must leave no change either.
                with suppress(UserError):
                    self.put_back(active(context))
        return {outcome or "CANCELLED"}

    def _handle(self, context: Context, event: Event) -> str:
        if event.type == "MOUSEMOVE" and (now := self._along(context, event)) is not None:
            context.area.header_text_set(self.drag(active(context), now - self._start, event))
        elif event.type == "LEFTMOUSE":
            return "FINISHED"
        elif event.type in {"ESC", "RIGHTMOUSE"}:
            self.put_back(active(context))
            return "CANCELLED"
        return "RUNNING_MODAL"
