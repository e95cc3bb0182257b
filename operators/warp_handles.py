"""Handles that move a warp's faces and set its stretch."""

from typing import Any

import bpy
from bpy.props import BoolProperty, IntProperty
from bpy.types import Context, Event, GizmoGroup, Object, Operator
from bpy_extras import view3d_utils
from mathutils import Matrix, Vector
from mathutils.geometry import intersect_line_line

from ..gothrough_addon.scene import properties
from ..gothrough_addon.space.spaces import LEAST_STRETCH, MOST_STRETCH
from .base import Outcome, active

_COLOURS = (0.95, 0.25, 0.3), (0.5, 0.8, 0.1), (0.2, 0.55, 1.0)
_THINNEST = 0.05


def _edits_warp(context: Context) -> bool:
    obj = context.object
    return obj is not None and properties.is_warp(obj) and obj.select_get() and obj.library is None


def _reach(obj: Object, axis: int) -> Vector:
    """From the centre to the middle of a face."""
    return obj.matrix_world.transposed()[axis].to_3d() * obj.empty_display_size


class GOTHROUGH_OT_drag_warp(Operator):
    """Drag a square to move that face of the warp, or an arrow to where the inside should reach"""

    bl_idname = "gothrough.drag_warp"
    bl_label = "Edit Warp"
    bl_options = {"UNDO", "INTERNAL", "BLOCKING"}

    axis: IntProperty(min=0, max=2)
    sign: IntProperty(min=-1, max=1, default=1)
    stretches: BoolProperty()

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a warp")
        return context.region_data is not None and _edits_warp(context)

    def _along(self, context: Context, event: Event) -> float | None:
        """How far out along the handle's line the pointer is."""
        view: Any = (
            context.region,
            context.region_data,
            (event.mouse_region_x, event.mouse_region_y),
        )
        eye, ray = (
            view3d_utils.region_2d_to_origin_3d(*view),
            view3d_utils.region_2d_to_vector_3d(*view),
        )
        centre = self._matrix.translation
        nearest = intersect_line_line(centre, centre + self._way, eye, eye + ray)
        return (nearest[0] - centre).dot(self._way) if nearest else None

    def invoke(self, context: Context, event: Event) -> Outcome:
        obj = active(context)
        self._matrix, self._basis = obj.matrix_world.copy(), obj.matrix_basis.copy()
        self._stretch = properties.warp(obj).stretch[self.axis]
        reach = _reach(obj, self.axis)
        self._half, self._way = reach.length, reach.normalized() * self.sign
        start = self._along(context, event) if self._half else None
        if start is None:
            return {"CANCELLED"}
        self._start = start
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> Outcome:
        obj = active(context)
        if event.type == "MOUSEMOVE" and (now := self._along(context, event)) is not None:
            context.area.header_text_set(self._drag(obj, now - self._start, snap=event.ctrl))
        elif event.type in {"ESC", "RIGHTMOUSE", "LEFTMOUSE"}:
            context.area.header_text_set(None)
            if event.type == "LEFTMOUSE":
                return {"FINISHED"}
            obj.matrix_basis, properties.warp(obj).stretch[self.axis] = self._basis, self._stretch
            return {"CANCELLED"}
        return {"RUNNING_MODAL"}

    def _drag(self, obj: Object, by: float, snap: bool) -> str:
        stretch, length = self._stretch, 2.0 * self._half
        if self.stretches:
            stretch += by / self._half
            stretch = min(
                max(round(stretch * 4.0) / 4.0 if snap else stretch, LEAST_STRETCH), MOST_STRETCH
            )
            properties.warp(obj).stretch[self.axis] = stretch
        else:
            length = max(round(length + by, 1) if snap else length + by, _THINNEST)
            factors = [length / 2.0 / self._half if i == self.axis else 1.0 for i in range(4)]
            shift = Matrix.Translation(self._way * (length / 2.0 - self._half))
            obj.matrix_world = shift @ self._matrix @ Matrix.Diagonal(factors)
        name = "XYZ"[self.axis]
        return f"{name}: {length:.3g} outside, {length * stretch:.3g} inside    Ctrl: snap"


class GOTHROUGH_GGT_warp(GizmoGroup):
    bl_label = "Warp Handles"
    bl_space_type = "VIEW_3D"
    bl_region_type = "WINDOW"
    bl_options = {"3D", "PERSISTENT"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return _edits_warp(context)

    def setup(self, context: Context) -> None:
        self._handles = []
        for axis in range(3):
            for sign, stretches in ((-1, False), (1, False), (1, True)):
                handle: Any = self.gizmos.new("GIZMO_GT_arrow_3d")
                handle.draw_style, handle.length = ("NORMAL", 0.9) if stretches else ("BOX", 0.0)
                handle.scale_basis, handle.line_width = (1.0 if stretches else 1.6), 3.0
                handle.color, handle.alpha = _COLOURS[axis], 0.9
                handle.color_highlight, handle.alpha_highlight = (1.0, 1.0, 1.0), 1.0
                options = handle.target_set_operator("gothrough.drag_warp")
                options.axis, options.sign, options.stretches = axis, sign, stretches
                self._handles.append((handle, axis, sign, stretches))

    def draw_prepare(self, context: Context) -> None:
        obj = active(context)
        for handle, axis, sign, stretches in self._handles:
            reach = _reach(obj, axis) * sign
            factor = properties.warp(obj).stretch[axis] if stretches else 1.0
            place = obj.matrix_world.translation + reach * factor
            handle.matrix_basis = Matrix.LocRotScale(place, reach.to_track_quat("Z", "Y"), None)


register, unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_OT_drag_warp, GOTHROUGH_GGT_warp)
)
