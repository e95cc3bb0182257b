"""Handles that set a portal's width and height."""

import bpy
from bpy.props import IntProperty
from bpy.types import Context, Event, GizmoGroup, Object
from mathutils import Matrix, Vector

from ...gothrough_addon import api
from ...gothrough_addon.blender import units
from ...gothrough_addon.core.portals.opening import Opening
from ...gothrough_addon.edit.placing import reading, shaping
from ...gothrough_addon.sync.cache import current_level
from ...gothrough_addon.viewport.overlays import place_preview
from ...gothrough_addon.viewport.overlays.measurement import active_tool
from ..base import active_portal
from ..dragging import AXIS_COLOURS, Drag, new_handle

_SMALLEST = 0.05


def _door(context: Context) -> Opening | None:
    obj = active_portal(context)
    if obj is None or not obj.select_get() or shaping.obstacle(obj):
        return None
    return current_level().portals.openings.get(obj.session_uid)


def _edge(door: Opening, side: int) -> tuple[Vector, Vector]:
    """The middle of the left (-1), top (0) or right (1) edge, and the way out."""
    way = door.frame[:3, 0] * side if side else door.frame[:3, 2]
    point = door.centre + way * (door.width if side else door.height) / 2.0
    return Vector(point.tolist()), Vector(way.tolist())


class GOTHROUGH_OT_drag_portal(Drag):
    """Drag to move this edge of the portal"""

    bl_idname = "gothrough.drag_portal"
    bl_label = "Resize Portal"

    side: IntProperty(min=-1, max=1, options={"HIDDEN"})

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a portal in Object Mode")
        return context.region_data is not None and _door(context) is not None

    def grab(self, obj: Object) -> tuple[Vector, Vector]:
        self._was = reading.opening_of(obj)
        # The back of a doorway is moved by moving its front.
        self._mover = obj.parent if obj.parent in reading.sides(obj) and obj.parent else obj
        self._matrix, self._basis = self._mover.matrix_world.copy(), self._mover.matrix_basis.copy()
        point, self._way = _edge(self._was, self.side)
        return point, self._way

    def drag(self, obj: Object, by: float, event: Event) -> str:
        name = "width" if self.side else "height"
        was = getattr(self._was, name)
        both = bool(self.side and event.alt)
        metres = (was + by * (2.0 if both else 1.0)) / units.metre()
        metres = max(round(metres, 1) if event.ctrl else metres, _SMALLEST)
        length = metres * units.metre()
        api.resize(obj, **{name: length})
        if self.side:
            shift = self._way * (0.0 if both else (length - was) / 2.0)
            self._mover.matrix_world = Matrix.Translation(shift[:]) @ self._matrix
        return f"{name.title()}: {metres:.3f} m    Ctrl: snap" + "    Alt: both sides" * abs(
            self.side
        )

    def put_back(self, obj: Object) -> None:
        self._mover.matrix_basis = self._basis
        api.resize(obj, self._was.width, self._was.height)


class GOTHROUGH_GGT_portal(GizmoGroup):
    bl_label = "Portal Handles"
    bl_space_type = "VIEW_3D"
    bl_region_type = "WINDOW"
    bl_options = {"3D", "PERSISTENT"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        # The handles would take the clicks of the tool that places portals.
        return _door(context) is not None and active_tool(context.workspace) != place_preview.TOOL

    def setup(self, context: Context) -> None:
        self._handles = {
            side: new_handle(self, AXIS_COLOURS[0 if side else 2]) for side in (-1, 0, 1)
        }
        for side, handle in self._handles.items():
            handle.target_set_operator("gothrough.drag_portal").side = side

    def draw_prepare(self, context: Context) -> None:
        door = _door(context)
        for side, handle in self._handles.items() if door else ():
            assert door is not None
            point, way = _edge(door, side)
            handle.matrix_basis = Matrix.LocRotScale(point[:], way.to_track_quat("Z", "Y"), None)


register, unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_OT_drag_portal, GOTHROUGH_GGT_portal)
)
