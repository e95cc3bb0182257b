"""Handles that move a warp's faces and set its stretch."""

import bpy
from bpy.props import BoolProperty, IntProperty
from bpy.types import Context, Event, GizmoGroup, Object
from mathutils import Matrix, Vector

from ..gothrough_addon.core.geometry.spaces import LEAST_STRETCH, MOST_STRETCH
from ..gothrough_addon.settings import properties
from .base import active
from .dragging import AXIS_COLOURS, Drag, new_handle

_THINNEST = 0.05


def _edits_warp(context: Context) -> bool:
    obj = context.object
    return obj is not None and properties.is_warp(obj) and obj.select_get() and obj.library is None


def _reach(obj: Object, axis: int) -> Vector:
    """From the centre to the middle of a face."""
    return obj.matrix_world.transposed()[axis].to_3d() * obj.empty_display_size


class GOTHROUGH_OT_drag_warp(Drag):
    """Drag a square to move that face of the warp, or an arrow to where the inside should reach"""

    bl_idname = "gothrough.drag_warp"
    bl_label = "Edit Warp"

    axis: IntProperty(min=0, max=2, options={"HIDDEN"})
    sign: IntProperty(min=-1, max=1, default=1, options={"HIDDEN"})
    stretches: BoolProperty(options={"HIDDEN"})

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a warp")
        return context.region_data is not None and _edits_warp(context)

    def grab(self, obj: Object) -> tuple[Vector, Vector]:
        self._matrix, self._basis = obj.matrix_world.copy(), obj.matrix_basis.copy()
        self._stretch = properties.warp(obj).stretch[self.axis]
        reach = _reach(obj, self.axis)
        self._half, self._way = reach.length, reach.normalized() * self.sign
        return self._matrix.translation, self._way

    def put_back(self, obj: Object) -> None:
        obj.matrix_basis, properties.warp(obj).stretch[self.axis] = self._basis, self._stretch

    def drag(self, obj: Object, by: float, event: Event) -> str:
        stretch, length, snap = self._stretch, 2.0 * self._half, event.ctrl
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
                handle = new_handle(self, AXIS_COLOURS[axis], is_arrow=stretches)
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
